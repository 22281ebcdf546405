"""Each column's role, decided once from the user's flags, then its heading and its cells."""

import re
from dataclasses import dataclass

from fairsearch.formats.tables.cells import counts_up
from fairsearch.formats.tables.headings import KEYS, is_marked, is_metadata, is_own_word, is_remark, words
from fairsearch.formats.tables.labels import find_label, has_items_in_rows, is_stamp, survey_signs
from fairsearch.formats.tables.numbers import is_missing, is_numeric, is_value
from fairsearch.formats.tables.table import OTHERS, PAIRED, Table
from fairsearch.model.errors import InputError, brief


@dataclass(frozen=True)
class Roles:
    """`rows` hold "agents", "items" or "values". `of` has the column of each role but values and other."""

    rows: str
    of: dict[str, int]
    values: list[int]
    other: list[int]

    @property
    def label(self) -> int | None:
        return self.of.get("item" if self.rows == "items" else "agent")

    @property
    def paired(self) -> str | None:
        """The role of the second column of agents, if there is one."""
        return next((role for role in PAIRED if role in self.of), None)


def decide(table: Table, rows: str | None) -> Roles:
    given = {role: column for role, column in table.given.items() if column is not None}
    long = rows == "values" or (rows is None and _is_long(table, _headed(table, given)))
    roles = _long(table, _headed(table, given)) if long else _wide(table, rows, given)
    if roles.of.keys() >= {*PAIRED}:
        raise InputError(f"row {table.top}: a table has a column 'holder' or 'towards', and not both")
    return roles


def _headed(table: Table, given: dict[str, int]) -> dict[str, int]:
    """The column for each role that the user or a heading names. Of an id and a name, the finer serves."""
    found = dict(given)
    # The second of each is a weaker word, which counts only where the first is not there.
    meanings = {"agent": ("agent", "name"), "item": ("item", "kind")}
    for role in (*KEYS, "copies"):
        for meaning in () if role in table.given else meanings.get(role, (role,)):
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


def _is_long(table: Table, found: dict[str, int]) -> bool:
    """Whether each row holds one value. An item may be called "room" or "points", so the cells must agree."""
    own = {table.role(k) for k in table.columns if is_own_word(table.heading(k))}
    own -= {"towards"} if "holder" in own else set()
    if "value" in table.given or {"agent", "item"} <= table.given.keys() or len(own & {*KEYS}) > 2:
        return True
    agent, item, valued = found.get("agent"), found.get("item"), "value" in found
    spare = [k for k in table.columns if k not in found.values() and table.heading(k)]
    named = item is not None and (
        table.is_text(item) or is_marked(table.heading(item)) or is_own_word(table.heading(item))
    )
    if agent is None:
        melted = any(table.heading(k) == "variable" and table.repeats(k) for k in spare)  # By pandas or R.
        keyed = named or (len(table.columns) == 3 and len(spare) == 1 and table.repeats(*spare))
        keyed = keyed or (item is not None and bool(_agent_candidates(table, item, spare)))
        return valued and (melted or (item is not None and table.repeats(item) and keyed))
    repeats = table.repeats(agent, *(found[role] for role in PAIRED if role in found))
    if item is None:
        return repeats and valued and len(spare) == 1
    if not valued:
        return repeats and (named or table.repeats(item))
    return repeats or (named and all(table.is_text(k) or table.role(k) for k in spare))


def _agent_candidates(table: Table, item: int, spare: list[int]) -> list[int]:
    """The columns that tell an item's rows apart, the likeliest first. None if some column names each row."""
    texts = [k for k in spare if table.is_text(k) and all(table.cells(k)) and not is_stamp(table, k)]
    if not all(map(table.repeats, texts)):
        return []
    keys = [k for k in texts if not table.repeats(item, k)]
    return sorted(keys, key=lambda k: (not table.holds_addresses(k), -len({*table.cells(k)})))


def _long(table: Table, found: dict[str, int]) -> Roles:
    for role in found.keys() & {*PAIRED} - table.given.keys() if {"agent", "item"} <= found.keys() else ():
        # If no agent values an item twice, an "owner" more likely says whose it is now.
        if not is_own_word(table.heading(found[role])) and not table.repeats(found["agent"], found["item"]):
            del found[role]
    spare = [k for k in table.columns if k not in found.values()]
    needed = [role for role in ("agent", "item", "value") if role not in found]
    if len(needed) == 3 and len(spare) in (3, 4):
        found |= zip(["agent", *["holder"] * (len(spare) - 3), "item", "value"], spare)
        needed, spare = [], []
    spare = [k for k in spare if table.heading(k)]
    for role in found.keys() - table.given.keys():
        for k in (k for k in spare if table.role(k) == role):
            if is_own_word(table.heading(k)) or (
                role == "value" and not is_own_word(table.heading(found[role]))
            ):
                raise InputError(
                    f"row {table.top}: {table.name(found[role])} or {table.name(k)} could hold the {role}s: "
                    f"say which, as in {table.flag(role, found[role])}"
                )
    candidates = _agent_candidates(table, found["item"], spare) if needed == ["agent"] else []
    if candidates and table.holds_addresses(candidates[0]):
        spare.sort(key=lambda k: k != candidates[0])
    elif needed and (len(needed) != len(spare) or (len(needed) > 1 and "value" in needed)):
        flag = table.flag("agent", candidates[0]) if candidates else f"convert --columns {needed[0]}=HEADING"
        raise InputError(f"row {table.top}: the column '{needed[0]}' is missing; name it with {flag}")
    for role in needed:
        found[role] = column = spare.pop(0)
        if role == "value" and table.role(column) == "rank":
            raise InputError(
                f"{table.name(column)} seems to hold ranks or costs, and values need more to be better: "
                f"convert them or, if they are values, use {table.flag(role, column)}"
            )
        table.doubts.append(
            f"took {table.name(column)} for the {role}s; {table.flag(role, column)} confirms it"
        )
    other = [k for k in spare if not _took_numbers(table, found, k, ("weight", "impact"))]
    for column in other:
        meaning = table.role(column)
        usable = meaning in ("copies", "group") and meaning not in found
        advice = "" if found.keys() & {*PAIRED} else table.pairs_advice(column, found["agent"])
        advice = advice or table.namesakes_advice(column, found["agent"])
        advice = f"; to use it: {table.flag(str(meaning), column)}" if usable else advice
        table.doubts.append(f"ignored {table.name(column)}{advice}")
    return Roles("values", found, [found["value"]], other)


def _took_numbers(table: Table, found: dict[str, int], column: int, roles: tuple[str, ...]) -> bool:
    """Take a column `weight` or `impact` for just that. Earlier releases did not, so it gets a warning."""
    role = table.heading(column).lower().removesuffix("s")
    if role not in roles or role in found | table.given or column in table.kept or "agent" not in found:
        return False
    pairs = {pair for pair in zip(table.cells(found["agent"]), table.cells(column)) if all(pair)}
    positive = all(is_numeric(cell) and cell.strip("0.,")[:1] not in "-" for _, cell in pairs)
    if table.kind(column) != "numbers" or (
        role == "weight" and not (positive and len(dict(pairs)) == len(pairs))
    ):
        return False
    found[role] = column
    table.doubts.append(
        f"took {table.name(column)} for the {role}s, which {table.flag(role, column)} confirms; "
        f"if it is not, use {table.flag('skip' if 'value' in found else 'keep', column)}"
    )
    return True


def _wide(table: Table, rows: str | None, found: dict[str, int]) -> Roles:
    named = {" ".join(words(heading)) for heading in table.header}
    if not (table.given or table.kept or rows) and (named >= {"source", "target"} or named >= {"from", "to"}):
        raise InputError(
            f"row {table.top}: these are the columns of a network, which generate network --graph reads; "
            "if they are not, say what they hold with convert --columns"
        )
    settled = next((role for role in ("agent", "item") if role in table.given), None)
    rows = rows or (f"{settled}s" if settled else "items" if "copies" in found else None)
    survey = survey_signs(table)
    label = table.given[settled] if settled else find_label(table, rows, survey > 0)
    rows = rows or ("items" if has_items_in_rows(table, label) else "agents")
    allowed = {"item", "copies"} if rows == "items" else {"agent", *PAIRED, "group", "weight", "order"}
    if unused := {*found, settled or rows[:-1]} - allowed:
        raise InputError(f"columns: a table with {rows} in its rows has no {min(unused)} column")
    if label is None and (paired := found.keys() & {*PAIRED, "group"}):
        raise InputError(f"columns: a {min(paired)} column needs a column of agents' names")
    found |= {} if label is None else {rows[:-1]: label}
    if rows == "agents" and label is not None and not table.given.keys() & {*PAIRED}:
        found |= {str(table.role(k)): k for k in reversed(table.columns) if _is_paired(table, k, label)}
    taken = {*found.values()}
    columns = [k for k in table.columns if k not in taken and not _took_numbers(table, found, k, ("weight",))]
    why = {k: reason for k in columns if (reason := _why_other(table, k, label, survey)) is not None}
    if any(table.kind(k) == "numbers" for k in columns if k not in why):
        answers = [k for k in columns if table.kind(k) == "truths" and k not in table.kept]
        why = {
            k: "yes or no" for k in answers if not {*map(str.lower, table.cells(k))} & {"true", "false"}
        } | why
    values = [k for k in columns if k not in why]
    if not values and (why or table.header[:1] != ["agent"]):
        seen = "".join(f"; {table.name(k)} holds {brief(max(table.cells(k)))}" for k in [*why][-1:])
        raise InputError(f"found no table of numbers, by agent and item{seen}")
    roles = Roles(rows, found, values, sorted(why))
    for column in filter(why.get, roles.other):
        advice = _advice(table, column, why[column], roles)
        table.doubts.append(f"ignored {table.name(column)}, which holds {why[column]}{advice}")
    return roles


def _is_paired(table: Table, column: int, label: int) -> bool:
    """Whether the column names a second agent. With one row for each agent, an "owner" is likely a remark."""
    if table.role(column) not in PAIRED or column == label:
        return False
    cells, agents = {*table.cells(column)} - {"", OTHERS}, {*table.cells(label)}
    if not table.repeats(label) and not (is_own_word(table.heading(column)) and cells & agents):
        return table.heading(column).lower() == "towards" and table.is_text(column)
    return bool(cells) and (cells <= agents or table.is_text(column))


def _why_other(table: Table, column: int, label: int | None, survey: int) -> str | None:
    """What the column holds in place of values, if anything. An index needs no word."""
    heading, role, kind = table.heading(column), table.role(column), table.kind(column)
    cells, remark = table.cells(column), is_remark(heading)
    if column in table.kept:
        return None
    before = table.header and column < (label or 0) and all(map(str.isdigit, cells))
    if before and ((not heading and not table.repeats(column)) or (heading == "X" and counts_up(cells))):
        return ""  # R heads with X an index that it has read back.
    if kind == "times" or is_stamp(table, column):
        return "times"
    if survey and (is_metadata(heading, survey > 2) or (kind == "nothing" and not table.has_blank)):
        return "no answers" if kind == "nothing" else "a survey's own data"
    texts = [cell for cell in {*cells} if kind != "truths" and not is_value(cell) and not is_missing(cell)]
    described = remark or role in ("time", "agent", "item", "name") or heading.endswith("?")
    # A slip such as "5ish" or "#REF!" must not cost an item.
    worded = kind == "words" and len(cells) > 1 and not any(map(is_numeric, cells))
    worded = worded and 2 * sum(bool(re.match(r"\W{0,2}\d|#[A-Z]", cell)) for cell in texts) < len(texts)
    if worded or (texts and remark) or (described and kind in ("words", "nothing")):
        return "no numbers"
    ids = (is_marked(heading) and role not in ("copies", "value", "name")) or role in ("id", "group")
    return "ids" if ids and label is not None else None


def _advice(table: Table, column: int, why: str, roles: Roles) -> str:
    """How to use a column that was left out."""
    cells, label = table.cells(column), roles.of.get("agent")
    if table.role(column) == "group":
        return f"; if groups share a bundle, use {table.flag('group', column)}"
    pairs = label is not None and not roles.paired and why in ("no numbers", "ids")
    if pairs and (advice := table.pairs_advice(column, roles.of["agent"])):
        return advice
    if table.kind(column) == "truths" or (table.kind(column) != "times" and all(map(is_numeric, cells))):
        return f"; if it holds values, use {table.flag('keep', column)}"
    if not all(cells) or table.repeats(column) or (why == "times" and roles.label is not None):
        return ""
    kinds = ["agent", "item"] if roles.label is None else [roles.rows[:-1]]
    return "".join(f"; if it names the {kind}s, use {table.flag(kind, column)}" for kind in kinds)
