"""The tables that the local searches for a fair allocation keep, with a weight on each comparison.

A comparison is a row that judges one bundle against another. Its excess is the envy that remains when
the c largest contributions are gone, so the allocation is fair when no excess is positive. With `last`
the c-th largest contribution and `spare` the next, an item that arrives with contribution p adds
min(p, last) to the excess, and one that leaves takes off min(p, spare). That is the rule LARGEST. Under
LINEAR the excess is the envy less c. Under LEAST, which is EFX, it is the envy less the least positive
contribution, and `last` and `spare` are how far that and the next fall short of twice the entry's unit.

Every comparison has an *entry* with both of its agents, so that a move is scored over two contiguous runs.
An agent's *slot* (side * agents + partner) * depth + k is the k-th row between it and a partner, on side 0 if
it is the one who judges. The last type is a blank of value zero, of which everyone holds one: a move is a
swap with a blank.

Values are whole numbers held as floats, for speed. The caller checks every result exactly.
"""

import numpy as np

from fairsearch.runtime.compiling.records import Floats, Ints, Longs, Record, Variable

LARGEST, LINEAR, LEAST = range(3)
NONE = -1  # No agent, entry or position.
ZERO, HUGE = np.float32(0), np.float32(1e30)
TIE = np.float32(1e-3)  # A smaller change in cost counts as none.


class Subset(Record):
    """Some of the numbers below a bound, in no order."""

    members: Ints  # The first `size` of these.
    position: Ints  # [number]: its place in `members`, or NONE.
    size: Variable = 0


class Limits(Record):
    """Side constraints, which every bundle meets at every step. The arrays are empty if there are none."""

    active: int
    least: Longs  # [agent, type]: the fewest copies that the agent may hold.
    most: Longs  # [agent, type]
    sizes: Longs  # [agent, 2]: the fewest and the most items in its bundle.
    rivals: Longs  # For one type after another, those that must stay apart from it.
    first_rival: Longs  # [type]: where its rivals start. They end where the next type's start.


class Tables(Record):
    """An allocation, and the state of each comparison. Entry agent * slots + slot is that agent's slot."""

    agents: int
    types: int  # With the blank.
    blank: int
    depth: int  # How many rows judge one agent's bundle against another's.
    slots: int  # How many entries one agent has.
    c: int
    rule: int  # LARGEST, LINEAR or LEAST.
    gain: Floats  # [agent, type, slot]: what an item that the agent holds contributes to that envy.
    stride: int  # How far apart the agents are in `gain`. It is 0 if they share one table.
    counts: Ints  # [agent, type]
    totals: Ints  # [type]: the sum of the counts, at the start.
    held: Longs  # [agent, place]: the types that the agent holds.
    kinds: Ints  # [agent]: how many those are.
    envy: Floats  # [entry]
    excess: Floats  # [entry]
    last: Floats  # [entry]
    spare: Floats  # [entry]
    unit: Floats  # [entry]: half of the largest contribution, and at least 1.
    weight: Floats  # [entry]: 1 / unit at first. It grows where the search is stuck.
    violated: Subset  # The entries on side 0 whose excess is positive.
    load: Floats  # [agent]: the penalty of the comparisons that it is part of.
    top: Floats  # Room for the c + 1 largest contributions to one envy.
    random: Longs  # The state of the random numbers.
    limits: Limits
    steps: Variable = 0  # How many have been taken.
    started: Variable = 0  # Whether the excesses have been worked out.


def column(tables: Tables, agent: int, kind: int) -> int:
    """Where the contributions of an agent's item start in `gain`."""
    return agent * tables.stride + kind * tables.slots


def mirror_of(tables: Tables, entry: int) -> int:
    """The same comparison's entry with its other agent."""
    agents, run, k = tables.agents, entry // tables.depth, entry % tables.depth
    agent, side, partner = run // (2 * agents), run // agents % 2, run % agents
    return ((2 * partner + 1 - side) * agents + agent) * tables.depth + k


def slot_of(tables: Tables, side: int, partner: int, k: int) -> int:
    return (side * tables.agents + partner) * tables.depth + k


def penalty(weight: Floats, unit: Floats, entry: int, excess: np.float32) -> np.float32:
    return weight[entry] * ((excess + unit[entry]) if excess > ZERO else ZERO)


def _shortfall(unit: np.float32, contribution: np.float32) -> np.float32:
    return unit + unit - contribution if contribution > ZERO else ZERO


def excess_after(
    tables: Tables, rule: int, entry: int, leaving: np.float32, arriving: np.float32
) -> np.float32:
    """The excess once one contribution has replaced another."""
    last, spare = tables.last[entry], tables.spare[entry]
    if rule == LEAST:
        unit = tables.unit[entry]
        kept = spare if _shortfall(unit, leaving) >= last else last
        return tables.excess[entry] + arriving - leaving + max(kept, _shortfall(unit, arriving)) - last
    cap = spare if leaving >= last else last
    return tables.excess[entry] - min(leaving, spare) + min(arriving, cap)


def relieves(tables: Tables, entry: int, leaving: np.float32, arriving: np.float32) -> bool:
    """Whether the excess falls if one contribution replaces another."""
    return bool(excess_after(tables, tables.rule, entry, leaving, arriving) < tables.excess[entry])


def permits(tables: Tables, agent: int, leaving: int, arriving: int) -> bool:
    """Whether the agent's bundle still meets the side constraints if it exchanges these types."""
    limits, counts, first, blank = tables.limits, tables.counts, agent * tables.types, tables.blank
    if not limits.active:
        return True
    if leaving != blank and counts[first + leaving] <= limits.least[first + leaving]:
        return False
    if arriving != blank:
        if counts[first + arriving] >= limits.most[first + arriving]:
            return False
        for place in range(limits.first_rival[arriving], limits.first_rival[arriving + 1]):
            if counts[first + limits.rivals[place]] > (limits.rivals[place] == leaving):
                return False
    size = -1 if leaving == blank else -2  # Without the blank, and what leaves.
    size += 0 if arriving == blank else 1
    for place in range(first, first + tables.kinds[agent]):
        size += counts[first + tables.held[place]]
    return bool(limits.sizes[2 * agent] <= size <= limits.sizes[2 * agent + 1])


def contributions(tables: Tables, agent: int, entry: int) -> int:
    """Where in `gain` the agent's first type contributes to one of its entries. Types are `slots` apart."""
    return agent * tables.stride + entry - agent * tables.slots


def load_after(tables: Tables, agent: int, leaving: int, arriving: int) -> np.float32:
    """The agent's load, were it to exchange these types."""
    # Fields are read before the loops. One that is read in a branch would keep them from being vectorised.
    gain, weight, unit, first, total = tables.gain, tables.weight, tables.unit, agent * tables.slots, ZERO
    lost, gained = column(tables, agent, leaving), column(tables, agent, arriving)
    if tables.rule == LEAST:  # For the same reason, each rule has a loop.
        for slot in range(tables.slots):
            excess = excess_after(tables, LEAST, first + slot, gain[lost + slot], gain[gained + slot])
            total += penalty(weight, unit, first + slot, excess)
    else:
        for slot in range(tables.slots):
            excess = excess_after(tables, LARGEST, first + slot, gain[lost + slot], gain[gained + slot])
            total += penalty(weight, unit, first + slot, excess)
    return total


def weigh_loads(tables: Tables) -> None:
    for agent in range(tables.agents):
        tables.load[agent] = ZERO
    for place in range(tables.violated.size):
        entry = tables.violated.members[place]
        cost = penalty(tables.weight, tables.unit, entry, tables.excess[entry])
        tables.load[entry // tables.slots] += cost
        tables.load[entry % tables.slots // tables.depth] += cost


def raise_weight(tables: Tables, entry: int) -> None:
    """Of both entries of a comparison."""
    mirror = mirror_of(tables, entry)
    tables.weight[entry] += 1 / tables.unit[entry]
    tables.weight[mirror] += 1 / tables.unit[mirror]


def decay_weights(tables: Tables) -> None:
    """Halve what the weights have gained."""
    for entry in range(tables.agents * tables.slots):
        rest = 1 / tables.unit[entry]
        tables.weight[entry] = rest + (tables.weight[entry] - rest) * 0.5


def set_membership(subset: Subset, number: int, belongs: bool) -> None:
    members, position = subset.members, subset.position
    if belongs and position[number] == NONE:
        position[number], members[subset.size] = subset.size, number
        subset.size += 1
    elif not belongs and position[number] != NONE:
        subset.size -= 1
        moved = members[subset.size]
        members[position[number]] = moved
        position[moved] = position[number]
        position[number] = NONE


def start(tables: Tables) -> None:
    """Work out the excesses from the envies, unless that has been done."""
    if not tables.started:
        tables.started = 1
        for agent in range(tables.agents):
            exchange(tables, agent, tables.blank, tables.blank)


def exchange(tables: Tables, agent: int, leaving: int, arriving: int) -> None:
    """Change one of an agent's items for another, and bring both entries of its comparisons up to date."""
    _count(tables, agent, leaving, -1)
    _count(tables, agent, arriving, 1)
    gain, envies, excesses = tables.gain, tables.envy, tables.excess
    lost, gained = column(tables, agent, leaving), column(tables, agent, arriving)
    for run in range(2 * tables.agents):  # One loop for both sides, or the compiler would copy its body.
        side = 0 if run < tables.agents else 1
        partner = run - side * tables.agents
        for k in range(tables.depth):
            slot, theirs = run * tables.depth + k, slot_of(tables, 1 - side, agent, k)
            entry, mirror = agent * tables.slots + slot, partner * tables.slots + theirs
            old, new = gain[lost + slot], gain[gained + slot]
            if partner == agent or (old == new and leaving != arriving):
                continue
            envies[entry] = envies[mirror] = envy = envies[entry] + new - old
            if tables.rule == LINEAR:
                excess = envy - np.float32(tables.c)
            else:
                _rank_contributions(tables, agent, slot, partner, theirs)
                excess = _remove_top(tables, entry, mirror, envy)
            excesses[entry] = excesses[mirror] = excess
            set_membership(tables.violated, mirror if side else entry, excess > ZERO)


def _count(tables: Tables, agent: int, kind: int, change: int) -> None:
    """Give the agent one copy more or less, and keep its list of types."""
    if kind == tables.blank:
        return
    counts, held, kinds, first = tables.counts, tables.held, tables.kinds, agent * tables.types
    counts[first + kind] += change
    if counts[first + kind] == 0:
        place = first
        while held[place] != kind:
            place += 1
        kinds[agent] -= 1
        held[place] = held[first + kinds[agent]]
    elif counts[first + kind] == change:
        held[first + kinds[agent]] = kind
        kinds[agent] += 1


def _rank_contributions(tables: Tables, agent: int, slot: int, partner: int, theirs: int) -> None:
    """Fill `top` for a comparison, which has one slot with the agent and one with its partner."""
    top, c, types, unit = tables.top, tables.c, tables.types, tables.unit[agent * tables.slots + slot]
    gain, held, counts, slots = tables.gain, tables.held, tables.counts, tables.slots
    least = tables.rule == LEAST
    for place in range(c + 1):
        top[place] = ZERO
    for holder, offset in ((agent, slot), (partner, theirs)):
        first = column(tables, holder, 0) + offset
        for place in range(holder * types, holder * types + tables.kinds[holder]):
            value = gain[first + held[place] * slots]
            _rank(top, c, _shortfall(unit, value) if least else value, counts[holder * types + held[place]])


def _rank(top: Floats, c: int, value: np.float32, copies: int) -> None:
    """Enter a contribution in the c + 1 largest."""
    while copies > 0 and value > top[c]:
        place = c
        while place > 0 and top[place - 1] < value:
            top[place] = top[place - 1]
            place -= 1
        top[place] = value
        copies -= 1


def _remove_top(tables: Tables, entry: int, mirror: int, envy: np.float32) -> np.float32:
    """What the first c of `top` leave of a comparison's envy. It also notes its `last` and `spare`."""
    top, c, unit = tables.top, tables.c, tables.unit[entry]
    for place in range(c):
        envy -= unit + unit - top[place] if tables.rule == LEAST else top[place]
    tables.last[entry] = tables.last[mirror] = top[c - 1]
    tables.spare[entry] = tables.spare[mirror] = top[c]
    return envy
