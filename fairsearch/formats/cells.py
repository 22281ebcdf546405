"""Names, numbers and notes in a grid, for both layouts of table."""

import re
import unicodedata
from collections.abc import Iterable

from fairsearch.core.errors import InputError, brief, warn
from fairsearch.core.numbers import Exact
from fairsearch.formats.grid import Grid, NumberReader

ROLES = {
    **{word: role for role in ("agent", "holder", "item", "value") for word in (role, f"{role}s")},
    "copies": "copies",
}


def name_at(place: str, cell: str) -> str:
    if not cell:
        raise InputError(f"{place}: a name is missing")
    return unicodedata.normalize("NFC", " ".join(cell.split()))


def number_at(reader: NumberReader, row: int, column: int, cells: list[str]) -> Exact:
    try:
        return reader.read(cells[column] if column < len(cells) else "")
    except InputError as error:
        raise InputError(f"row {row}, column {column + 1}: {error}") from None


def require_distinct(kind: str, names: Iterable[tuple[str, str]]) -> None:
    """Of names with their places. Those that differ only in case or a full stop are most often a slip."""
    first: dict[str, str] = {}
    for name, place in names:
        folded = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
        if (earlier := first.get(folded)) == name:
            raise InputError(f"{place}: the {kind} {brief(name)} is repeated")
        if earlier and len(name) > 1:
            raise InputError(f"{place}: the {kind} {brief(name)} is spelled almost like {brief(earlier)}")
        first[folded] = name


def without_notes(grid: Grid) -> Grid:
    """Drop remarks below the table: lone cells that are marked as comments or set apart by an empty row."""
    grid = [(number, cells) for number, cells in grid if not re.match(r"#(\s|$)", cells[0]) or len(cells) > 1]
    end = len(grid)
    while end > 1 and len(grid[end - 1][1]) == 1:
        end -= 1
    if end < len(grid) and grid[end][0] > grid[end - 1][0] + 1:
        warn(f"ignored the text below the table, from row {grid[end][0]}")
        return grid[:end]
    return grid
