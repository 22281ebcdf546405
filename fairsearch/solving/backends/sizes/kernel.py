"""Exhaustive search for few agents and up to 63 items, which gives out the smallest bundles first.

Only bundles of up to `listed` items are numbered, each size from a new word of 64 bits. An agent whose
options among them run out is left to hold a larger one, and the search turns back once the smallest options
need more items than there are. So the larger bundles, which are nearly all, are met only at the end, when
the last few items are dealt one by one.

`beside[agent][bundle][partner]` is the set that the partner may hold while the agent holds the bundle. The
options at a level are the words that are not zero: `bits[k]` is word `word[k]`, for k from
`begin[level][agent]` up to `end[level][agent]`. A bundle in `items` or `held` has a bit for each item.
"""

from fairsearch.runtime.compiling.records import Longs
from fairsearch.runtime.compiling.simd import lowest, ones


def _hopeless(
    value: Longs, row: int, c: int, least: bool, own: int, other: int, to_own: int, to_other: int
) -> bool:
    """Whether the envy outlasts c removals, even if each bundle gains whichever of its further items help.

    What is removed is the largest contribution or, with `least`, the least positive one.
    """
    envy = 0
    for held, sign in ((other, 1), (own, -1)):
        while held:
            envy += sign * value[row + lowest(held)]
            held &= held - 1
    for further, sign in ((to_other, 1), (to_own, -1)):
        while further and envy > 0:
            envy += min(0, sign * value[row + lowest(further)])
            further &= further - 1
    removable = own | other
    for _ in range(c):
        gone, best, rest = 0, 0, removable if envy > 0 else 0
        while rest:
            item = rest & -rest
            contribution = value[row + lowest(rest)] * (1 if other & item else -1)
            if contribution > 0 and (not best or (contribution < gone) == least):
                gone, best = contribution, item
            rest ^= item
        envy, removable = envy - gone, removable ^ best
    return envy > 0


def _deal(
    shape: tuple[int, int, int, int, int],
    arrays: tuple[Longs, Longs, Longs, Longs, Longs],
    waiting: int,
    left: int,
    quota: int,
) -> bool:
    """Deal the items left, so that each waiting agent has `quota` or more.

    `untried[k]` has the agents yet to be tried for the k-th item, and `untried[count + 1 + k]` the item.
    """
    agents, count, depth, c, efx = shape
    value, chores, judges, held, untried = arrays

    def unfair(own: int, other: int, rest: int) -> bool:
        for k in range(depth):
            row = judges[(own * agents + other) * depth + k]
            to_own = rest if waiting >> own & 1 else 0
            to_other = rest & chores[row] if waiting >> other & 1 else 0
            # EFX implies EF-1, which is all that can be told while items are still to come.
            if _hopeless(
                value, row * count, c, efx != 0 and not rest, held[own], held[other], to_own, to_other
            ):
                return True
        return False

    def fails(agent: int, rest: int) -> bool:
        for side in range(3):
            # The agents with a bundle come first, as they are the likeliest to object.
            partners = ((1 << agents) - 1 ^ 1 << agent) & (~waiting, waiting, -1)[side]
            while partners:
                partner = lowest(partners)
                if unfair(agent if side == 2 else partner, partner if side == 2 else agent, rest):
                    return True
                partners &= partners - 1
        return False

    for agent in range(agents):
        if waiting >> agent & 1:
            held[agent] = 0
    dealt, rest, lacking = 0, left, quota * ones(waiting)
    untried[0] = waiting
    while True:
        if not rest:
            unchecked = waiting
            while unchecked and not fails(lowest(unchecked), 0):
                unchecked &= unchecked - 1
            if not unchecked:
                return True
        if rest and untried[dealt]:
            taker, item = lowest(untried[dealt]), rest & -rest
            lacking -= ones(held[taker]) < quota
            held[taker] |= item
            rest ^= item
            untried[count + 1 + dealt] = item
            dealt += 1
            untried[dealt] = waiting
            if lacking <= ones(rest) and not fails(taker, rest):
                continue
        if not dealt:
            return False
        dealt -= 1
        taker, item = lowest(untried[dealt]), untried[count + 1 + dealt]
        untried[dealt] &= untried[dealt] - 1
        held[taker] ^= item
        rest |= item
        lacking += ones(held[taker]) < quota


def ascend(
    agents: int,
    count: int,
    depth: int,
    c: int,
    efx: int,
    listed: int,
    words: int,
    value: Longs,
    chores: Longs,
    judges: Longs,
    items: Longs,
    size: Longs,
    beside: Longs,
    bits: Longs,
    word: Longs,
    begin: Longs,
    end: Longs,
    waiting: Longs,
    left: Longs,
    choosing: Longs,
    held: Longs,
    untried: Longs,
) -> int:
    """1 if `held` is now a fair allocation, and 0 if there is none. `size[word]` is that of its bundles."""
    shape, arrays = (agents, count, depth, c, efx), (value, chores, judges, held, untried)

    def choose(level: int) -> int:
        """The agent whose smallest options are fewest; -1 at a dead end; `agents` if none has any."""
        spare, rest = ones(left[level]), waiting[level]
        while rest:
            here = level * agents + lowest(rest)
            spare -= size[word[begin[here]]] if begin[here] < end[here] else listed + 1
            rest &= rest - 1
        if spare < 0:
            return -1
        chosen, cheapest, rest = agents, 1 << 62, waiting[level]
        while rest:
            here = level * agents + lowest(rest)
            k, options = begin[here], 0
            if k < end[here]:
                smallest = size[word[k]]
                while k < end[here] and size[word[k]] == smallest:
                    options, k = options + ones(bits[k]), k + 1
                gap = min(spare + 1, (size[word[k]] if k < end[here] else listed + 1) - smallest)
                cost = options * 60 // gap
                if cost < cheapest:
                    chosen, cheapest = lowest(rest), cost
            rest &= rest - 1
        return chosen

    def give(level: int, agent: int, bundle: int) -> bool:
        """Fill in the next level. False if the smallest options there need too many items."""
        held[agent] = items[bundle]
        rest = waiting[level + 1] = waiting[level] ^ 1 << agent
        left[level + 1] = left[level] ^ items[bundle]
        spare = ones(left[level + 1])
        while rest:
            partner = lowest(rest)
            here, row = level * agents + partner, ((agent * words * 64 + bundle) * agents + partner) * words
            first = kept = (here + agents) * words
            for k in range(begin[here], end[here]):
                remaining = bits[k] & beside[row + word[k]]
                bits[kept], word[kept] = remaining, word[k]
                kept += remaining != 0
            begin[here + agents], end[here + agents] = first, kept
            spare -= size[word[first]] if first < kept else listed + 1
            rest &= rest - 1
        return spare >= 0

    level, choosing[0] = 0, -1
    while level >= 0:
        agent = choosing[level]
        if agent < 0:
            agent = choosing[level] = choose(level)
            last = not waiting[level] & waiting[level] - 1
            if agent >= 0 and (last or agent == agents):
                if _deal(shape, arrays, waiting[level], left[level], 0 if last else listed + 1):
                    return 1
                agent = -1
            if agent < 0:
                level -= 1
                continue
        here = level * agents + agent
        k = begin[here]
        bundle = 64 * word[k] + lowest(bits[k])
        bits[k] ^= 1 << bundle % 64  # Subtracting 1 could overflow, which the compiler takes never to happen.
        if not bits[k]:
            begin[here] += 1
            if k + 1 == end[here] or size[word[k + 1]] != size[word[k]]:
                choosing[level] = -1
        if give(level, agent, bundle):
            level += 1
            choosing[level] = -1
    return 0


KERNELS = (ascend,)
