"""The rows of a comparison, and their CSV and JSON files."""

import csv
import io
from dataclasses import astuple, dataclass, fields

from fairsearch.core.errors import InputError
from fairsearch.core.result import Result
from fairsearch.formats.jsontext import dump_json
from fairsearch.formats.text import suffix
from fairsearch.runtime.files import PathLike, require_writable, write_atomically


@dataclass(frozen=True)
class Comparison:
    """One method on one instance. The optimal c lies in `lower..upper`, and is `optimal` where they meet."""

    instance: str
    agents: int
    items: int
    seed: int
    method: str
    c: int
    seconds: float
    optimal: int | None
    lower: int
    upper: int
    consensus_c: int | None
    discrepancy: float | None
    T: int | None
    bound: int | None
    polished_c: int | None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    rows: tuple[Comparison, ...]


def require_table_path(path: PathLike) -> None:
    require_writable(path)
    if suffix(path) not in (".csv", ".json"):
        raise InputError(f"{path}: a comparison is written as .csv or .json")


def save_rows(result: CompareResult, path: PathLike) -> None:
    if suffix(path) == ".json":
        write_atomically(path, dump_json(result.to_dict()))
        return
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(field.name for field in fields(Comparison))
    writer.writerows((_as_text(row.instance), *astuple(row)[1:]) for row in result.rows)
    write_atomically(path, text.getvalue().encode(errors="replace"))


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula, and convert one like a number."""
    return f"'{name}" if not name[:1].isalpha() and not name.startswith(("/", "./", "../")) else name
