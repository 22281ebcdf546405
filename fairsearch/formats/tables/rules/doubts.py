"""Doubts about a table's layout and its columns. A doubt is dropped once the user has settled it."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations

from fairsearch.formats.tables import advice, headings
from fairsearch.formats.tables.cells import are_ids, counts_up
from fairsearch.formats.tables.headings import data_kind, is_metadata, mentioned, numbered, role, words
from fairsearch.formats.tables.numbers import is_numeric, unit
from fairsearch.formats.tables.roles import Content, Roles
from fairsearch.formats.tables.table import PAIRED, Table

_LEAST_SPARSE_ROWS = 6


def header_may_be_values(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """`5,x` above `1,7` may be a row of values with a slip."""
    if table.reading.header is None and table.header and roles.label is None:
        numbers = [k for k in roles.values if is_numeric(table.header[k])]
        if 2 * len(numbers) >= len(roles.values):
            yield f"row {table.top} was read as the header; if it holds values, use convert --no-header"


def first_row_may_be_a_header(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """`0,1,2` and `101,102,103` may number the items."""
    if table.reading.header is None and not table.header and len(table.body) > 1:
        first = [table.cells(k)[0] for k in roles.values]
        rest = (value for line in content.values[roles.across].values() for value in [*line.values()][1:])
        if (counts_up(first) and (first[0] == "0" or len(first) > 2)) or are_ids(first, rest):
            yield (
                f"the first row, {first[0]}, {first[1]}, ..., may be a header, but was read as values: "
                "say which with convert --header or --no-header"
            )


def table_may_be_long(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """`i,j,value` may be three items, or an agent, an item and a value."""
    meanings = [table.role(k) for k in _used(roles)]
    valued = len(meanings) in (3, 4) and "value" in meanings and roles.rows != "items"
    headed = valued and (roles.label is None or "item" in meanings or "kind" in meanings)
    if _layout_is_guessed(table, roles) and (headed or _is_keyed(table, roles.label, roles.values)):
        content.may_be_long = True
        yield (
            "each column was read as an item, but each row may hold one value, after the ids of an agent "
            "and an item: say which with convert --rows agents or --rows values"
        )


def rows_may_be_items(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """In `room,Ann,Bo`, a room may receive or be received."""
    guessed = _layout_is_guessed(table, roles) and roles.rows == "agents" and not roles.survey
    if guessed and not content.may_be_long and _may_be_items(table, roles.label, roles.values):
        yield "the rows were read as agents, but may be items: use convert --rows items or --rows agents"


def heading_suggests_ranks(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """Under `1st choice` or `cost`, less is better."""
    ranks = [k for k in _used(roles) if role(table.heading(k)) == "rank"]
    if roles.across == "agent":  # Such an agent has a warning of its own.
        ranks = [k for k in ranks if not data_kind(table.heading(k), "agent")]
    if ranks and table.kept.isdisjoint(ranks) and not content.may_be_long:
        yield (
            f"{table.name(ranks[0])} suggests ranks or costs, but greater numbers were read as better: "
            f"convert them to values, or use {table.flag('keep', ranks[0])} if they are"
        )


def column_may_be_other_data(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """In `name,badge,car`, the badges may be ids. A column whose name gives it away has its own warning."""
    if content.may_be_long:
        return
    suspects = {
        *_headed_as_other_data(table, roles),
        *_marked_unlike_the_others(table, roles),
        *_numbered_like_ids(table, roles, content),
        *_outside_the_questions(table, roles),
        *_truths_among_numbers(table, roles),
    }
    use = roles.rows.removesuffix("s") if roles.label is None and not roles.survey else "skip"
    for column in roles.values:
        pairs = advice.on_pairs(table, column, roles.label) if table.role(column) in PAIRED else ""
        doubted = (pairs or column in suspects) and column not in table.kept
        if doubted and not data_kind(table.heading(column), roles.across):
            remedy = pairs or f": use {table.flag(use, column)}"
            yield (
                f"{table.name(column)} was read as values, but may hold ids or other data{remedy}; "
                f"if it is right, use {table.flag('keep', column)}"
            )


def preferences_may_be_ranks(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """Under `preference`, each agent has the numbers 1, 2, 3 and so on."""
    column = roles.of["value"]
    ranks = (sorted(filter(None, line.values())) for line in content.lines.values())
    headed = "value" not in table.given and words(table.heading(column)) in (["preference"], ["preferences"])
    if headed and all(len(own) > 1 and own == list(range(1, len(own) + 1)) for own in ranks):
        yield (
            f"{table.name(column)} may hold ranks, but greater numbers were read as better: "
            f"convert them to values, or use {table.flag('value', column)} if they are"
        )


def _headed_as_other_data(table: Table, roles: Roles) -> Iterator[int]:
    """`student`, `Time taken` or `Quantity`."""
    for column in roles.values:
        heading, meaning = table.heading(column), table.role(column)
        of_rows = meaning == "agent" or headings.subject(heading) == roles.rows.removesuffix("s")
        if (
            of_rows
            or is_metadata(heading, roles.survey > 0)
            or (meaning == "copies" and roles.across == "item")
        ):
            yield column


def _marked_unlike_the_others(table: Table, roles: Roles) -> list[int]:
    """A currency, or in a survey a word such as "seconds", that most other columns lack."""
    marks = {k: headings.survey_words(table.heading(k)) if roles.survey else set() for k in roles.values}
    for k in roles.values:
        if {*map(unit, {*table.cells(k)})} - {"", "%"}:
            marks[k].add("currency")
    usual = {mark for mark, n in Counter(chain(*marks.values())).items() if 2 * n > len(marks)}
    return [k for k in roles.values if marks[k] - usual]


def _numbered_like_ids(table: Table, roles: Roles, content: Content) -> Iterator[int]:
    """1, 2, 3, 4 in the first column, or 1041 and 1077 among small numbers."""
    lines = content.values[roles.across].values()
    for position, column in enumerate(roles.values):
        cells = table.cells(column)
        others = (value for k, line in enumerate(lines) if k != position for value in line.values())
        counted = position == 0 and counts_up(cells) and (len(cells) > 3 or column < (roles.label or 0))
        if counted or are_ids(cells, others):
            yield column


def _outside_the_questions(table: Table, roles: Roles) -> list[int]:
    """A survey asks about its items after the name, under like headings such as Q2_1 and Q2_2."""
    stems = {k: "".join(words(table.heading(k))[:1]) for k in roles.values if roles.survey}
    usual = [stem for stem, count in Counter(stems.values()).most_common(1) if 2 * count > len(stems) > 2]
    return [k for k, stem in stems.items() if k < (roles.label or 0) or (usual and stem not in usual)]


def _truths_among_numbers(table: Table, roles: Roles) -> list[int]:
    if "numbers" not in map(table.kind, roles.values):
        return []
    return [k for k in roles.values if table.kind(k) == "truths"]


def _used(roles: Roles) -> list[int]:
    return roles.values if roles.label is None else [roles.label, *roles.values]


def _layout_is_guessed(table: Table, roles: Roles) -> bool:
    return not (table.reading.rows or table.given.keys() & {"agent", "item", "copies"} or roles.paired)


def _may_be_items(table: Table, label: int | None, columns: list[int]) -> bool:
    """Whether the corner fails to say that the rows are agents, or the names suggest that they are not."""
    corner = table.role(columns[0] if label is None else label)
    across = [table.heading(k) for k in columns]
    if label is not None and corner == "agent":
        return False
    if corner == "item" or {*map(numbered, across)} == {"agent"} or "copies" in map(table.role, columns):
        return True
    if label is None:
        return False
    heading, down = table.heading(label), table.cells(label)
    known = corner in ("id", "name", "group") or headings.mark(heading) or is_metadata(heading)
    known = known or not heading or "agent" in mentioned(heading) or {*map(numbered, down)} == {"agent"}
    people = all(map(str.istitle, across)) and all(name.islower() and name.isalpha() for name in down)
    things = corner == "kind" or {*map(numbered, down)} == {"kind"} or mentioned(heading) == {"item"}
    return bool(not known or people or things)


def _is_keyed(table: Table, label: int | None, columns: list[int]) -> bool:
    """Whether all columns but one are ids that run through their combinations."""
    if len(columns) not in (3, 4) or len(table.body) < 3 or (label is not None and table.heading(label)):
        return False
    for keys in combinations(columns, len(columns) - 1):
        cells = [table.cells(k) for k in keys]
        if not all(cell.isdecimal() and len(cell) < 20 for column in cells for cell in column):
            continue
        sizes, rows = [len(set(column)) for column in cells], [tuple(map(int, row)) for row in zip(*cells)]
        counted = counts_up(list(dict.fromkeys(cells[0]))) and keys[0] == columns[0]
        ordered = (counted or len(rows) >= _LEAST_SPARSE_ROWS) and rows == sorted(rows)
        full = math.prod(sizes) == len(rows) > max(sizes)
        if 1 < sizes[0] < len(rows) and not table.repeats(*keys) and (ordered or full):
            return True
    return False
