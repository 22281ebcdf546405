"""Exhaustive search over allocations, item by item, which skips only subtrees that hold no fair one.

At depth d, the first d items are placed. A comparison's *excess* is its envy, less the c largest amounts
that single items add to it. An item never lowers the excess by more than the size of its value.

It uses integers alone. Compiled, they must fit in 64 bits; run as plain Python on lists, any size will do.
"""

from fairsearch.runtime.compiling.records import Longs, Record, Variable

FOUND, EXHAUSTED, PAUSED = range(3)
NOBODY = -1


class Search(Record):
    """An instance, with its items in the order in which they are placed, and a search that can pause."""

    agents: int
    items: int
    comparisons: int
    c: int
    own: Longs  # [comparison]: the agent who may envy.
    other: Longs  # [comparison]: the agent who may be envied.
    value: Longs  # [item, comparison]
    relief: Longs  # [depth, comparison, r]: the most that r of the items to come can take off the excess.
    helper: Longs  # [depth, comparison]: the agent who must get them for that, or NOBODY if either may.
    repeats: Longs  # [item]: whether it is a copy of the item before.
    twin: Longs  # [agent]: an earlier agent who can trade places with it, or NOBODY.

    depth: Variable
    holder: Longs  # [item]
    size: Longs  # [agent]: how many items it holds.
    first: Longs  # [item]: the agent who is tried first for it. The others follow in a circle.
    tried: Longs  # [item]: how many agents have been.
    excess: Longs  # [depth, comparison]
    top: Longs  # [depth, comparison, c]: the amounts that the excess leaves out, largest first.
    need: Longs  # [agent]: how many more items it must get, while a placement is tried.


def backtrack(search: Search, nodes: int) -> int:
    """Visit up to so many nodes. On FOUND, `holder` is an EF-c allocation."""
    # Given a constant, the compiler drops the loop over `top`.
    if search.c == 1:
        return _backtrack(search, nodes, 1)
    if search.c == 2:
        return _backtrack(search, nodes, 2)
    return _backtrack(search, nodes, search.c)


def _backtrack(search: Search, nodes: int, c: int) -> int:
    agents, holder, size, tried, twin = search.agents, search.holder, search.size, search.tried, search.twin
    depth = search.depth
    for _ in range(nodes):
        if depth == search.items:
            return FOUND
        if tried[depth] == agents:
            if depth == 0:
                return EXHAUSTED
            tried[depth] = 0
            depth -= 1
            size[holder[depth]] -= 1
            continue
        if tried[depth] == 0:  # Starting from the smallest bundle finds fair allocations sooner.
            search.first[depth] = _with_fewest_items(search)
        taker = search.first[depth] + tried[depth]
        taker = taker if taker < agents else taker - agents  # Dividing is slow.
        tried[depth] += 1
        if search.repeats[depth] and taker < holder[depth - 1]:  # Copies go to agents in rising order.
            continue
        if twin[taker] != NOBODY and size[twin[taker]] == 0:  # Twins get their first items in order.
            continue
        if _place(search, depth, taker, c):
            holder[depth] = taker
            size[taker] += 1
            depth += 1
    search.depth = depth
    return PAUSED


def _with_fewest_items(search: Search) -> int:
    chosen, fewest = 0, search.size[0]
    for agent in range(1, search.agents):
        if search.size[agent] < fewest:
            chosen, fewest = agent, search.size[agent]
    return chosen


def _place(search: Search, depth: int, taker: int, c: int) -> bool:
    """Fill in the next depth as if the taker got this item. False if the items to come cannot make it fair.

    Its loop calls no steps, since plain Python would spend most of its time on the calls.
    """
    comparisons, own, other, value = search.comparisons, search.own, search.other, search.value
    excess, top, relief, need = search.excess, search.top, search.relief, search.need
    helpers, items = search.helper, search.items
    to_come, needed = items - depth - 1, 0
    for agent in range(search.agents):
        need[agent] = 0
    for k in range(comparisons):
        here = depth * comparisons + k
        below = here + comparisons
        added = value[here] if taker == other[k] else -value[here] if taker == own[k] else 0
        for place in range(c):  # Sort it into the top. What drops out of there adds to the excess.
            kept = top[here * c + place]
            if added > kept:
                kept, added = added, kept
            top[below * c + place] = kept
        excess[below] = envy = excess[here] + added
        if envy > 0:
            sums, helper = below * (items + 1), helpers[below]
            if relief[sums + to_come] < envy:
                return False
            if helper != NOBODY:
                while relief[sums + need[helper]] < envy:
                    need[helper] += 1
                    needed += 1
            if needed > to_come:
                return False
    return True


KERNELS = (backtrack,)
