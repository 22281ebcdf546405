"""Loading an instance from anything, and saving instances and certificates."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from fairsearch.formats.documents import from_document, has_own_keys
from fairsearch.formats.spliddit import from_spliddit, sized_text
from fairsearch.formats.tables.reading import CHOICES, Reading, ignore
from fairsearch.formats.text import decode, dump_json, is_path, located, parse_json, read_bytes, suffix
from fairsearch.model.arguments import one_of
from fairsearch.model.errors import InputError, inform, warn
from fairsearch.model.instance import Instance
from fairsearch.runtime.files import PathLike, require_writable, write_atomically

if TYPE_CHECKING:
    from fairsearch.formats.tables.grid import Grid

_READ_ONLY = (".xlsx", ".npy", ".instance")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_PREFLIB = (".soc", ".soi", ".toc", ".toi", ".cat", ".wmd", ".tog", ".mjg", ".wmg", ".pwg")
_NETWORKS = (".graphml", ".gml", ".gexf", ".edges", ".edgelist", ".mtx", ".net")
_NAME_THE_ENCODING = (
    ", or name its encoding, as in convert --encoding cp1252 for a file from Windows in a Western language"
)


def load(
    source: Any,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    rows: str | None = None,
    header: bool | None = None,
    columns: Mapping[str, Any] | str | None = None,
    blank: Any = None,
) -> Instance:
    """An instance from a file or from Python data. The options settle what a table leaves open.

    Arguments:
        source: a path, a document, nested lists, dicts by name, a numpy array, a data frame, or fairpyx's
            instance or its arguments as a dict.
        encoding: the text's encoding, such as "cp1251".
        decimal: the decimal mark, "." or ",".
        sheet: the name of the workbook's sheet.
        rows: what each row of a table holds: one of the "agents", of the "items" or of the "values".
        header: whether a table's first row names its columns.
        columns: for any of agent, holder, towards, item, value, copies, group, weight and impact, the
            column's heading, its number from 1, or None for no such column; under skip, columns or named rows
            to leave out, and under keep, those that do hold values. Also as "agent=id,skip=2".
        blank: the value of an empty cell, such as 0.

    Returns the `Instance`. A doubt gives an `InputWarning`, and the logger "fairsearch" is told at the
    level INFO how a table was read.

    >>> load({"model": "standard", "values": [[1, 2], [2, "1/2"]]}).items
    ('x1', 'x2')
    """
    reading = Reading.checked(decimal, rows, header, columns, blank)
    if is_path(source):
        with located(source):
            return _read(source, encoding, sheet, reading)
    ignore("data that is in memory", encoding=encoding, sheet=sheet)
    if isinstance(source, Instance):
        reading.require_none("an instance")
        return source
    return _from_data(source, reading, None)


def _read(path: PathLike, encoding: str | None, sheet: str | None, reading: Reading) -> Instance:
    content, kind = read_bytes(path), suffix(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old .xls workbook, or one with a password, is not read: save it as plain .xlsx")
    if content.startswith((b"PK\x03\x04", b"\x93NUMPY")) or kind in (".npz", ".npy"):
        from fairsearch.formats.archives import from_numpy
        from fairsearch.formats.workbooks import xlsx_grid

        if kind in (".npz", ".npy") or not content.startswith(b"PK"):
            reading.require_none("a numpy file")
            ignore("a numpy file", encoding=encoding, sheet=sheet)
            return from_numpy(content)
        ignore("a workbook", encoding=encoding)
        hidden = next((choice for choice in CHOICES if (choice, "hidden") in reading.columns), None)
        columns = tuple(pair for pair in reading.columns if pair != (hidden, "hidden"))
        return _from_table(xlsx_grid(content, sheet, hidden), replace(reading, columns=columns), path)
    ignore("a text file", sheet=sheet)
    text = decode(content, encoding, _NAME_THE_ENCODING)
    if kind == ".json" or (kind not in (".csv", ".tsv") and re.match(r"\s*[\[{]", text)):
        return _from_data(parse_json(text), reading, path)
    if kind in _PREFLIB or re.search(r"(?m)^# *(DATA TYPE|NUMBER ALTERNATIVES) *:", text[:4096]):
        raise InputError(
            "this is PrefLib's format, which holds rankings, categories or matchings and no additive values: "
            "score the alternatives yourself, and save a table of agents by items"
        )
    if kind in _NETWORKS or re.match(r"% *(a?sym|bip) |# *(Und|D)irected graph", text):
        raise InputError("this is a network, not an instance: generate network --graph reads it")
    text = re.sub(r"(?m)^```\w* *$", "", text) if "```" in text else text  # Pasted from Markdown.
    sized = kind not in (".csv", ".tsv") and reading.header is None and not reading.rows and sized_text(text)
    if kind == ".instance" or sized:
        reading.require_none("a Spliddit file")
        return from_spliddit(sized or text)
    from fairsearch.formats.tables.grid import text_grid
    from fairsearch.formats.tables.printed import printed_grid

    grid, delimiter = (printed, " ") if (printed := printed_grid(text)) else text_grid(text)
    return _from_table(grid, replace(reading, usual_decimal=None if delimiter == ";" else "."), path)


def _from_data(data: Any, reading: Reading, path: PathLike | None) -> Instance:
    if not has_own_keys(data):
        from fairsearch.formats.tables.frames import frame_grid

        if frame := frame_grid(data, reading):
            return _from_table(*frame, path or "the table")
    reading.require_none("lists, dicts or JSON")
    return from_document(data, in_file=path is not None)


def _from_table(grid: "Grid", reading: Reading, source: object) -> Instance:
    # Most commands read JSON, and start sooner without this.
    from fairsearch.formats.tables.entries import from_grid

    instance, how, doubts = from_grid(grid, reading)
    for doubt in doubts:
        warn(doubt)
    inform(f"read {source} as {how}")
    return instance


def require_savable(path: PathLike) -> None:
    require_writable(path)
    if suffix(path) in _READ_ONLY:
        raise InputError(f"{path}: {suffix(path)} is read but not written; use .json, .json.gz, .npz or .csv")


def save(document: Instance | Mapping[str, Any], path: PathLike) -> None:
    """Write a file atomically, so that a failure leaves the old one whole.

    Arguments:
        document: an instance, a certificate or an allocation.
        path: where to write JSON or, for an instance, `.npz`, `.csv` or `.tsv`.
            A name that ends in `.gz` is gzipped.

    Returns nothing.

    >>> save(load([[1, 2]]), "instance.json")  # doctest: +SKIP
    """
    require_savable(path)
    if not isinstance(document, Instance | Mapping):
        raise InputError(f"{path}: nothing to save: expected an instance, a certificate or an allocation")
    if isinstance(document, Instance) and suffix(path) == ".npz":
        from fairsearch.formats.archives import to_npz

        write_atomically(path, to_npz(document))
    elif suffix(path) in _DELIMITERS:
        from fairsearch.formats.tables.writing import to_csv

        if not isinstance(document, Instance):
            raise InputError(f"{path}: only an instance is written as a table; use .json")
        write_atomically(path, to_csv(document, _DELIMITERS[suffix(path)]))
    else:
        write_atomically(path, dump_json(document.to_dict() if isinstance(document, Instance) else document))


def convert(
    source: Any,
    out: PathLike,
    *,
    model: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    rows: str | None = None,
    header: bool | None = None,
    columns: Mapping[str, Any] | str | None = None,
    blank: Any = None,
) -> Instance:
    """Load an instance and save it, in another format or model.

    Arguments:
        source: anything that `load` takes.
        out: the file to write: `.json`, `.json.gz`, `.npz`, `.csv` or `.tsv`.
        model: "externalities" or "asymmetric", to move the instance to that model.
        encoding: the text's encoding, such as "cp1251".
        decimal: the decimal mark, "." or ",".
        sheet: the name of the workbook's sheet.
        rows: what each row of a table holds: one of the "agents", of the "items" or of the "values".
        header: whether a table's first row names its columns.
        columns: which columns hold what, as for `load`.
        blank: the value of an empty cell, such as 0.

    Returns the `Instance` that was written.

    >>> convert("survey.csv", "survey.json", columns={"agent": "badge"})  # doctest: +SKIP
    """
    instance = load(
        source,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        rows=rows,
        header=header,
        columns=columns,
        blank=blank,
    )
    if model is not None:
        asymmetric = one_of("model", model, ("externalities", "asymmetric")) == "asymmetric"
        instance = instance.to_asymmetric() if asymmetric else instance.to_externalities()
    save(instance, out)
    return instance
