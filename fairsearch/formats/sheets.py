"""Instances from a grid of cells: agents by items, or rows of agent, holder, item and value."""

import re
import unicodedata
from collections import Counter
from typing import Any

from fairsearch.core.arguments import whole
from fairsearch.core.errors import InputError, brief, warn
from fairsearch.core.instance import Instance
from fairsearch.core.numbers import Exact
from fairsearch.formats.grid import Grid, NumberReader, is_numeric
from fairsearch.formats.text import located

_COLUMNS = {
    **dict.fromkeys(["agent", "agents"], "agent"),
    **dict.fromkeys(["holder", "holders"], "holder"),
    **dict.fromkeys(["item", "items"], "item"),
    **dict.fromkeys(["value", "values"], "value"),
    "copies": "copies",
}
_TOTALS = ("total", "totals", "sum", "grand total")


def from_grid(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    for position, (_, cells) in enumerate(grid):
        if len({_COLUMNS.get(cell.lower()) for cell in cells} & {"agent", "holder", "item", "value"}) > 2:
            return _from_records(grid[position:], decimal, usual_decimal)
    return _from_matrix(grid, decimal, usual_decimal)


def _name(place: str, cell: str) -> str:
    if not cell:
        raise InputError(f"{place}: a name is missing")
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def _number(reader: NumberReader, row: int, column: int, cells: list[str]) -> Exact:
    try:
        return reader.read(cells[column] if column < len(cells) else "")
    except InputError as error:
        raise InputError(f"row {row}, column {column + 1}: {error}") from None


def _without_notes(grid: Grid) -> Grid:
    """Drop remarks below the table: lone cells that are marked as comments or set apart by an empty row."""
    grid = [(number, cells) for number, cells in grid if not re.match(r"#(\s|$)", cells[0]) or len(cells) > 1]
    end = len(grid)
    while end > 1 and len(grid[end - 1][1]) == 1:
        end -= 1
    if end < len(grid) and grid[end][0] > grid[end - 1][0] + 1:
        warn(f"ignored the text below the table, from row {grid[end][0]}")
        return grid[:end]
    return grid


def _from_records(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    (top, header), *body = _without_notes(grid)
    columns: dict[str, int] = {}
    for column, cell in enumerate(header):
        if role := _COLUMNS.get(cell.lower()):
            if role in columns:
                raise InputError(f"row {top}: the column '{role}' is repeated")
            columns[role] = column
        elif cell:
            warn(f"ignored the column {brief(cell)}")
    for role in ("agent", "item", "value"):
        if role not in columns:
            raise InputError(f"row {top}: the column '{role}' is missing")
    if not body:
        raise InputError(f"row {top}: no rows follow the header")
    at = columns["value"]
    reader = NumberReader((cells[at] for _, cells in body if at < len(cells)), decimal, usual_decimal)
    roles = [role for role in ("agent", "holder", "item") if role in columns]
    seen: dict[tuple[str, ...], int] = {}
    values: dict[str, Any] = {}
    copies: dict[str, int] = {}
    for number, cells in body:
        if len(cells) > len(header):
            raise InputError(f"row {number}: {len(cells)} cells under a header of {len(header)}")
        if cells == header:
            continue
        cells = cells + [""] * (len(header) - len(cells))
        key = tuple(_name(f"row {number}, column {columns[r] + 1}", cells[columns[r]]) for r in roles)
        if seen.setdefault(key, number) != number:
            raise InputError(f"row {number}: repeats row {seen[key]} ({', '.join(map(brief, key))})")
        table = values
        for name in key[:-1]:
            table = table.setdefault(name, {})
        table[key[-1]] = _number(reader, number, at, cells)
        if "copies" in columns and cells[columns["copies"]]:
            count = whole(f"row {number}: copies", _number(reader, number, columns["copies"], cells))
            if copies.setdefault(key[-1], count) != count:
                raise InputError(f"row {number}: {brief(key[-1])} has other copies in an earlier row")
    for key, number in seen.items():
        if "holder" in columns and key[1] not in values:
            raise InputError(f"row {number}: the holder {brief(key[1])} is never listed as an agent")
    for kind, place in (("agent", 0), ("item", -1)):
        _require_distinct(kind, {key[place]: f"row {number}" for key, number in seen.items()}.items())
    model = "externalities" if "holder" in columns else "standard"
    return Instance(values, model=model, items=list({key[-1]: None for key in seen}), copies=copies)


def _require_distinct(kind: str, names: Any) -> None:
    """Names that differ only in case are far more often a slip than two things."""
    first: dict[str, str] = {}
    for name, place in names:
        if (earlier := first.get(name.casefold())) == name:
            raise InputError(f"{place}: the {kind} {brief(name)} is repeated")
        if earlier and len(name) > 1:
            raise InputError(f"{place}: the {kind} {brief(name)} differs from {brief(earlier)} only in case")
        first[name.casefold()] = name


def _from_matrix(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    grid = _without_notes(grid)
    indent = min((next(k for k, cell in enumerate(cells) if cell) for _, cells in grid), default=0)
    grid = _below_title([(number, cells[indent:]) for number, cells in grid])
    (top, first), *rest = grid
    has_header = not all(map(is_numeric, first[1:])) or not first[0] or first[0].lower() in _COLUMNS
    has_header = has_header or (len(first) == 1 and not is_numeric(first[0]))
    body = rest if has_header else grid
    if not body:
        raise InputError(f"row {top}: no rows of values follow the header")
    width = Counter(len(cells) for _, cells in body).most_common(1)[0][0]
    labelled = not all(is_numeric(cells[0]) for _, cells in body)
    if has_header and (not first[0] or first[0].lower() in _COLUMNS):
        labelled = True
    elif labelled and not has_header:
        raise InputError(
            f"row {top} could be values or the items' names: start the header with the cell 'agent'"
        )
    elif has_header and not labelled and _counts_up([cells[0] for _, cells in body]):
        raise InputError(
            f"the column {brief(first[0])} could hold values or number the agents: if agents, head it 'agent'"
        )
    if has_header and labelled and len(first) == width - 1 and first[0] and first[0].lower() not in _COLUMNS:
        first = ["", *first]  # R leaves out the corner cell.
    width = len(first)
    reader = NumberReader((cell for _, cells in body for cell in cells[labelled:]), decimal, usual_decimal)
    rows: dict[int, list[Exact]] = {}
    for number, cells in body:
        if len(cells) != width:
            raise InputError(
                f"row {number}: {len(cells)} cells where row {top} has {width}; write 0 for no value"
            )
        padded = [""] * indent + cells
        rows[number] = [_number(reader, number, indent + column, padded) for column in range(labelled, width)]
    places = [f"row {top}, column {indent + column + 1}" for column in range(labelled, width)]
    items = [(_name(at, cell), at) for at, cell in zip(places, first[labelled:])] if has_header else []
    agents = {number: _name(f"row {number}", cells[0]) for number, cells in body} if labelled else {}
    _require_distinct("item", items)
    _require_distinct("agent", [(name, f"row {number}") for number, name in agents.items()])
    for name, place in [*items, *((name, f"row {number}") for number, name in agents.items())]:
        if name.lower() in _TOTALS:
            raise InputError(f"{place}: {brief(name)} looks like a total; remove or rename it")
    copies = None
    for number in [number for number, name in agents.items() if name.lower() == "copies"]:
        del agents[number]
        with located(f"row {number}"):
            copies = [whole("copies", count) for count in rows.pop(number)]
    return Instance(
        list(rows.values()),
        model="standard",
        agents=list(agents.values()) or None,
        items=[name for name, _ in items] if has_header else None,
        copies=copies,
    )


def _below_title(grid: Grid) -> Grid:
    """Drop the lines of text above the table, which are narrower than it and its header."""
    if not any(is_numeric(cell) for _, cells in grid for cell in cells):
        raise InputError("found no table of numbers: expected agents by items, or agent, holder, item, value")
    widest = max(len(cells) for _, cells in grid)
    for position, (_, cells) in enumerate(grid):
        following = grid[position + 1][1] if position + 1 < len(grid) else []
        above_header = bool(following) and not any(map(is_numeric, following))
        lone_text = len(cells) == 1 < widest - 1 and not is_numeric(cells[0])
        if len(cells) == widest or not (above_header or lone_text):
            return grid[position:]
    return grid


def _counts_up(cells: list[str]) -> bool:
    return len(cells) > 1 and any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))
