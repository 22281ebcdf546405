"""The rules for a long table, in which each row holds one value."""

from fairsearch.formats.tables import advice
from fairsearch.formats.tables.headings import KEYS, is_marked, is_own_word
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.rules.wide import take_numbers
from fairsearch.formats.tables.table import PAIRED, Table
from fairsearch.model.errors import InputError

_NEEDED = ("agent", "item", "value")
# The second of each is a weaker word, which counts only where the first is not there.
_MEANINGS = {"agent": ("agent", "name"), "item": ("item", "kind")}


def one_value_in_each_row(table: Table, roles: Roles) -> None:
    """`student,course,points` is a long table, if a student has several rows."""
    if not roles.rows and (_is_called_long(table) or _looks_long(table, _headed(table, roles))):
        roles.rows = "values"


def roles_by_heading(table: Table, roles: Roles) -> None:
    """In `student,course,points`, the headings name the agent, the item and the value."""
    found = _headed(table, roles)
    # If no agent values an item twice, an "owner" more likely says whose it is now.
    if {"agent", "item"} <= found.keys() and not table.repeats(found["agent"], found["item"]):
        for role in PAIRED:
            if role in found and role not in table.given and not is_own_word(table.heading(found[role])):
                del found[role]
    roles.of = found


def roles_by_position(table: Table, roles: Roles) -> None:
    """With --rows values, `Ann,car,5` is agent, item and value. Of four, the second is the holder."""
    columns = roles.open_columns(table)
    if roles.of.keys().isdisjoint(_NEEDED) and len(columns) in (3, 4):
        roles.of |= zip(_NEEDED if len(columns) == 3 else ("agent", "holder", "item", "value"), columns)


def refuse_two_columns_for_a_role(table: Table, roles: Roles) -> None:
    """In `agent,item,bid,score`, either of two columns could hold the values."""
    for role, chosen in roles.of.items():
        unsure = role == "value" and not is_own_word(table.heading(chosen))
        for k in _spare(table, roles):
            if (
                role not in table.given
                and table.role(k) == role
                and (unsure or is_own_word(table.heading(k)))
            ):
                raise InputError(
                    f"row {table.top}: {table.name(chosen)} or {table.name(k)} could hold the {role}s: "
                    f"say which, as in {table.flag(role, chosen)}"
                )


def agents_by_address(table: Table, roles: Roles) -> None:
    """In `paper,title,email,preference`, the e-mail addresses are the agents."""
    column = _likeliest_agents(table, roles.of)
    if column is not None and table.holds_addresses(column):
        _guess(table, roles, "agent", column)


def roles_by_elimination(table: Table, roles: Roles) -> None:
    """In `agent,variable,value`, the one column that is left holds the items."""
    missing, spare = [role for role in _NEEDED if role not in roles.of], _spare(table, roles)
    if missing and (len(missing) != len(spare) or (len(missing) > 1 and "value" in missing)):
        column = _likeliest_agents(table, roles.of)
        flag = f"convert --columns {missing[0]}=HEADING" if column is None else table.flag("agent", column)
        raise InputError(f"row {table.top}: the column '{missing[0]}' is missing; name it with {flag}")
    for role, column in zip(missing, spare):
        if role == "value" and table.role(column) == "rank":
            raise InputError(
                f"{table.name(column)} seems to hold ranks or costs, and values need more to be better: "
                f"convert them or, if they are values, use {table.flag(role, column)}"
            )
        _guess(table, roles, role, column)
    roles.label, roles.values = roles.of["agent"], [roles.of["value"]]


def weights_and_impact(table: Table, roles: Roles) -> None:
    """In `agent,item,value,weight,impact`, the last two columns hold what they say."""
    take_numbers(table, roles, ("weight", "impact"))


def leave_out_the_rest(table: Table, roles: Roles) -> None:
    """In `agent,item,value,notes`, the notes are left out."""
    for column in _spare(table, roles):
        roles.other[column] = "other data"
        table.doubts.append(f"ignored {table.name(column)}{advice.on_spare_column(table, roles, column)}")


def _spare(table: Table, roles: Roles) -> list[int]:
    return [k for k in roles.open_columns(table) if table.heading(k)]


def _guess(table: Table, roles: Roles, role: str, column: int) -> None:
    roles.of[role] = column
    table.doubts.append(f"took {table.name(column)} for the {role}s; {table.flag(role, column)} confirms it")


def _headed(table: Table, roles: Roles) -> dict[str, int]:
    """The column for each role that the user or a heading names. Of an id and a name, the finer serves."""
    found = dict(roles.of)
    for role in (*KEYS, "copies"):
        for meaning in () if role in table.given else _MEANINGS.get(role, (role,)):
            columns = [k for k in table.columns if table.role(k) == meaning]
            own = [k for k in columns if is_own_word(table.heading(k))]
            if role == "copies" or own:
                columns = own
            elif role in PAIRED and "agent" in found:
                columns = [k for k in columns if {*table.cells(k)} & {*table.cells(found["agent"])}]
            if columns:
                found[role] = max(columns, key=lambda k: (len({*table.cells(k)}), table.is_text(k)))
                break
    return found


def _is_called_long(table: Table) -> bool:
    """Whether the flags say so, or three headings in the manual's own words."""
    own = {table.role(k) for k in table.columns if is_own_word(table.heading(k))}
    if "holder" in own:
        own.discard("towards")
    return "value" in table.given or {"agent", "item"} <= table.given.keys() or len(own & {*KEYS}) > 2


def _looks_long(table: Table, found: dict[str, int]) -> bool:
    """An item may be called "room" or "points", so the cells must agree with the headings."""
    agent, item, valued = found.get("agent"), found.get("item"), "value" in found
    spare = [k for k in table.columns if k not in found.values() and table.heading(k)]
    items_named = item is not None and (
        table.is_text(item) or is_marked(table.heading(item)) or is_own_word(table.heading(item))
    )
    if agent is None:
        if valued and any(table.heading(k) == "variable" and table.repeats(k) for k in spare):
            return True  # pandas or R has melted a wide table.
        if not valued or item is None or not table.repeats(item):
            return False
        third_repeats = len(table.columns) == 3 and len(spare) == 1 and table.repeats(*spare)
        return items_named or third_repeats or _likeliest_agents(table, found) is not None
    agents_repeat = table.repeats(agent, *(found[role] for role in PAIRED if role in found))
    if item is None:
        return agents_repeat and valued and len(spare) == 1
    if not valued:
        return agents_repeat and (items_named or table.repeats(item))
    return agents_repeat or (items_named and all(table.is_text(k) or table.role(k) for k in spare))


def _likeliest_agents(table: Table, found: dict[str, int]) -> int | None:
    """If only the agents are missing, the column that best tells an item's rows apart."""
    if [role for role in _NEEDED if role not in found] != ["agent"]:
        return None
    spare = [k for k in table.columns if k not in found.values() and table.heading(k)]
    texts = [k for k in spare if table.is_text(k) and all(table.cells(k)) and not table.is_stamp(k)]
    if not all(map(table.repeats, texts)):  # Some column names each row.
        return None
    keys = [k for k in texts if not table.repeats(found["item"], k)]
    return max(keys, key=lambda k: (table.holds_addresses(k), len({*table.cells(k)})), default=None)
