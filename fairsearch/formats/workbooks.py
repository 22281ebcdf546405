"""Excel's `.xlsx`: which sheet holds the table, and which of its cells count."""

import io
import warnings
from typing import Any
from xml.etree.ElementTree import fromstring, iterparse

from fairsearch.formats.archives import opened
from fairsearch.formats.tables.grid import Grid, Trimmed
from fairsearch.formats.text import damage_reported
from fairsearch.formats.worksheets import Worksheet, doubt_formulas
from fairsearch.model.errors import InputError, brief, import_extra, some, warn
from fairsearch.model.limits import MAX_FILE_BYTES

_OTHER_SHEETS = {"chartsheet": "a chart", "dialogsheet": "a dialog"}
_OTHER_SHEETS |= dict.fromkeys(["xlMacrosheet", "xlIntlMacrosheet"], "a sheet of macros")


def xlsx_grid(content: bytes, sheet: str | None, hidden: str | None = None, flags: bool = True) -> Grid:
    """`hidden` says to "skip" or to "keep" the hidden rows and columns. None keeps them, with a warning.

    `flags` is whether the advice may name the flags of `convert`, which reads no networks.
    """
    if b"application/vnd.oasis.opendocument" in content[:200]:
        raise InputError("an OpenDocument spreadsheet is not read: save it as .xlsx or .csv")
    import_extra("openpyxl", "xlsx", "reading .xlsx")
    with damage_reported("xlsx"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        opened(content, MAX_FILE_BYTES).close()
        book = _Workbook(content)
        page = book.named(sheet) if sheet is not None else book.only_table(flags)
    doubt_formulas(page, book.calculation, skip_hidden=hidden == "skip")
    if hidden == "skip":
        return _shown(page)
    if hidden is None:
        _doubt_hidden(page, flags)
    return page.grid


class _Workbook:
    """The steps of openpyxl's `load_workbook`, which as a whole garbles escapes and fails on some charts."""

    def __init__(self, content: bytes) -> None:
        from openpyxl.reader.excel import ExcelReader
        from openpyxl.styles.stylesheet import apply_stylesheet

        self._reader = reader = ExcelReader(io.BytesIO(content), True, data_only=True, keep_links=False)
        reader.read_manifest()
        if "xl/workbook.bin" in reader.valid_files:
            raise InputError("a binary workbook, .xlsb, is not read: save it as .xlsx or .csv")
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        root = fromstring(reader.archive.read(reader.parser.workbook_part_name))
        if "purl.oclc.org" in root.tag:
            raise InputError("Strict Open XML is not read: save it as an ordinary .xlsx, or as .csv")
        # openpyxl's own record of these says `fullCalcOnLoad` where the file does not.
        self.calculation: dict[str, str] = next((e.attrib for e in root.iterfind("{*}calcPr")), {})
        self._sheets = {sheet.name: (sheet.state, link) for sheet, link in reader.parser.find_sheets()}
        self._worksheets = [name for name in self._sheets if self._kind(name) not in _OTHER_SHEETS]
        self._strings = self._escaped_strings()

    def named(self, name: str) -> Worksheet:
        choices = f"the workbook has {some(self._worksheets, 'worksheet')}"
        if name not in self._sheets:
            raise InputError(f"no sheet is named {brief(name)}; {choices}")
        if name not in self._worksheets:
            raise InputError(f"the sheet {brief(name)} is {_OTHER_SHEETS[self._kind(name)]}; {choices}")
        page = self._read(name)
        if not page.holds_table:
            raise InputError(f"the sheet {brief(name)} holds no table; {choices}")
        return page

    def only_table(self, flags: bool) -> Worksheet:
        unseen = [name for name in self._worksheets if self._sheets[name][0] != "visible"]
        pages = {name: self._read(name) for name in self._worksheets if name not in unseen}
        tables = [name for name, page in pages.items() if page.holds_table]
        remedy = "choose {} with convert --sheet" if flags else "save {} as a file of its own"
        if len(tables) > 1:
            names = ", ".join(map(brief, tables))
            raise InputError(f"several sheets hold tables ({names}): {remedy.format('one')}")
        if not tables:
            advice = f"; {brief(unseen[0])} is hidden: {remedy.format('it')}" if unseen else ""
            raise InputError(f"no visible sheet holds a table{advice}")
        return pages[tables[0]]

    def _kind(self, name: str) -> str:
        return self._sheets[name][1].Type.rpartition("/")[2]

    def _read(self, name: str) -> Worksheet:
        from openpyxl.worksheet._reader import WorkSheetParser

        book = self._reader.wb
        dates = book.epoch, book._date_formats, book._timedelta_formats
        with self._reader.archive.open(self._sheets[name][1].target) as source:
            return Worksheet(source, WorkSheetParser(source, self._strings, True, *dates))

    def _escaped_strings(self) -> list[Any]:
        from openpyxl.cell.text import Text
        from openpyxl.xml.constants import SHARED_STRINGS

        part, strings = self._reader.package.find(SHARED_STRINGS), []
        for _, element in iterparse(self._reader.archive.open(part.PartName[1:])) if part else ():
            if element.tag.endswith("}si"):
                strings.append(Text.from_tree(element).content)
                element.clear()
        return strings


def _shown(page: Worksheet) -> Grid:
    shown = (
        (number, ["" if k in page.hidden_columns else cell for k, cell in enumerate(cells, 1)])
        for number, cells in page.grid
        if number not in page.hidden_rows
    )
    return [(number, Trimmed.of(cells)) for number, cells in shown if any(cells)]


def _doubt_hidden(page: Worksheet, flags: bool) -> None:
    columns = page.hidden_columns
    filled = {k for _, cells in page.grid if columns for k, cell in enumerate(cells, 1) if cell}
    places = [f"row {number}" for number, _ in page.grid if number in page.hidden_rows]
    places += [f"column {k}" for k in sorted(filled & columns)]
    if places:
        more = f" and {len(places) - 8:,} more" * (len(places) > 8)
        remedy = (
            "use convert --columns skip=hidden or, if that is right, convert --columns keep=hidden"
            if flags
            else "delete what does not count, and unhide the rest"
        )
        warn(
            f"{', '.join(places[:8])}{more}: hidden or filtered out in the workbook, but read all the same: "
            + remedy
        )
