"""Standard instances from a table of agents by items."""

from collections import Counter

from fairsearch.core.arguments import whole
from fairsearch.core.errors import InputError, brief, warn
from fairsearch.core.instance import Instance
from fairsearch.formats.cells import ROLES, name_at, number_at, require_distinct, without_notes
from fairsearch.formats.grid import Grid, NumberReader, is_numeric
from fairsearch.formats.text import located

_TOTALS = ("total", "totals", "sum", "grand total")
_MISSING = ("", "-", "?", "nan", "na", "n/a", "null", "none", "inf", "-inf", "infinity", "true", "false")


def from_matrix(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    grid = _below_title(without_notes(grid))
    indent = min(next(k for k, cell in enumerate(cells) if cell) for _, cells in grid)
    top = grid[0][0]
    header, body, label = _parts(grid, indent)
    width = len(header or grid[0][1])
    for number, cells in body:
        if len(cells) > width:
            raise InputError(f"row {number}: {len(cells)} cells where row {top} has {width}")
    columns = [column for column in range(indent, width) if column != label]
    if header and label is not None:
        columns = [column for column in columns if not _is_remarks(header, body, column)]
    reader = NumberReader((c[k] for _, c in body for k in columns if k < len(c)), decimal, usual_decimal)
    rows = {}
    for number, cells in body:
        if len(cells) <= max(columns, default=0):
            raise InputError(
                f"row {number}: {len(cells)} cells where row {top} has {width}; write 0 for no value"
            )
        rows[number] = [number_at(reader, number, column, cells) for column in columns]
    places = [(f"row {top}, column {column + 1}", column) for column in columns if header]
    items = [(name_at(place, header[column]), place) for place, column in places]
    agents = (
        {n: name_at(f"row {n}", "".join(cells[label : label + 1])) for n, cells in body}
        if label is not None
        else {}
    )
    for kind, names in (("item", items), ("agent", [(name, f"row {n}") for n, name in agents.items()])):
        require_distinct(kind, names)
        for name, place in names:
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
        items=[name for name, _ in items] if header else None,
        copies=copies,
    )


def _parts(grid: Grid, indent: int) -> tuple[list[str], Grid, int | None]:
    """The header, which may be empty; the rows of values; and the column of agents' names, if any."""
    (top, first), *rest = grid
    label = next((k for k, cell in enumerate(first) if ROLES.get(cell.lower()) == "agent"), None)
    if label is None and not first[indent]:
        label = indent
    if label is None and all(map(is_numeric, first[indent + 1 :] or first[indent:])):
        if not all(is_numeric(cells[indent]) for _, cells in grid if len(cells) > indent):
            raise InputError(
                f"row {top} could be values or the items' names: start the header with the cell 'agent'"
            )
        return [], grid, None
    if not rest:
        raise InputError(f"row {top}: no rows of values follow the header")
    leading = [cells[indent] for _, cells in rest]
    if label is None and not all(map(is_numeric, leading)):
        label = indent
        if Counter(len(cells) for _, cells in rest).most_common(1)[0][0] == len(first) + 1:
            first = [*first[:indent], "", *first[indent:]]  # R leaves out the corner cell.
    elif label is None and _counts_up(leading):
        raise InputError(
            f"the column {brief(first[indent])} could hold values or agents: if agents, head it 'agent'"
        )
    return first, rest, label


def _is_remarks(header: list[str], body: Grid, column: int) -> bool:
    """Whether the column holds words in several rows, and nothing that could be meant for a value."""
    cells = [cell for _, row in body for cell in row[column : column + 1] if cell]
    if len(cells) < 2 or any(cell.lower() in _MISSING or not cell[0].isalpha() for cell in cells):
        return False
    warn(f"ignored the column {brief(header[column])}, which holds no numbers")
    return True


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
