"""From a table whose columns have their roles to an instance. Every layout takes the same path."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fairsearch.formats.tables import advice, rules
from fairsearch.formats.tables.cells import grouped, name_at, require_distinct, unquoted
from fairsearch.formats.tables.grid import Grid, Trimmed
from fairsearch.formats.tables.headings import names_copies
from fairsearch.formats.tables.numbers import TRUTHS
from fairsearch.formats.tables.reading import Reading
from fairsearch.formats.tables.roles import Content, Lines, Roles
from fairsearch.formats.tables.table import OTHERS, PAIRED, Table, find_table
from fairsearch.formats.tables.values import TableNumbers
from fairsearch.model.errors import InputError, brief, some
from fairsearch.model.instance import Instance
from fairsearch.model.limits import require_fit
from fairsearch.model.numbers import Exact

_MODELS = {None: "standard", "holder": "externalities", "towards": "asymmetric"}
_PREFIXES = {"agents": "a", "items": "x"}
_IMPACT = re.compile(r"\(impact\) ?(.*)")

Names = dict[str, list[str]]


@dataclass
class _Entries:
    """Cells by (agent, second agent) and item; the first place of each such pair, and of each item."""

    cells: dict[tuple[str, str], dict[str, str]] = field(default_factory=dict)
    places: dict[tuple[str, str], str] = field(default_factory=dict)
    items: dict[str, str] = field(default_factory=dict)


def from_grid(grid: Grid, reading: Reading) -> tuple[Instance, str, list[str]]:
    """The instance, how the table was read, and the doubts that remain."""
    table = find_table(grid, reading)
    roles = rules.decide(table)
    names = _names(table, roles)
    entries = _by_value(table, roles, names) if roles.long else _by_line(table, roles, names)
    numbers = TableNumbers(table, roles)
    copies, impact = _copies_and_impact(table, roles, names, entries, numbers)
    agents = {agent: entries.places[agent, second] for agent, second in reversed(entries.cells)}
    agents = {agent: agents[agent] for agent, _ in entries.cells}
    require_distinct("agent", agents.items())
    require_distinct("item", entries.items.items())
    require_fit(len(agents), len(entries.items), standard=not roles.paired)
    numbers.require_one_unit({cell for line in entries.cells.values() for cell in line.values()})
    lines = {key: dict(zip(line, map(numbers.value, line.values()))) for key, line in entries.cells.items()}
    values = _nested(lines, entries.places, agents, roles)
    rules.doubt(table, roles, Content.of(lines, agents, entries.items))
    weights, order, homes = (_beside(table, roles, names, role) for role in ("weight", "order", "group"))
    seats = {agent: numbers.count(place, cell) for agent, (cell, place) in order.items()}
    members = sorted((agent for agent in agents if agent in homes), key=lambda agent: seats.get(agent, 0))
    instance = Instance(
        values,
        model=_MODELS[roles.paired],
        items=[*map(unquoted, entries.items)],
        copies=[copies.get(x, 1) for x in entries.items],
        groups=grouped((unquoted(homes[agent][0]), unquoted(agent)) for agent in members),
        weights={unquoted(a): numbers.value(weights[a][0]) for a in agents if a in weights} or None,
        impact=impact or None,
    )
    return instance, _report(table, roles, instance), table.doubts


def _copies_and_impact(
    table: Table, roles: Roles, names: Names, entries: _Entries, numbers: TableNumbers
) -> tuple[dict[str, int], dict[str, dict[str, Exact]]]:
    """The copies and the impact, from their columns and from the rows that this takes out of the entries."""
    stock = _beside(table, roles, names, "copies")
    copies = {x: numbers.count(place, cell) for x, (cell, place) in stock.items()}
    gains: dict[str, dict[str, str]] = {}
    for (holder, x), (cell, _) in _beside(table, roles, names, "impact").items():
        gains.setdefault(holder, {})[x] = cell
    for (name, second), place in entries.places.items():
        if found := _IMPACT.fullmatch(name):
            gains[name_at(place, found[1] or second)] = entries.cells.pop((name, second))
        elif _is_stock(table, roles, name, second, place):
            remedy = f"; if {brief(name)} is an agent, use {table.flag('keep', name)}"
            for x, cell in entries.cells.pop((name, second)).items():
                count = numbers.count(f"{place}, the copies of {brief(x)}", cell, remedy)
                if copies.setdefault(x, count) != count:
                    raise InputError(f"{place}: {brief(x)} has other copies in an earlier row{remedy}")
    impact = {unquoted(j): {unquoted(x): numbers.value(row[x]) for x in row} for j, row in gains.items()}
    return copies, impact


def _names(table: Table, roles: Roles) -> Names:
    """Each row's names, by role. As `show` and pandas print them, a name stands only in its first row."""
    tidy = cache(lambda cell: cell and name_at("", cell))
    keys = [role for role in ("group", "agent", *PAIRED, "item") if role in roles.of]
    names = {role: [*map(tidy, table.cells(roles.of[role]))] for role in keys}
    if "group" in names:  # There, `show` labels the rows of copies and of impact.
        names["agent"] = [a or g * g.startswith("(") for g, a in zip(names["group"], names["agent"])]
    outer = keys[:-1] if roles.paired or roles.long else keys[: "group" in keys]
    for role in outer:
        filled = [*filter(None, names[role])]
        if len(filled) == len(table.body) or (role not in PAIRED and len(filled) > len({*filled})):
            break
        for r, name in enumerate(names[role][1:], 1):
            if not name and (role not in PAIRED or not table.cells(roles.of["agent"])[r]):
                names[role][r] = names[role][r - 1]
    if roles.label is None:
        names[roles.rows[:-1]] = [f"{_PREFIXES[roles.rows]}{r + 1}" for r in range(len(table.body))]
    for role in {"agent", "item"} & {*names}:
        if "" in names[role]:
            raise InputError(f"row {table.body[names[role].index('')][0]}: the {role}'s name is missing")
    return names | {"second": names.get(roles.paired or "", [""] * len(table.body))}


def _columns(table: Table, roles: Roles) -> Iterator[list[str]]:
    for column in roles.values:
        cells = table.cells(column)
        yield [TRUTHS.get(cell.lower(), cell) for cell in cells] if table.kind(column) == "truths" else cells


def _by_value(table: Table, roles: Roles, names: Names) -> _Entries:
    entries, seen = _Entries(), dict[tuple[str, ...], int]()
    keys = zip(names["agent"], names["second"], names["item"])
    for (number, _), cell, key in zip(table.body, next(_columns(table, roles)), keys):
        agent, second, item = key
        if seen.setdefault(key, number) != number:
            remedy = "".join(advice.on_pairs(table, k, roles.of["agent"]) for k in roles.other if not second)
            remedy += "".join(advice.on_namesakes(table, k, roles.of["agent"]) for k in roles.other)
            said = ", ".join(map(brief, filter(None, key)))
            raise InputError(f"row {number}: repeats row {seen[key]} ({said}){remedy}")
        if (agent, second) not in entries.cells:
            entries.cells[agent, second], entries.places[agent, second] = {}, f"row {number}"
        entries.cells[agent, second][item] = cell
        entries.items.setdefault(item, f"row {number}")
    return entries


def _by_line(table: Table, roles: Roles, names: Names) -> _Entries:
    last, transposed = max(roles.values, default=0), roles.rows == "items"
    for number, row in table.body:
        if len(row) <= last and not isinstance(row, Trimmed):
            raise InputError(f"row {number}: {len(row)} cells where row {table.top} has {table.width}")
    places = [f"row {table.top}, column {k + 1}" for k in roles.values]
    defaults = [f"{'a' if transposed else 'x'}{k + 1}" for k in range(len(places))]
    headings = [table.header[k] for k in roles.values] if table.header else defaults
    across = [(name_at(place, heading), place) for heading, place in zip(headings, places)]
    down = [(name, f"row {number}") for name, (number, _) in zip(names[roles.rows[:-1]], table.body)]
    agents, items = (across, down) if transposed else (down, across)
    require_distinct("item", items)
    columns = [*_columns(table, roles)]
    lines: Any = columns if transposed else zip(*columns) if columns else [()] * len(down)
    entries = _Entries(items=dict(items))
    seconds = [""] * len(across) if transposed else names["second"]
    for (agent, place), second, line in zip(agents, seconds, lines):
        if entries.places.setdefault((agent, second), place) != place:
            what = f"has an earlier row for {brief(second)}" if second else "is repeated"
            remedy = "" if transposed else advice.on_repeats(table, roles)
            raise InputError(f"{place}: the agent {brief(agent)} {what}{remedy}")
        entries.cells[agent, second] = dict(zip(entries.items, line))
    return entries


def _beside(table: Table, roles: Roles, names: Names, role: str) -> dict[Any, tuple[str, str]]:
    """The cell and the place that a column gives for each item, each agent, or each holder and item."""
    if role not in roles.of:
        return {}
    keys: Any = names["item" if role == "copies" else "agent"]
    if role == "impact":
        keys = zip(names.get("group") or names.get("holder") or keys, names["item"])
    found: dict[Any, tuple[str, str]] = {}
    for key, cell, (number, _) in zip(keys, names.get(role) or table.cells(roles.of[role]), table.body):
        if cell and found.setdefault(key, (cell, f"row {number}"))[0] != cell:
            raise InputError(f"row {number}: {table.name(roles.of[role])} disagrees with {found[key][1]}")
    return found


def _is_stock(table: Table, roles: Roles, name: str, second: str, place: str) -> bool:
    """Whether an agent's name stands for the copies. The first release knew only that very word."""
    if table.stock or name in table.kept or (second and not roles.long) or "copies" in table.given:
        return name == table.stock
    if names_copies(name) and name.lower().strip("()") != "copies" and roles.rows != "items":
        table.doubts.append(
            f"{place}: took {brief(name)} for the copies, which {table.flag('copies', name)} confirms; "
            f"if it is an agent, use {table.flag('keep', name)}"
        )
    return names_copies(name)


def _nested(lines: Lines, places: dict[Any, str], agents: dict[str, str], roles: Roles) -> dict[str, Any]:
    """The values as `Instance` takes them."""
    plain = cache(unquoted)
    values: dict[str, Any] = {plain(agent): {} for agent in agents}
    for (agent, second), line in lines.items():
        row = {plain(x): value for x, value in line.items()} if roles.long else [*line.values()]
        place, own = places[agent, second], values[plain(agent)]
        if not roles.paired:
            values[plain(agent)] = row
        elif second == OTHERS and OTHERS not in agents:
            own |= {plain(other): row for other in agents if other != agent and (agent, other) not in lines}
        elif name_at(place, second) not in agents:
            raise InputError(
                f"{place}: {brief(second)} is never listed as an agent: mend the name, or add a row for it"
                + "; show --full prints every agent's rows" * (roles.paired == "towards")
            )
        elif roles.paired == "towards" and agent == second and any(line.values()):
            raise InputError(f"{place}: {brief(agent)} has differences towards itself, which must be 0")
        else:
            own[plain(second)] = row
    return values


def _report(table: Table, roles: Roles, instance: Instance) -> str:
    def called(column: int) -> str:
        return table.heading(column) or f"column {column + 1}"

    parts = [f"{role} from {brief(called(column))}" for role, column in roles.of.items()]
    parts += [f"values from {some([*map(called, roles.values)], 'column')}"] * (not roles.long)
    parts += [f"{some([*map(called, roles.other)], 'other column')} left out"] * bool(roles.other)
    said, size = ", ".join(parts), f"{some(instance.agents, 'agent')} and {some(instance.items, 'item')}"
    if roles.long:
        return f"one {'difference' if 'towards' in roles.of else 'value'} in each row, with {said}: {size}"
    layout = {
        "holder": "an agent and a holder in each row",
        "towards": "differences between two agents in each row",
    }
    how = "items in rows and agents in columns" if roles.rows == "items" else "agents in rows"
    stock = f" in {sum(instance.copies):,} copies" * any(count != 1 for count in instance.copies)
    return f"{layout.get(roles.paired or '', how)}: {size}{stock}; {said}"
