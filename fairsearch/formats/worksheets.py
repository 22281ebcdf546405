"""One sheet of a workbook: its cells, its formulas, and what is hidden or merged."""

from collections.abc import Mapping
from typing import IO, Any
from xml.etree.ElementTree import Element, iterparse

from fairsearch.formats.tables.grid import Grid, Trimmed
from fairsearch.formats.tables.numbers import is_value
from fairsearch.model.errors import InputError, warn
from fairsearch.model.limits import MAX_CELLS

_MOST_COLUMNS = 16_384
_TRUE = ("1", "true")
_PLACEHOLDERS = ("0", "0.0", "")
_RECALCULATE = "recalculate the workbook (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"


class Worksheet:
    """`results` has what is stored for the formula in each row and column, or None if nothing is."""

    def __init__(self, source: IO[bytes], parser: Any) -> None:
        """`parser` is openpyxl's, and turns a row of the source into values."""
        self.hidden_rows: set[int] = set()
        self.hidden_columns: set[int] = set()
        self.results: dict[tuple[int, int], str | None] = {}
        self.calculation: dict[str, str] = {}
        self._rows: dict[int, list[str]] = {}
        self._widest = self._last = self._size = 0
        for _, element in iterparse(source):
            tag, get = element.tag.rpartition("}")[2], element.attrib.get
            if tag == "row":
                self._add_row(element, *parser.parse_row(element))
                element.clear()
            elif tag == "col" and (get("hidden") in _TRUE or float(get("width", 1)) == 0):
                first, last = max(1, int(get("min", 1))), min(int(get("max", 0)), _MOST_COLUMNS)
                self.hidden_columns.update(range(first, last + 1))
            elif tag == "mergeCell":
                self._fill_merged(element.attrib["ref"])
            elif tag == "sheetCalcPr":
                self.calculation = element.attrib
        self.grid: Grid = sorted(self._rows.items())
        # A sheet without a row of several cells holds notes.
        unknown = (column for (_, column), stored in self.results.items() if stored is None)
        self.holds_table = max(self._widest, max(unknown, default=0)) > 1

    def _add_row(self, row: Element, number: int, cells: list[dict[str, Any]]) -> None:
        texts = {cell["column"]: _text(cell["value"]) for cell in cells}
        width = max((column for column in texts if texts[column]), default=0)
        self._size += max(texts, default=0)
        if self._size + number > MAX_CELLS:
            raise InputError(f"the sheet is past the limit of {MAX_CELLS:,} cells")
        if width:
            self._rows[number] = Trimmed(texts.get(column, "") for column in range(1, width + 1))
            self._widest, self._last = max(self._widest, width), max(self._last, number)
        if row.get("hidden") in _TRUE or float(row.get("ht", 1)) == 0:
            self.hidden_rows.add(number)
        namespace = row.tag.removesuffix("row")
        for element, cell in zip(row, cells):
            if element.find(namespace + "f") is not None:
                stored = element.findtext(namespace + "v")
                # Only a text can be empty.
                self.results[number, cell["column"]] = stored if element.get("t") == "str" else stored or None

    def _fill_merged(self, reference: str) -> None:
        from openpyxl.utils import range_boundaries

        left, top, right, bottom = range_boundaries(reference)
        rows = self._rows
        cell = "".join(rows.get(top, [])[left - 1 : left])
        # A title or a heading spans columns too, but only a value counts for each of them.
        right = min(right, self._widest) if is_value(cell) and any(rows[top][: left - 1]) else left
        for cells in (rows[r] for r in range(top, min(bottom, self._last) + 1) if cell and r in rows):
            cells += [""] * (right - len(cells))
            cells[left - 1 : right] = [cell] * (right - left + 1)


def doubt_formulas(page: Worksheet, calculation: Mapping[str, str], skip_hidden: bool) -> None:
    """A program that writes formulas does not calculate them: it stores no result, or 0."""
    results = {
        f"row {row}, column {column}": stored
        for (row, column), stored in page.results.items()
        if not (skip_hidden and (row in page.hidden_rows or column in page.hidden_columns))
    }
    if not results:
        return
    for place, stored in results.items():
        if stored is None:
            raise InputError(f"{place}: a formula has no stored value: {_RECALCULATE}")
    zeros = [place for place, stored in results.items() if stored and stored in _PLACEHOLDERS]
    only_zeros = bool(zeros) and all(stored in _PLACEHOLDERS for stored in results.values())
    due = any(said.get("fullCalcOnLoad") in _TRUE for said in (calculation, page.calculation))
    place = next(iter(zeros or results))
    if due and only_zeros:
        raise InputError(f"{place}: a formula was never calculated, and 0 stands in for it: {_RECALCULATE}")
    stale = f"{place}: read the value that is stored for a formula, which may be out of date"
    if due or calculation.get("calcCompleted", "1") not in _TRUE:
        warn(f"{stale}, since the workbook waits to be calculated: {_RECALCULATE}")
    elif calculation.get("calcMode") == "manual":
        warn(f"{stale}, since the workbook's calculation is manual: set it to automatic, and save it")
    elif only_zeros:
        warn(f"{stale}, since no formula has a value other than 0: if that is wrong, {_RECALCULATE}")


def _text(value: object) -> str:
    if isinstance(value, float):
        # Excel shows and promises 15 digits; any beyond are the noise of its binary arithmetic.
        return f"{value:.15g}"
    if isinstance(value, str) and "_x" in value:
        from openpyxl.utils.escape import unescape

        # An escape such as _x000D_ is a unit of UTF-16, so two of them may make one character.
        value = unescape(value).encode("utf-16", "surrogatepass").decode("utf-16")
    return "" if value is None else str(value).strip()
