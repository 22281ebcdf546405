"""Saved rows as a comparison again: from CSV, JSON, a workbook or a data frame."""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any

from fairsearch.comparing.cells import as_cell, as_text
from fairsearch.comparing.rows import CompareResult, Comparison
from fairsearch.formats.tables.frames import frame_grid
from fairsearch.formats.tables.grid import Grid, text_grid
from fairsearch.formats.tables.numbers import NumberReader, is_missing
from fairsearch.formats.tables.reading import Reading
from fairsearch.formats.text import decode, is_path, located, parse_json, read_bytes, suffix
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.status import Status
from fairsearch.model.values import is_frame
from fairsearch.runtime.files import PathLike

_COLUMNS = {column.name.lower(): column.name for column in fields(Comparison)}
_FILLED = ("instance", "agents", "items", "seed", "method", "seconds", "lower", "upper")
_NEEDED = (*_FILLED, "c")
_REMARKS = ("error", "printed")
_TEXTS = ("instance", "method", *_REMARKS)
_DECIMALS = ("seconds", "discrepancy", "density", "items_per_agent")


def read_rows(source: Any) -> CompareResult:
    if isinstance(source, CompareResult):
        return source
    if is_path(source):
        with located(source):
            return _from_file(source)
    if not is_frame(source):
        expected = "the result that compare returns, a file of its rows or a data frame"
        raise InputError(f"expected {expected}, not {brief(source)}")
    with located("the data frame"):
        grid, _ = frame_grid(source, Reading(header=True)) or ([], None)
        return CompareResult(rows=_rows(grid, ".", "the data frame"))


def _from_file(path: PathLike) -> CompareResult:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from fairsearch.formats.workbooks import xlsx_grid

        return CompareResult(rows=_rows(xlsx_grid(content, None, flags=False), ".", path))
    if suffix(path) == ".json":
        return _from_document(parse_json(decode(content)), path)
    grid, delimiter = _whole_lines(content, path)
    return CompareResult(rows=_rows(grid, "," if delimiter == ";" else ".", path))


def _from_document(document: Any, path: PathLike) -> CompareResult:
    rows = document.get("rows") if isinstance(document, dict) else None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError("this is not what compare writes: it has no list of rows")
    if not rows:
        raise InputError("there are no rows")

    def cell(value: Any) -> str:
        return "" if value is None else as_cell(value) if isinstance(value, str) else str(value)

    keys = list({key: None for row in rows for key in row})
    grid = [(0, keys), *((k, [cell(row.get(key)) for key in keys]) for k, row in enumerate(rows, 1))]
    status = Status.UNKNOWN if document.get("status") == Status.UNKNOWN else None
    return CompareResult(rows=_rows(grid, ".", path), status=status)


def _whole_lines(content: bytes, path: PathLike) -> tuple[Grid, str]:
    """The cells and their delimiter, without a last row that is cut off."""
    try:
        text = decode(content)
    except InputError:
        lines, end, rest = content.rpartition(b"\n")
        if not lines or not rest or b"\0" in content:
            raise
        text = decode(lines + end) + '"?'  # The cut fell within a letter, so the row counts as left open.
    try:
        delimiter, left_open = text_grid(text)[1], False
    except InputError:
        delimiter, left_open = text_grid(text + '"')[1], True
    # `text_grid` trims cells and rows. Here a row's width tells a cut, and a user's spaces must stay.
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    grid = [(reader.line_num, cells) for cells in reader if "".join(cells).strip()]
    if len(grid) < 2:
        return grid, delimiter
    number, last = grid[-1]
    if left_open and last[-1].partition("\n")[2].count(delimiter) >= len(_FILLED):
        raise InputError(f"row {grid[-2][0] + 1}: a quotation mark is never closed")
    if left_open or _ends_early(grid, text.endswith("\n"), path):
        warn(f"{path}: left out row {number}, which may be cut off, since the file ends within it")
        grid.pop()
    return grid, delimiter


def _ends_early(grid: Grid, line_end: bool, path: PathLike) -> bool:
    """Some spreadsheets write no last line end, and some drop the empty cells at the end of a row."""
    start = max((k for k, (_, cells) in enumerate(grid[:-1]) if _is_header(cells)), default=None)
    if start is None:
        return False
    header, *above, last = (cells for _, cells in grid[start:])
    if len(last) < len(header):
        return not line_end or all(len(cells) >= len(header) for cells in above)
    names = _names(header)
    if line_end or names[-1] in (None, *_REMARKS):
        return False
    if names != list(_COLUMNS.values())[: len(names)]:  # No run wrote this order.
        warn(
            f"{path}: the last row has no line end, and its {names[-1]}, {brief(last[-1])}, is taken as whole"
        )
        return False
    method = names.index("method")
    return any("".join(cells[len(header) - 1 :]) for cells in (*above, last) if last[method] in cells)


def _names(header: list[str]) -> list[str | None]:
    return [_COLUMNS.get(cell.strip().strip("\ufeff").lower().replace(" ", "_")) for cell in header]


def _is_header(cells: list[str]) -> bool:
    return len(set(_NEEDED).intersection(_names(cells))) > 2


def _records(grid: Grid) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's cells by column. A title may stand above the header, and joined files repeat the header."""
    names = None
    for number, cells in grid:
        if _is_header(cells):
            names = _names(cells)
            if missing := [name for name in _NEEDED if name not in names]:
                raise InputError(
                    f"the header lacks the column{'s' * (len(missing) > 1)} {', '.join(missing)}"
                )
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise InputError(f"the header has the column {twice[0]} twice")
        elif names is not None:
            if "".join(cells[len(names) :]).strip():
                raise InputError(f"row {number} has {len(cells)} cells, but the header has {len(names)}")
            yield number, {name: cell for name, cell in zip(names, [*cells, *[""] * len(names)]) if name}
    if names is None:
        raise InputError(f"these are not the rows of compare: no header has the columns {', '.join(_NEEDED)}")


def _rows(grid: Grid, usual_decimal: str, source: object) -> tuple[Comparison, ...]:
    records = list(_records(grid))
    if not records:
        raise InputError("there are no rows below the header")
    cells = {cell.strip() for _, record in records for name, cell in record.items() if name not in _TEXTS}
    # Seconds have three decimals, so 1,234 is a decimal there. As a count it could be either.
    decimals, counts = NumberReader(cells, None, usual_decimal), NumberReader(cells, None, None)
    rows = []
    for number, record in records:
        values: dict[str, Any] = dict.fromkeys(_COLUMNS.values())
        for name, cell in record.items():
            with located(f"row {number}, column {name}"):
                values[name] = _value(name, cell, decimals if name in _DECIMALS else counts)
        with located(f"row {number}"):
            rows.append(_checked(values))
    _check_together(rows, [number for number, _ in records], source)
    return tuple(rows)


def _value(name: str, cell: str, numbers: NumberReader) -> str | int | float | None:
    bare = cell.strip()
    if not bare and name in _FILLED:
        raise InputError("the cell is empty")
    if is_missing(bare) and name not in _FILLED:
        return None
    if name in _TEXTS:
        return as_text(cell)
    try:
        number = numbers.read(bare)
    except InputError as error:
        raise InputError(str(error).partition(": say which")[0]) from None  # That advice is for convert.
    if number < 0 or (name not in _DECIMALS and number.denominator != 1):
        raise InputError(f"{brief(bare)} is not a {'' if name in _DECIMALS else 'whole '}number of 0 or more")
    if name in _DECIMALS and number > (1 if name == "density" else 10**300):
        raise InputError(f"{brief(bare)} is too large")
    return float(number) if name in _DECIMALS else int(number)


def _checked(values: dict[str, Any]) -> Comparison:
    """A row must agree with itself, which it will not if cells have slipped or been sorted apart."""
    lower, upper, optimal = values["lower"], values["upper"], values["optimal"]
    c = None if values["error"] else values["c"]
    if lower > upper:
        raise InputError(f"lower is {lower}, which is above upper, {upper}")
    if optimal is not None and not lower == optimal == upper:
        raise InputError(f"optimal is {optimal}, but lower and upper are {lower} and {upper}")
    if c is not None and c < upper:
        raise InputError(f"c is {c}, which is below upper, the best c known, {upper}")
    return replace(Comparison(**values), c=c, optimal=upper if lower == upper else None)


def _check_together(rows: list[Comparison], numbers: list[int], source: object) -> None:
    """Joined files may hold one run twice, or two instances under one name."""
    alike = defaultdict(list)
    for number, row in zip(numbers, rows):
        alike[row.instance, row.agents, row.items, row.seed, row.density, row.items_per_agent].append(
            (number, row)
        )
    repeated = 0
    for own in alike.values():
        (one, high), (other, low) = max(own, key=lambda p: p[1].lower), min(own, key=lambda p: p[1].upper)
        if high.lower > low.upper:
            raise InputError(
                f"rows {other} and {one} have one instance, size and seed, but not the same optimal c: "
                "give different instances different names"
            )
        repeated += sum(count - 1 for count in Counter(row.method for _, row in own).values())
    if repeated:
        warn(f"{source}: {repeated} of the rows repeat an instance, size, seed and method, and count again")
