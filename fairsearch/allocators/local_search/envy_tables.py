"""The tables that the local searches for a fair allocation keep, with a weight on each comparison.

A comparison is a row that judges one bundle against another. Its excess is the envy that remains when
the c largest contributions are gone, so the allocation is fair when no excess is positive. With `last`
the c-th largest contribution and `spare` the next, an item that arrives with contribution p adds
min(p, last) to the excess, and one that leaves takes off min(p, spare). That is the rule LARGEST. Under
LINEAR the excess is the envy less c. Under LEAST, which is EFX, it is the envy less the least positive
contribution, and `last` and `spare` are how far that and the next fall short of twice the entry's unit.

Every comparison has an entry with both of its agents, so that a move is scored over two contiguous runs.
Entry (side * agents + partner) * depth + k is the k-th row between an agent and a partner, on side 0 if
the agent is the one who judges. `gain[agent][type][entry]` is the contribution of a type that the agent
holds, and `stride` separates the agents in it. The last type is a blank of value zero, of which everyone
holds one: a move is a swap with a blank.

Values are whole numbers held as floats, for speed. The caller checks every result exactly.
"""

import numpy as np

from fairsearch.runtime.compiling.records import Floats, Ints, Longs

PLANES = 6
ENVY, EXCESS, LAST, SPARE, WEIGHT, UNIT = range(PLANES)
STATE_SIZE = 5
RANDOM, VIOLATED, STEPS, STARTED, UNSETTLED = range(STATE_SIZE)
LARGEST, LINEAR, LEAST = range(3)

ZERO = np.float32(0)


def penalty(table: Floats, size: int, entry: int, excess: np.float32) -> np.float32:
    return table[WEIGHT * size + entry] * ((excess + table[UNIT * size + entry]) if excess > ZERO else ZERO)


def _shortfall(unit: np.float32, contribution: np.float32) -> np.float32:
    return unit + unit - contribution if contribution > ZERO else ZERO


def after(
    rule: int, table: Floats, size: int, entry: int, leaving: np.float32, arriving: np.float32
) -> np.float32:
    """The excess once one contribution has replaced another."""
    last, spare = table[LAST * size + entry], table[SPARE * size + entry]
    if rule == LEAST:
        unit = table[UNIT * size + entry]
        kept = spare if _shortfall(unit, leaving) >= last else last
        return (
            table[EXCESS * size + entry] + arriving - leaving + max(kept, _shortfall(unit, arriving)) - last
        )
    cap = spare if leaving >= last else last
    return table[EXCESS * size + entry] - min(leaving, spare) + min(arriving, cap)


def load_after(
    rule: int, table: Floats, size: int, first: int, entries: int, gain: Floats, leaving: int, arriving: int
) -> np.float32:
    total = ZERO
    # A loop for each rule, so that neither has a branch to keep it from being vectorised.
    if rule == LEAST:
        for s in range(entries):
            excess = after(LEAST, table, size, first + s, gain[leaving + s], gain[arriving + s])
            total += penalty(table, size, first + s, excess)
    else:
        for s in range(entries):
            excess = after(LARGEST, table, size, first + s, gain[leaving + s], gain[arriving + s])
            total += penalty(table, size, first + s, excess)
    return total


def mirror_of(agents: int, depth: int, entry: int) -> int:
    """The same comparison's entry with its other agent."""
    run, k = entry // depth, entry % depth
    agent, side, partner = run // (2 * agents), run // agents % 2, run % agents
    return ((2 * partner + 1 - side) * agents + agent) * depth + k


def _rank(top: Floats, c: int, value: np.float32, copies: int) -> None:
    """Enter a contribution in the c + 1 largest."""
    while copies > 0 and value > top[c]:
        place = c
        while place > 0 and top[place - 1] < value:
            top[place] = top[place - 1]
            place -= 1
        top[place] = value
        copies -= 1


def _count(counts: Ints, held: Ints, kinds: Ints, types: int, agent: int, kind: int, change: int) -> None:
    first = agent * types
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


def record(members: Ints, position: Ints, state: Longs, length: int, member: int, belongs: bool) -> None:
    """Keep an member in, or out of, a list that has `state[length]` members."""
    if belongs and position[member] < 0:
        position[member] = state[length]
        members[state[length]] = member
        state[length] += 1
    elif not belongs and position[member] >= 0:
        state[length] -= 1
        moved = members[state[length]]
        members[position[member]] = moved
        position[moved] = position[member]
        position[member] = -1


def weigh_loads(agents: int, depth: int, table: Floats, violated: Ints, state: Longs, load: Floats) -> None:
    """Each agent's load is the penalty of the comparisons that it is part of."""
    half = agents * depth
    for agent in range(agents):
        load[agent] = ZERO
    for place in range(state[VIOLATED]):
        entry = violated[place]
        cost = penalty(table, 2 * half * agents, entry, table[EXCESS * 2 * half * agents + entry])
        load[entry // (2 * half)] += cost
        load[entry % half // depth] += cost


def decay_weights(table: Floats, size: int) -> None:
    """Halve what the weights have gained."""
    for entry in range(size):
        rest = 1 / table[UNIT * size + entry]
        table[WEIGHT * size + entry] = rest + (table[WEIGHT * size + entry] - rest) * 0.5


def exchange(
    shape: tuple[int, int, int, int, int, int],
    arrays: tuple[Floats, Floats, Ints, Ints, Ints, Ints, Ints, Floats, Longs],
    agent: int,
    leaving: int,
    arriving: int,
) -> None:
    """Change one of an agent's items for another, and bring both entries of its comparisons up to date."""
    agents, types, depth, stride, c, rule = shape
    gain, table, counts, held, kinds, violated, position, top, state = arrays
    half, blank, first = agents * depth, types - 1, agent * stride
    entries = 2 * half
    size = agents * entries
    if leaving != blank:
        _count(counts, held, kinds, types, agent, leaving, -1)
    if arriving != blank:
        _count(counts, held, kinds, types, agent, arriving, 1)
    for side in range(2):
        for partner in range(agents):
            for k in range(depth):
                s, r = side * half + partner * depth + k, (1 - side) * half + agent * depth + k
                entry, mirror = agent * entries + s, partner * entries + r
                out, new = gain[first + leaving * entries + s], gain[first + arriving * entries + s]
                if partner == agent or (out == new and leaving != arriving):
                    continue
                envy = table[ENVY * size + entry] + new - out
                table[ENVY * size + entry] = table[ENVY * size + mirror] = envy
                if rule == LINEAR:
                    excess = envy - np.float32(c)
                else:
                    unit = table[UNIT * size + entry]
                    for place in range(c + 1):
                        top[place] = ZERO
                    for holder, offset in ((agent, s), (partner, r)):
                        for place in range(holder * types, holder * types + kinds[holder]):
                            kind = held[place]
                            value = gain[holder * stride + kind * entries + offset]
                            value = _shortfall(unit, value) if rule == LEAST else value
                            _rank(top, c, value, counts[holder * types + kind])
                    excess = envy
                    for place in range(c):
                        excess -= unit + unit - top[place] if rule == LEAST else top[place]
                    table[LAST * size + entry] = table[LAST * size + mirror] = top[c - 1]
                    table[SPARE * size + entry] = table[SPARE * size + mirror] = top[c]
                table[EXCESS * size + entry] = table[EXCESS * size + mirror] = excess
                record(violated, position, state, VIOLATED, mirror if side else entry, excess > ZERO)
