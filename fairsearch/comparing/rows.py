"""The rows of a comparison, and their CSV and JSON files."""

import csv
import io
from dataclasses import astuple, dataclass, field, fields
from typing import Any

from fairsearch.comparing.cells import as_cell
from fairsearch.comparing.summary import MethodSummary, summed_up
from fairsearch.formats.text import dump_json, suffix
from fairsearch.model.errors import InputError, import_extra
from fairsearch.model.result import Result
from fairsearch.model.status import Status
from fairsearch.runtime.files import PathLike, require_writable, write_atomically

_DTYPES: dict[Any, str] = {int: "int64", int | None: "Int64", float: "float64", float | None: "float64"}


@dataclass(frozen=True)
class Comparison:
    """One method on one instance.

    Arguments:
        instance: its name, its path, its family, or its place in the list.
        agents: how many it has.
        items: how many it has, with all copies.
        seed: the seed of the method, and of a random instance.
        method: the method of `allocate`, or the name of your function.
        c: the least c of the method's allocation, or None if there is an `error`.
        seconds: the method's time, without compiling.
        optimal: the optimal c, or None if `lower` and `upper` do not meet.
        lower: no allocation has a smaller c.
        upper: the best c that any method or the exact solver reached.
        consensus_c: the allocation's consensus c, for the method `consensus`.
        discrepancy: the measured discrepancy, for the three mechanisms.
        T: a whole number at or above it.
        bound: the proven bound on c, 14 T.
        polished_c: the c after local search, with `polish`.
        consensus_lower: no consensus allocation has a smaller c; beside `consensus_c`.
        density: the `density` of a random instance, if one was given.
        items_per_agent: the multiple, if the items were given as one, such as 1.5 for "1.5n".
        error: how your function failed to give a complete allocation.
        printed: the start of what your function has printed.

    >>> import fairsearch
    >>> fairsearch.compare([[[1], [1]]], methods=["random"]).rows[0].optimal
    1
    """

    instance: str
    agents: int
    items: int
    seed: int
    method: str
    c: int | None
    seconds: float
    optimal: int | None
    lower: int
    upper: int
    consensus_c: int | None
    discrepancy: float | None
    T: int | None
    bound: int | None
    polished_c: int | None
    consensus_lower: int | None = None
    density: float | None = None
    items_per_agent: float | None = None
    error: str | None = None
    printed: str | None = None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    """What `compare` measured. `to_frame()` gives the rows as a data frame.

    Arguments:
        rows: a `Comparison` for each instance, seed and method.
        status: `unknown` if rows are missing, because a worker died or the run was stopped. Otherwise None.

    `summary` follows from them, with a `MethodSummary` for each method.

    >>> CompareResult(rows=()).summary
    ()
    """

    rows: tuple[Comparison, ...]
    summary: tuple[MethodSummary, ...] = field(init=False)
    status: Status | None = None

    def __post_init__(self) -> None:
        summary = tuple(
            summed_up(method, ((row.c, row.lower, row.upper) for row in self.rows if row.method == method))
            for method in dict.fromkeys(row.method for row in self.rows)
        )
        object.__setattr__(self, "summary", summary)

    def to_frame(self) -> Any:
        """The rows as a pandas data frame. A column of whole numbers stays whole where some are missing."""
        pandas = import_extra("pandas", "frames", "to_frame")
        columns = {}
        for column in fields(Comparison):
            values = [getattr(row, column.name) for row in self.rows]
            dtype = _DTYPES.get(column.type)
            if dtype in ("int64", "Int64") and any((value or 0) >= 2**63 for value in values):
                dtype = "object"
            columns[column.name] = pandas.Series(values, dtype=dtype)
        return pandas.DataFrame(columns)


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
    writer.writerow(column.name for column in fields(Comparison))
    writer.writerows(
        [as_cell(cell) if isinstance(cell, str) else cell for cell in astuple(row)] for row in result.rows
    )
    # Without its mark, Excel takes UTF-8 for a legacy encoding.
    write_atomically(path, text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))
