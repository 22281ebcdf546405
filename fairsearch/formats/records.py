"""Instances from rows of agent, holder, item and value. Without a holder, the model is the standard one."""

from typing import Any

from fairsearch.core.arguments import whole
from fairsearch.core.errors import InputError, brief, warn
from fairsearch.core.instance import Instance
from fairsearch.formats.cells import ROLES, name_at, number_at, require_distinct, without_notes
from fairsearch.formats.grid import Grid, NumberReader


def records_header(grid: Grid) -> int | None:
    """The place of the first row that names the columns of this layout."""
    named = ({ROLES.get(cell.lower()) for cell in cells} - {None, "copies"} for _, cells in grid)
    return next((position for position, roles in enumerate(named) if len(roles) > 2), None)


def from_records(grid: Grid, decimal: str | None, usual_decimal: str | None) -> Instance:
    (top, header), *body = without_notes(grid)
    columns: dict[str, int] = {}
    for column, cell in enumerate(header):
        if role := ROLES.get(cell.lower()):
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
        key = tuple(name_at(f"row {number}, column {columns[r] + 1}", cells[columns[r]]) for r in roles)
        if seen.setdefault(key, number) != number:
            raise InputError(f"row {number}: repeats row {seen[key]} ({', '.join(map(brief, key))})")
        table = values
        for name in key[:-1]:
            table = table.setdefault(name, {})
        table[key[-1]] = number_at(reader, number, at, cells)
        if "copies" in columns and cells[columns["copies"]]:
            count = whole(f"row {number}: copies", number_at(reader, number, columns["copies"], cells))
            if copies.setdefault(key[-1], count) != count:
                raise InputError(f"row {number}: {brief(key[-1])} has other copies in an earlier row")
    for key, number in seen.items():
        if "holder" in columns and key[1] not in values:
            raise InputError(f"row {number}: the holder {brief(key[1])} is never listed as an agent")
    for kind, place in (("agent", 0), ("item", -1)):
        require_distinct(kind, {key[place]: f"row {number}" for key, number in seen.items()}.items())
    model = "externalities" if "holder" in columns else "standard"
    return Instance(values, model=model, items=list({key[-1]: None for key in seen}), copies=copies)
