"""What may be wrong with a table that could be read. A doubt is dropped once the user has settled it."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations
from typing import Any

from fairsearch.formats.tables import headings
from fairsearch.formats.tables.cells import MISSING_NAMES, are_ids, counts_up
from fairsearch.formats.tables.headings import data_kind, is_metadata, mentioned, numbered, role, words
from fairsearch.formats.tables.labels import is_stamp, survey_signs
from fairsearch.formats.tables.numbers import is_numeric, unit
from fairsearch.formats.tables.reading import Reading
from fairsearch.formats.tables.roles import Roles
from fairsearch.formats.tables.table import OTHERS, PAIRED, Table
from fairsearch.model.errors import InputError, brief
from fairsearch.model.numbers import Exact

# Values by (agent, second agent) and item.
Lines = dict[tuple[str, str], dict[str, Exact]]

_TOTALS = ("total", "totals", "sum", "grand total")
_USES = {"copies": "copies", "weights": "weight"}
_LEAST_SPARSE_ROWS = 6
# Sums in small numbers come about by chance.
_LEAST_PRODUCT_OF_SUMS = 50


def check(
    table: Table, roles: Roles, reading: Reading, lines: Lines, agents: dict[str, str], items: dict[str, str]
) -> None:
    """Add to the table's doubts. `agents` and `items` have each name's place."""
    by_agent: dict[str, dict[Any, Exact]] = {agent: {} for agent in agents}
    by_item: dict[str, dict[Any, Exact]] = {item: {} for item in items}
    for key, line in lines.items():
        by_agent[key[0]] |= {(key[1], x): value for x, value in line.items()} if key[1] else line
        for x, value in line.items():
            by_item[x][key] = value
    wide = roles.rows != "values"
    # Two names that both value holding one item, or are both envied, are two agents.
    envied = roles.paired == "towards"
    sure = {j: {""} if envied else {*line} for (i, j), line in lines.items() if envied or i == j}
    if wide and items:
        table.doubts += _of_layout(table, roles, reading, by_agent if roles.rows == "items" else by_item)
    elif items and "value" not in table.given:
        table.doubts += _of_rankings(table, roles.values[0], lines)
    for kind, places, values in (("agent", agents, by_agent), ("item", items, by_item)):
        if kind in roles.of or (table.header and roles.rows != f"{kind}s"):
            table.doubts += _of_names(table, kind, places, values, wide)
        if not wide or (roles.paired and kind == "agent"):
            table.doubts += _of_spellings(table, kind, places, values, sure)
    if roles.paired and len(agents) > 1:
        table.doubts += _of_pairs(table, roles, lines, agents)


def advice_on_repeats(table: Table, roles: Roles) -> str:
    """For an agent with two rows: what else would tell the rows apart."""
    known = [roles.of[role] for role in ("agent", roles.paired) if role]
    columns = [k for k in sorted([*roles.other, *roles.values]) if table.heading(k) or k > known[0]][:20]
    keys = [k for k in columns if not is_stamp(table, k) and not table.repeats(*known, k)]
    pairs = (table.pairs_advice(k, known[0]) for k in columns[:4] if not roles.paired and k > known[0])
    advice = next(filter(None, pairs), "")
    if len(columns) == 2 and columns[0] in keys and not (advice and table.is_text(columns[0])):
        advice += f"; if each row holds one value, use convert --columns agent={known[0] + 1}"
        advice += f",item={columns[0] + 1},value={columns[1] + 1}"
    elif not advice and not roles.paired:
        advice = _one_value_advice(table, roles, keys)
    names = [k for k in keys if k in roles.other and not table.repeats(k) and not roles.paired]
    others = "".join(f" or, if they are two people, use {table.flag('agent', k)}" for k in names[-1:])
    return advice or f": delete the row that does not count{others}"


def _one_value_advice(table: Table, roles: Roles, keys: list[int]) -> str:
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


def _of_layout(table: Table, roles: Roles, reading: Reading, values: dict[str, Any]) -> Iterator[str]:
    label, columns, transposed = roles.label, roles.values, roles.rows == "items"
    if reading.header is None and table.header:
        if label is None and 2 * sum(is_numeric(table.header[k]) for k in columns) >= len(columns):
            yield f"row {table.top} was read as the header; if it holds values, use convert --no-header"
    elif reading.header is None and len(table.body) > 1:
        first = [table.cells(k)[0] for k in columns]
        rest = (value for line in values.values() for value in [*line.values()][1:])
        if (counts_up(first) and (first[0] == "0" or len(first) > 2)) or are_ids(first, rest):
            yield (
                f"the first row, {first[0]}, {first[1]}, ..., may be a header, but was read as values: "
                "say which with convert --header or --no-header"
            )
    keys, survey = columns if label is None else [label, *columns], survey_signs(table) > 0
    meanings = {table.role(k) for k in keys}
    if not (reading.rows or table.given.keys() & {"agent", "item", "copies"} or roles.paired):
        named = 2 < len(keys) < 5 and "value" in meanings and not transposed
        if (named and (label is None or meanings & {"item", "kind"})) or _is_keyed(table, label, columns):
            yield (
                "each column was read as an item, but each row may hold one value, after the ids of an agent "
                "and an item: say which with convert --rows agents or --rows values"
            )
            return
        if not transposed and not survey and _may_be_items(table, label, columns):
            yield "the rows were read as agents, but may be items: use convert --rows items or --rows agents"
    # A column that would be an agent has a warning of its own.
    ranks = [k for k in keys if role(table.heading(k)) == "rank"]
    ranks = [k for k in ranks if not (transposed and data_kind(table.heading(k), "agent"))]
    if ranks and table.kept.isdisjoint(ranks):
        yield (
            f"{table.name(ranks[0])} suggests ranks or costs, but greater numbers were read as better: "
            f"convert them to values, or use {table.flag('keep', ranks[0])} if they are"
        )
    yield from _of_columns(table, roles, [*values.values()], survey)


def _of_columns(table: Table, roles: Roles, values: list[dict[Any, Exact]], survey: bool) -> Iterator[str]:
    """Columns of values that may hold something else. One whose name gives it away has its own warning."""
    kind, other = ("agent", "item") if roles.rows == "items" else ("item", "agent")
    label, numeric = roles.label, "numbers" in map(table.kind, roles.values)
    # A survey asks about its items in one battery of questions, whose headings start alike.
    stems = {k: "".join(words(table.heading(k))[:1]) for k in roles.values if survey}
    battery = [stem for stem, count in Counter(stems.values()).most_common(1) if 2 * count > len(stems) > 2]
    # A word such as "points" or a currency marks a column out only if most others lack it.
    marks = {k: headings.survey_words(table.heading(k)) if survey else set() for k in roles.values}
    for k in roles.values:
        marks[k] |= {"currency"} if {*map(unit, {*table.cells(k)})} - {"", "%"} else set()
    usual = {mark for mark, n in Counter(chain(*marks.values())).items() if 2 * n > len(marks)}
    for position, column in enumerate(roles.values):
        cells, heading, meaning = table.cells(column), table.heading(column), table.role(column)
        others = (value for k, line in enumerate(values) if k != position for value in line.values())
        early = column < (label or 0)
        pairs = table.pairs_advice(column, label) if label is not None and meaning in PAIRED else ""
        signs = (
            meaning == "agent" or headings.subject(heading) == other or is_metadata(heading, survey),
            marks[column] - usual,
            meaning == "copies" and kind == "item",
            (position == 0 and counts_up(cells) and (len(cells) > 3 or early)) or are_ids(cells, others),
            survey and (early or (battery and stems[column] not in battery)),
            numeric and table.kind(column) == "truths",
        )
        if (pairs or any(signs)) and column not in table.kept and not data_kind(heading, kind):
            remedy = pairs or f": use {table.flag(other if label is None and not survey else 'skip', column)}"
            yield (
                f"{table.name(column)} was read as values, but may hold ids or other data{remedy}; "
                f"if it is right, use {table.flag('keep', column)}"
            )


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


def _of_rankings(table: Table, column: int, lines: Lines) -> Iterator[str]:
    ranks = (sorted(filter(None, line.values())) for line in lines.values())
    preferences = words(table.heading(column)) in (["preference"], ["preferences"])
    if preferences and all(len(own) > 1 and own == list(range(1, len(own) + 1)) for own in ranks):
        yield (
            f"{table.name(column)} may hold ranks, but greater numbers were read as better: "
            f"convert them to values, or use {table.flag('value', column)} if they are"
        )


def _of_names(
    table: Table, kind: str, places: dict[str, str], values: dict[str, Any], wide: bool
) -> Iterator[str]:
    """Totals, copies and other data that stand among the agents or the items."""
    for position, (name, place) in enumerate(places.items()):
        if name in table.kept or name.startswith("'"):
            continue
        data, total = data_kind(name, kind), headings.mentions_total(name)
        sums = _sums(values, name) if total or position in (0, len(places) - 1) else []
        if len(sums) > 1 and (total or math.prod(max(s, -s) for s in sums[:20]) >= _LEAST_PRODUCT_OF_SUMS):
            data = data if data == "a total" else "a total of the others"
        if not data and name not in MISSING_NAMES:
            continue
        use = _USES.get(data or "") if name in table.header or kind == "agent" else None
        remedy = f"to use it so, {table.flag(use, name)}; " if use else ""
        remedy += f"to leave it out, {table.flag('skip', name)}; if it is right, {table.flag('keep', name)}"
        if (data == "a total" and sums) or (wide and name.lower() in _TOTALS):
            raise InputError(f"{place}: {brief(name)} looks like a total: {remedy}")
        yield f"{place}: {brief(name)} was read as an {kind}, but may be {data or 'a missing name'}: {remedy}"


def _sums(values: dict[str, dict[Any, Exact]], name: str) -> list[Exact]:
    """If this line is the sum of the others, its entries that add up several numbers, each sum once."""
    own = values[name]
    key = next((key for key in own if own[key]), None)
    if sum(line.get(key, 0) for line in values.values()) != 2 * own.get(key, 0):
        return []
    parts: dict[Any, list[Exact]] = {}
    for key, value in (entry for line in values.values() for entry in line.items() if entry[1]):
        parts.setdefault(key, []).append(value)
    if any(sum(terms) != 2 * own.get(key, 0) for key, terms in parts.items()):
        return []
    return [*{tuple(terms): own.get(key, 0) for key, terms in parts.items() if len(terms) > 2}.values()]


def _of_spellings(
    table: Table, kind: str, places: dict[str, str], values: dict[str, Any], sure: dict[str, set[str]]
) -> Iterator[str]:
    """A misspelt name takes some of the right one's values, so the two never give the same one.

    They differ by a letter or in word order or, in an otherwise full table, are the only two with gaps.
    """
    fullest = max(map(len, values.values()), default=0)
    gaps = [name for name, line in values.items() if len(line) < fullest]
    pairs = [(gaps[0], gaps[1], 0)] if len(gaps) == 2 < len(values) - 1 else []
    spellings: dict[Any, str] = {}
    for name in values:
        parts = words(name[:60])
        # Numbers and single letters tell apart names such as "room A1" on purpose.
        tags = tuple(part for part in parts if len(part) < 2 or part.isdigit())
        letters = "".join(part for part in parts if part not in tags)
        reordered = "".join(sorted(part for part in parts if part not in tags))
        for variant in sorted(
            {reordered, *(letters[:k] + letters[k + 1 :] for k in range(len(letters) + 1))}
        ):
            if variant and (earlier := spellings.setdefault((tags, variant), name)) != name:
                pairs.append((earlier, name, len(variant)))
    doubted = set(table.kept)
    for *pair, shared in pairs:
        usual, odd = sorted(pair, key=lambda name: (name not in sure, -len(values[name])))
        close = shared > 2 or len(values[usual]) + len(values[odd]) == fullest
        settled = (
            (odd in sure and sure[odd] & sure[usual]) or not doubted.isdisjoint(pair) or odd.startswith("'")
        )
        if close and not settled and values[odd].keys().isdisjoint(values[usual].keys()):
            doubted.add(odd)
            yield (
                f"{places[odd]}: {brief(odd)} was read as another {kind}, but may be a misspelling of "
                f"{brief(usual)}: mend it or, if it is right, use {table.flag('keep', odd)}"
            )


def _of_pairs(table: Table, roles: Roles, lines: Lines, agents: dict[str, str]) -> Iterator[str]:
    paired, seconds = str(roles.paired), {second for _, second in lines}
    column, stated = roles.of[paired], paired in table.given
    if paired == "holder" and role(table.heading(column)) == "towards":
        yield f"holders in the place of differences negate every value: use {table.flag('towards', column)}"
    elif paired == "holder" and not stated and not any(agent == second for agent, second in lines):
        yield f"no agent has values for items of their own{table.pairs_advice(column, roles.of['agent'])}"
    elif not stated and OTHERS not in seconds and 2 * len(seconds) > len(agents):
        said, sure = " ".join(table.doubts), seconds | table.kept
        for agent in (a for a in agents if a not in sure and a[0] != "'" and brief(a) not in said):
            yield (
                f"{agents[agent]}: the agent {brief(agent)} is never in {table.name(column)}, and may be "
                f"misspelt: mend it or, if it is right, use {table.flag('keep', agent)}"
            )
