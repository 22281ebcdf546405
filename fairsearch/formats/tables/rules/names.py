"""Doubts about the names of a table's agents and items."""

import math
from collections.abc import Iterator
from typing import Any

from fairsearch.formats.tables import advice, headings
from fairsearch.formats.tables.cells import MISSING_NAMES
from fairsearch.formats.tables.headings import data_kind, role, words
from fairsearch.formats.tables.roles import Content, Roles
from fairsearch.formats.tables.table import OTHERS, Table
from fairsearch.model.errors import InputError, brief
from fairsearch.model.numbers import Exact

_TOTALS = ("total", "totals", "sum", "grand total")
_USES = {"copies": "copies", "weights": "weight"}
# Sums in small numbers come about by chance.
_LEAST_PRODUCT_OF_SUMS = 50


def name_may_be_other_data(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """`Total`, `Seats` or `Price` stands among the agents or the items."""
    for kind in ("agent", "item"):
        if kind in roles.of or (table.header and roles.rows != f"{kind}s"):
            yield from _other_data(table, kind, content.places[kind], content.values[kind], not roles.long)


def name_may_be_misspelt(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """`Anm` has just the values that `Ann` lacks. A misspelt name takes some of the right one's values."""
    # Two names that both value holding one item, or are both envied, are two agents.
    envied = roles.paired == "towards"
    sure = {j: {""} if envied else {*line} for (i, j), line in content.lines.items() if envied or i == j}
    for kind in ("agent", "item") if roles.long else ("agent",) if roles.paired else ():
        values, doubted = content.values[kind], set(table.kept)
        fullest = max(map(len, values.values()), default=0)
        for *pair, shared in _like_names(values, fullest):
            usual, odd = sorted(pair, key=lambda name: (name not in sure, -len(values[name])))
            close = shared > 2 or len(values[usual]) + len(values[odd]) == fullest
            two = (odd in sure and sure[odd] & sure[usual]) or not values[odd].keys().isdisjoint(
                values[usual]
            )
            if close and not two and doubted.isdisjoint(pair) and not odd.startswith("'"):
                doubted.add(odd)
                yield (
                    f"{content.places[kind][odd]}: {brief(odd)} was read as another {kind}, but may be a "
                    f"misspelling of {brief(usual)}: mend it or, if it is right, "
                    f"use {table.flag('keep', odd)}"
                )


def second_agent_may_be_misread(table: Table, roles: Roles, content: Content) -> Iterator[str]:
    """Under `agent,holder`, no row is like `Ann,Ann`, so the rows may be differences."""
    paired, agents = roles.paired, content.places["agent"]
    if paired is None or len(agents) < 2:
        return
    column, stated, seconds = roles.of[paired], paired in table.given, {j for _, j in content.lines}
    if paired == "holder" and role(table.heading(column)) == "towards":
        yield f"holders in the place of differences negate every value: use {table.flag('towards', column)}"
    elif paired == "holder" and not stated and not any(i == j for i, j in content.lines):
        yield f"no agent has values for items of their own{advice.on_pairs(table, column, roles.label)}"
    elif not stated and OTHERS not in seconds and 2 * len(seconds) > len(agents):
        said, sure = " ".join(table.doubts), seconds | table.kept
        for agent in (a for a in agents if a not in sure and a[0] != "'" and brief(a) not in said):
            yield (
                f"{agents[agent]}: the agent {brief(agent)} is never in {table.name(column)}, and may be "
                f"misspelt: mend it or, if it is right, use {table.flag('keep', agent)}"
            )


def _other_data(
    table: Table, kind: str, places: dict[str, str], values: dict[str, Any], wide: bool
) -> Iterator[str]:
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


def _like_names(values: dict[str, Any], fullest: int) -> list[tuple[str, str, int]]:
    """Pairs of names, with the number of letters that they share.

    They differ by a letter or in word order or, in an otherwise full table, are the only two with gaps.
    """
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
    return pairs
