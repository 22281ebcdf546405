"""Exhaustive search over allocations, item by item, which skips only subtrees that hold no fair one.

It uses integers alone. Compiled, they must fit in 64 bits; run as plain Python on lists, any size will do.

`excess[d][k]` is comparison k's envy after d items, less its c largest contributions, which are kept in
`top[d][k]`. An item never lowers it by more than its own size.
"""

from fairsearch.runtime.compiling.records import Longs

FOUND, EXHAUSTED, PAUSED = 1, 0, -1
STATE_SIZE = 1
DEPTH = 0


def backtrack(
    agents: int,
    items: int,
    comparisons: int,
    c: int,
    nodes: int,
    value: Longs,
    own: Longs,
    other: Longs,
    relief: Longs,
    helper: Longs,
    repeats: Longs,
    twin: Longs,
    excess: Longs,
    top: Longs,
    holder: Longs,
    tried: Longs,
    first: Longs,
    size: Longs,
    need: Longs,
    state: Longs,
) -> int:
    """Visit up to `nodes` nodes. On FOUND, `holder` is an EF-c allocation.

    `value[d][k]` is item d in comparison k's row. `relief[d][k][r]` is the sum of the r largest sizes
    from item d on, and `helper[d][k]` the only agent whose receiving them helps, or -1. `repeats[d]` marks
    a copy of the item before, and `twin[a]` an earlier agent interchangeable with a, or -1.
    """
    depth = state[DEPTH]
    for _ in range(nodes):
        if depth == items:
            return FOUND
        if tried[depth] == 0:
            # Starting from the smallest bundle finds fair allocations sooner.
            first[depth] = 0
            for agent in range(agents):
                if size[agent] < size[first[depth]]:
                    first[depth] = agent
        if tried[depth] == agents:
            if depth == 0:
                return EXHAUSTED
            tried[depth] = 0
            depth -= 1
            size[holder[depth]] -= 1
            continue
        taker = (first[depth] + tried[depth]) % agents
        tried[depth] += 1
        if repeats[depth] and taker < holder[depth - 1]:
            continue
        if twin[taker] >= 0 and size[twin[taker]] == 0:
            continue

        left = items - depth - 1
        needed = 0
        for agent in range(agents):
            need[agent] = 0
        for k in range(comparisons):
            here = depth * comparisons + k
            below = here + comparisons
            gain = value[here] if taker == other[k] else -value[here] if taker == own[k] else 0
            for place in range(c):
                kept = top[here * c + place]
                top[below * c + place] = max(kept, gain)
                gain = min(kept, gain)
            rest = excess[here] + gain
            excess[below] = rest
            if rest > 0:
                sums = below * (items + 1)
                agent = helper[below]
                if relief[sums + left] < rest:
                    needed = items
                elif agent >= 0:
                    while relief[sums + need[agent]] < rest:
                        need[agent] += 1
                        needed += 1
                if needed > left:
                    break
        if needed <= left:
            holder[depth] = taker
            size[taker] += 1
            depth += 1
    state[DEPTH] = depth
    return PAUSED


KERNELS = (backtrack,)
