"""The ends of messages about a table: which flag would give the reading that the user may have meant."""

from fairsearch.formats.tables.numbers import is_numeric
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.table import OTHERS, Table


def on_left_out_column(table: Table, roles: Roles, column: int) -> str:
    """How to use a column that was left out of a wide table."""
    cells, content = table.cells(column), roles.other[column]
    if table.role(column) == "group":
        return f"; if groups share a bundle, use {table.flag('group', column)}"
    may_name_agents = not roles.paired and content in ("no numbers", "ids")
    if may_name_agents and (pairs := on_pairs(table, column, roles.of.get("agent"))):
        return pairs
    if table.kind(column) == "truths" or (table.kind(column) != "times" and all(map(is_numeric, cells))):
        return f"; if it holds values, use {table.flag('keep', column)}"
    if not all(cells) or table.repeats(column) or (content == "times" and roles.label is not None):
        return ""
    kinds = ["agent", "item"] if roles.label is None else [roles.rows[:-1]]
    return "".join(f"; if it names the {kind}s, use {table.flag(kind, column)}" for kind in kinds)


def on_spare_column(table: Table, roles: Roles, column: int) -> str:
    """How to use a column that was left out of a long table."""
    role = table.role(column)
    if role in ("copies", "group") and role not in roles.of:
        return f"; to use it: {table.flag(role, column)}"
    pairs = "" if roles.paired else on_pairs(table, column, roles.label)
    return pairs or on_namesakes(table, column, roles.of["agent"])


def on_namesakes(table: Table, column: int, agents: int) -> str:
    """Advice, if the column has more e-mail addresses than there are agents' names."""
    if not table.holds_addresses(column) or len({*table.cells(column)}) <= len({*table.cells(agents)}):
        return ""
    return f"; if each address is an agent, use {table.flag('agent', column)}"


def on_pairs(table: Table, column: int, agents: int | None) -> str:
    """Advice, if the column holds the agents' names. An agent's own differences are 0."""
    if agents is None:
        return ""
    seconds, firsts = table.cells(column), table.cells(agents)
    strangers = {*seconds} - {*firsts, "", OTHERS}
    if 2 * len(strangers) >= len({*seconds} - {""}) or any(map(is_numeric, strangers)):
        return ""
    own = (row for (_, row), first, second in zip(table.body, firsts, seconds) if first == second)
    valued = any(
        cell.strip("0.") and is_numeric(cell) for row in own for cell in row[max(column, agents) + 1 :]
    )
    advice = [
        f"if the values are differences towards {table.name(column)}, use {table.flag('towards', column)}",
        f"if {table.name(column)} says who holds the items, use {table.flag('holder', column)}",
    ]
    return "; " + "; ".join(advice[:: -1 if valued else 1])


def on_repeats(table: Table, roles: Roles) -> str:
    """For an agent with two rows: what else would tell the rows apart."""
    known = [roles.of[role] for role in ("agent", roles.paired) if role]
    columns = [k for k in sorted([*roles.other, *roles.values]) if table.heading(k) or k > known[0]][:20]
    keys = [k for k in columns if not table.is_stamp(k) and not table.repeats(*known, k)]
    pairs = (on_pairs(table, k, known[0]) for k in columns[:4] if not roles.paired and k > known[0])
    advice = next(filter(None, pairs), "")
    if len(columns) == 2 and columns[0] in keys and not (advice and table.is_text(columns[0])):
        advice += f"; if each row holds one value, use convert --columns agent={known[0] + 1}"
        advice += f",item={columns[0] + 1},value={columns[1] + 1}"
    elif not advice and not roles.paired:
        advice = _on_bids(table, roles, keys)
    names = [k for k in keys if k in roles.other and not table.repeats(k) and not roles.paired]
    others = "".join(f" or, if they are two people, use {table.flag('agent', k)}" for k in names[-1:])
    return advice or f": delete the row that does not count{others}"


def _on_bids(table: Table, roles: Roles, keys: list[int]) -> str:
    """For a list of bids: several rows repeat a name, and a column whose cells recur tells them apart."""
    label = roles.of["agent"]
    values = sorted(roles.values, key=lambda k: (table.role(k) != "value", -k))
    recurring = [k for k in keys if k not in values[:1] and table.repeats(k) and all(table.cells(k))]
    if not values or not recurring or len(table.body) - len({*table.cells(label)}) < 2:
        return ""
    other = max(recurring, key=lambda k: (table.holds_addresses(k), table.is_text(k)))
    swapped = table.holds_addresses(other) or table.role(other) in ("agent", "name")
    agent, item = (other, label) if swapped else (label, other)
    return (
        f"; if each row holds one value, use convert --columns agent={agent + 1},item={item + 1},"
        f"value={values[0] + 1}; if not, delete the rows that do not count"
    )
