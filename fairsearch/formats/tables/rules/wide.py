"""The rules for the columns of a wide table, which has a column for each item or for each agent."""

import re

from fairsearch.formats.tables import advice
from fairsearch.formats.tables.cells import counts_up
from fairsearch.formats.tables.headings import is_marked, is_metadata, is_own_word, is_remark, words
from fairsearch.formats.tables.numbers import is_missing, is_numeric, is_value
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.table import OTHERS, PAIRED, Table
from fairsearch.model.errors import InputError, brief


def refuse_a_network(table: Table, roles: Roles) -> None:
    """`source,target,weight` is a list of ties, and no instance."""
    named = {" ".join(words(heading)) for heading in table.header}
    flagged = table.given or table.kept or roles.rows
    if not flagged and (named >= {"source", "target"} or named >= {"from", "to"}):
        raise InputError(
            f"row {table.top}: these are the columns of a network, which generate network --graph reads; "
            "if they are not, say what they hold with convert --columns"
        )


def second_agent(table: Table, roles: Roles) -> None:
    """In `agent,holder,car,seat`, each row is about two agents."""
    if roles.rows == "agents" and roles.label is not None and table.given.keys().isdisjoint(PAIRED):
        for column in reversed(table.columns):
            if table.role(column) in PAIRED and _names_agents(table, column, roles.label):
                roles.of[str(table.role(column))] = column


def weights(table: Table, roles: Roles) -> None:
    """In `agent,weight,car,seat`, the second column holds the weights."""
    take_numbers(table, roles, ("weight",))


def leave_out_an_index(table: Table, roles: Roles) -> None:
    """In `,name,car,seat`, pandas has numbered the rows. R heads with X an index that it has read back."""
    for column in _unconfirmed(table, roles):
        heading, cells = table.heading(column), table.cells(column)
        before = table.header and column < (roles.label or 0) and all(map(str.isdigit, cells))
        if before and ((not heading and not table.repeats(column)) or (heading == "X" and counts_up(cells))):
            roles.other[column] = "an index"


def leave_out_times(table: Table, roles: Roles) -> None:
    """In `Timestamp,name,car`, the first column says when each row was written."""
    for column in _unconfirmed(table, roles):
        if table.kind(column) == "times" or table.is_stamp(column):
            roles.other[column] = "times"


def leave_out_survey_data(table: Table, roles: Roles) -> None:
    """In `StartDate,Progress,name,car`, the progress is the survey tool's own."""
    for column in _unconfirmed(table, roles) if roles.survey else ():
        empty = table.kind(column) == "nothing"
        if is_metadata(table.heading(column), roles.survey > 2) or (empty and table.reading.blank is None):
            roles.other[column] = "no answers" if empty else "a survey's own data"


def leave_out_words(table: Table, roles: Roles) -> None:
    """In `agent,car,notes`, the notes are no values."""
    for column in _unconfirmed(table, roles):
        heading, kind, cells = table.heading(column), table.kind(column), table.cells(column)
        texts = [
            cell for cell in {*cells} if kind != "truths" and not is_value(cell) and not is_missing(cell)
        ]
        # A slip such as "5ish" or "#REF!" must not cost an item.
        slips = [cell for cell in texts if re.match(r"\W{0,2}\d|#[A-Z]", cell)]
        worded = kind == "words" and len(cells) > 1 and not any(map(is_numeric, cells))
        remark = is_remark(heading)
        described = remark or table.role(column) in ("time", "agent", "item", "name") or heading.endswith("?")
        if (
            (worded and 2 * len(slips) < len(texts))
            or (remark and texts)
            or (described and kind in ("words", "nothing"))
        ):
            roles.other[column] = "no numbers"


def leave_out_ids(table: Table, roles: Roles) -> None:
    """In `name,student_id,car`, the names are enough."""
    for column in _unconfirmed(table, roles) if roles.label is not None else ():
        role = table.role(column)
        marked = is_marked(table.heading(column)) and role not in ("copies", "value", "name")
        if marked or role in ("id", "group"):
            roles.other[column] = "ids"


def leave_out_yes_or_no(table: Table, roles: Roles) -> None:
    """In `Ann,6,4,yes`, the last cell answers some other question. TRUE and FALSE stay, with a doubt."""
    if "numbers" in map(table.kind, roles.open_columns(table)):
        for column in _unconfirmed(table, roles):
            if table.kind(column) == "truths" and not {*map(str.lower, table.cells(column))} & {
                "true",
                "false",
            }:
                roles.other[column] = "yes or no"


def the_rest_are_values(table: Table, roles: Roles) -> None:
    """In `agent,car,seat`, the last two columns hold values."""
    roles.values, roles.other = roles.open_columns(table), dict(sorted(roles.other.items()))
    if not roles.values and (roles.other or table.header[:1] != ["agent"]):
        seen = "".join(f"; {table.name(k)} holds {brief(max(table.cells(k)))}" for k in [*roles.other][-1:])
        raise InputError(f"found no table of numbers, by agent and item{seen}")
    for column, content in roles.other.items():
        if content != "an index":
            remedy = advice.on_left_out_column(table, roles, column)
            table.doubts.append(f"ignored {table.name(column)}, which holds {content}{remedy}")


def refuse_holder_with_towards(table: Table, roles: Roles) -> None:
    """`agent,holder,towards,car` would be in two models at once."""
    if roles.of.keys() >= {*PAIRED}:
        raise InputError(f"row {table.top}: a table has a column 'holder' or 'towards', and not both")


def take_numbers(table: Table, roles: Roles, wanted: tuple[str, ...]) -> None:
    """Take a column `weight` or `impact` for just that. Earlier releases did not, so it gets a warning."""
    for column in _unconfirmed(table, roles) if "agent" in roles.of else ():
        role = table.heading(column).lower().removesuffix("s")
        if role not in wanted or role in roles.of | table.given or table.kind(column) != "numbers":
            continue
        if role == "impact" or _could_be_weights(table, column, roles.of["agent"]):
            roles.of[role] = column
            table.doubts.append(
                f"took {table.name(column)} for the {role}s, which {table.flag(role, column)} confirms; "
                f"if it is not, use {table.flag('skip' if roles.long else 'keep', column)}"
            )


def _could_be_weights(table: Table, column: int, agents: int) -> bool:
    """Whether each agent has one positive number."""
    pairs = {pair for pair in zip(table.cells(agents), table.cells(column)) if all(pair)}
    positive = all(is_numeric(cell) and cell.strip("0.,")[:1] not in "-" for _, cell in pairs)
    return positive and len(dict(pairs)) == len(pairs)


def _unconfirmed(table: Table, roles: Roles) -> list[int]:
    """The open columns, less those that the user says hold values."""
    return [k for k in roles.open_columns(table) if k not in table.kept]


def _names_agents(table: Table, column: int, label: int) -> bool:
    """With one row for each agent, an "owner" is more likely a remark."""
    cells, agents = {*table.cells(column)} - {"", OTHERS}, {*table.cells(label)}
    if column == label:
        return False
    if not table.repeats(label) and not (is_own_word(table.heading(column)) and cells & agents):
        return table.heading(column).lower() == "towards" and table.is_text(column)
    return bool(cells) and (cells <= agents or table.is_text(column))
