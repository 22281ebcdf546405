"""The rules that say which column names the rows of a wide table, and whether they are agents or items."""

import re
from collections.abc import Iterator

from fairsearch.formats.tables import headings
from fairsearch.formats.tables.cells import counts_up
from fairsearch.formats.tables.headings import KEYS, is_marked, is_metadata, is_own_word, numbered, words
from fairsearch.formats.tables.numbers import is_missing, is_numeric, is_value
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.table import NAMING, PAIRED, Table
from fairsearch.model.errors import InputError

_ROLES_BY_ROWS = {"items": {"item", "copies"}, "agents": {"agent", *PAIRED, "group", "weight", "order"}}


def recognise_a_survey(table: Table, roles: Roles) -> None:
    """`Timestamp,Email,car` comes from a form. One heading shows nothing, unless it stands above times."""
    edges = table.columns[:20] + table.columns[20:][-20:]
    signs = [k for k in edges if table.is_stamp(k) or is_metadata(table.heading(k))]
    if len(signs) > 1 or any(map(table.is_stamp, signs)):
        roles.survey = len(signs)


def names_of_the_rows(table: Table, roles: Roles) -> None:
    """In `car,seat,name`, the last column names the rows."""
    if flagged := _flagged(table):
        roles.rows, roles.label = roles.rows or f"{flagged}s", table.given[flagged]
        return
    if not roles.rows and "copies" in roles.of:
        roles.rows = "items"
    filled = [
        k
        for k in table.columns
        if k not in table.kept and (any(table.cells(k)) or table.heading(k) == "agent")
    ]
    columns = [k for k in filled if roles.rows == "items" or not table.is_stamp(k)]
    if not columns:
        return
    first = columns[0]
    roles.label = next(_candidates(table, roles, columns, first == filled[0]), None)
    if roles.label is None and table.header and counts_up(table.cells(first)) and not roles.survey:
        if table.role(first) != "item":
            raise InputError(
                f"{table.name(first)} could hold values or agents: if agents, use "
                f"{table.flag('agent', first)}; if values, use convert --columns agent=none"
            )
        roles.label = first
    elif roles.label in _numbered_agents(table, columns)[:1] and not _holds_ids(table, roles.label, True):
        table.doubts.append(
            f"took {table.name(roles.label)} for names; if values, use convert --columns agent=none"
        )


def agents_or_items(table: Table, roles: Roles) -> None:
    """In `item,Ann,Bo` the rows are items. Where nothing says so, they are agents."""
    roles.rows = roles.rows or ("items" if _has_items_in_rows(table, roles.label) else "agents")
    kind = roles.rows.removesuffix("s")
    if unused := {*roles.of, _flagged(table) or kind} - _ROLES_BY_ROWS[roles.rows]:
        raise InputError(f"columns: a table with {roles.rows} in its rows has no {min(unused)} column")
    if roles.label is not None:
        roles.of[kind] = roles.label
    elif paired := roles.of.keys() & {*PAIRED, "group"}:
        raise InputError(f"columns: a {min(paired)} column needs a column of agents' names")


def _flagged(table: Table) -> str | None:
    return next((role for role in ("agent", "item") if role in table.given), None)


def _candidates(table: Table, roles: Roles, columns: list[int], at_edge: bool) -> Iterator[int]:
    """The columns that could name the rows, the likeliest first. `at_edge` is false if times precede them."""
    role, heading, cells = table.role, table.heading, table.cells
    first, texts = columns[0], [k for k in columns if table.is_text(k)]
    distinct = [k for k in texts if all(cells(k)) and not table.repeats(k)]
    named = [k for k in texts if role(k) in NAMING] + [
        k for k in texts if headings.mark(heading(k)) == "name"
    ]
    worded = at_edge and not all(is_value(c) or is_missing(c) or c in "YNTF" for c in cells(first))
    aside = role(first) in ("time", "group", *PAIRED) or (not role(first) and table.repeats(first))

    if roles.rows != "items":  # car,seat,agent
        yield from (k for k in columns if role(k) == "agent" and is_own_word(heading(k)))
    if worded and not aside:  # Ann,5,1
        yield first
    yield from (k for k in named if k in distinct)  # car,seat,student
    if roles.survey:  # Timestamp,name,car, where someone has answered twice
        yield from named
        yield from filter(table.holds_addresses, texts)
    if worded and not (roles.survey and is_metadata(heading(first), in_survey=True)):  # group,car,seat
        yield first
    yield from (k for k in columns if _holds_ids(table, k, k in _leading(table, columns)))  # car,student_id
    yield from _numbered_agents(table, columns)  # person,car above 9,5
    if (roles.survey or table.header) and not any(map(is_numeric, table.header)):  # car,seat,kuka
        yield from distinct
    if roles.survey:  # Timestamp,kuka,car, where someone has answered twice
        yield from (k for k in texts if all(cells(k)) and not is_metadata(heading(k), in_survey=True))
    if len(texts) == 2 and len(columns) == 4 and not table.repeats(*texts):  # 0,Ann,car,6
        yield texts[0]
    if table.header and not heading(first):  # ,car,seat
        yield first
    if table.header[first : first + 2] == ["i", "j"] and table.repeats(first):  # i,j,car
        yield first
    yield from (k for k in columns if role(k) == "id")  # ID,car,seat


def _leading(table: Table, columns: list[int]) -> list[int]:
    """The first column and, if that may be an index, the next two."""
    return columns[: 1 if table.heading(columns[0]) else 3]


def _numbered_agents(table: Table, columns: list[int]) -> list[int]:
    headed = [k for k in _leading(table, columns) if table.role(k) == "agent"]
    return [k for k in headed if all(map(str.isdigit, table.cells(k))) and not table.repeats(k)]


def _holds_ids(table: Table, column: int, leading: bool) -> bool:
    heading, role = table.heading(column), table.role(column)
    plain = is_marked(heading) or is_own_word(heading) or headings.subject(heading) in KEYS
    if role in NAMING and plain and (role != "name" or leading):
        return True
    cells = [cell.removesuffix(".0") for cell in table.cells(column)] if role == "agent" else []
    long = all(re.fullmatch(r"\d{3,}", cell) and cell[-2:] != "00" for cell in cells)
    return role == "agent" and not table.repeats(column) and (counts_up(cells) or long)


def _has_items_in_rows(table: Table, label: int | None) -> bool:
    before = [] if label is None else [k for k in table.columns if k < label and is_marked(table.heading(k))]
    corners = [table.role(k) for k in [label, *before] if k is not None]
    if said := next((corner for corner in corners if corner in ("agent", "item")), None):
        return said == "item"
    across = [table.heading(k) for k in table.columns if k != label and table.role(k) != "copies"]
    if table.header and all(numbered(name) == "agent" and words(name)[0] == "agent" for name in across):
        return bool(across)
    down = [] if label is None else table.cells(label)
    return {*map(numbered, down)} == {"item"} and {*map(numbered, across)} != {"item"}
