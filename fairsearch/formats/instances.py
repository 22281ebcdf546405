"""Loading an instance from anything, and saving instances and certificates."""

import re
from collections.abc import Mapping
from typing import Any

from fairsearch.core.arguments import one_of
from fairsearch.core.errors import InputError
from fairsearch.core.instance import Instance
from fairsearch.formats.documents import from_document
from fairsearch.formats.grid import Grid, text_grid
from fairsearch.formats.jsontext import dump_json, parse_json
from fairsearch.formats.matrix import from_matrix
from fairsearch.formats.records import from_records, records_header
from fairsearch.formats.spliddit import from_spliddit
from fairsearch.formats.text import decode, is_path, located, read_bytes, suffix
from fairsearch.runtime.files import PathLike, require_writable, write_atomically

_READ_ONLY = (".csv", ".tsv", ".xlsx", ".npy", ".instance")


def load(
    source: Any, *, encoding: str | None = None, decimal: str | None = None, sheet: str | None = None
) -> Instance:
    """An instance from a path, a document, nested lists, dicts by name or a numpy array.

    The options settle what a file leaves open: its text encoding, its decimal mark, which sheet to read.

    >>> load({"model": "standard", "values": [[1, 2], [2, "1/2"]]}).items
    ('x1', 'x2')
    """
    if isinstance(source, Instance):
        return source
    if not is_path(source):
        return from_document(source, in_file=False)
    if decimal is not None:
        one_of("decimal", decimal, [".", ","])
    with located(source):
        return _read(read_bytes(source), suffix(source), encoding, decimal, sheet)


def _read(
    content: bytes, kind: str, encoding: str | None, decimal: str | None, sheet: str | None
) -> Instance:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("an old .xls workbook, or one with a password, is not read: save it as plain .xlsx")
    if content.startswith((b"PK\x03\x04", b"\x93NUMPY")) or kind in (".npz", ".npy"):
        from fairsearch.formats.archives import from_numpy, xlsx_grid

        if kind in (".npz", ".npy") or not content.startswith(b"PK"):
            return from_numpy(content)
        return _from_grid(xlsx_grid(content, sheet), decimal, ".")
    text = decode(content, encoding)
    if kind == ".json" or (kind not in (".csv", ".tsv") and re.match(r"\s*[\[{]", text)):
        return from_document(parse_json(text), in_file=True)
    if kind == ".instance" or (kind not in (".csv", ".tsv") and re.match(r"\s*\d+ +\d+\s*\n", text)):
        return from_spliddit(text)
    grid, delimiter = text_grid(text)
    return _from_grid(grid, decimal, None if delimiter == ";" else ".")


def _from_grid(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    header = records_header(grid)
    if header is None:
        return from_matrix(grid, decimal, usual_decimal)
    return from_records(grid[header:], decimal, usual_decimal)


def require_savable(path: PathLike) -> None:
    require_writable(path)
    if suffix(path) in _READ_ONLY:
        raise InputError(f"{path}: {suffix(path)} is read but not written; use .json, .json.gz or .npz")


def save(document: Instance | Mapping[str, Any], path: PathLike) -> None:
    """Write an instance, a certificate or an allocation, atomically: as JSON, or an instance as `.npz`.

    A name ending in `.gz` is gzipped.
    """
    require_savable(path)
    if not isinstance(document, Instance | Mapping):
        raise InputError(f"{path}: nothing to save: expected an instance, a certificate or an allocation")
    if isinstance(document, Instance) and suffix(path) == ".npz":
        from fairsearch.formats.archives import to_npz

        write_atomically(path, to_npz(document))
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
) -> Instance:
    """Load an instance, move it to the `externalities` or `asymmetric` model if asked, and save it."""
    instance = load(source, encoding=encoding, decimal=decimal, sheet=sheet)
    if model is not None:
        asymmetric = one_of("model", model, ("externalities", "asymmetric")) == "asymmetric"
        instance = instance.to_asymmetric() if asymmetric else instance.to_externalities()
    save(instance, out)
    return instance
