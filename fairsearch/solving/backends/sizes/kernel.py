"""Exhaustive search for few agents and up to 62 items, which gives out the smallest bundles first.

Only bundles of up to `listed` items are numbered, each size from a new word of 64 bits. An agent's *options*
are those that it may still hold. If they run out, it is left to hold a larger one, and the search turns back
once the smallest options need more items than there are. So the larger bundles, which are nearly all, are
met only at the end, when the last few items are dealt one by one.
"""

from fairsearch.runtime.compiling.bits import WORD_BITS, all_below, has, members, only, without
from fairsearch.runtime.compiling.records import Longs, Record
from fairsearch.runtime.compiling.simd import lowest, ones

EXHAUSTED, FOUND = range(2)

_NONE = -1
_HUGE = 2**62
_SCALE = 60  # Small numbers divide it, so that whole numbers can stand for ratios.


class Dealing(Record):
    """An allocation that is completed item by item, and the values that judge it."""

    agents: int
    items: int
    c: int
    efx: int  # Whether a removal takes the least that it can, rather than the most.
    rows_per_pair: int
    judges: Longs  # [own agent, other agent, k]: a row that compares their bundles.
    value: Longs  # [row, item]
    chores: Longs  # [row]: the set of the items with a negative value.
    held: Longs  # [agent]: a set of items.
    dealt: Longs  # [k]: the k-th item that was dealt.
    untried: Longs  # [k]: the agents who are yet to be tried for it. The lowest of them has it now.


class Search(Record):
    """The listed bundles, and the state at each depth."""

    agents: int
    listed: int  # The largest size of a listed bundle.
    words: int  # Of one set of bundles.
    items: Longs  # [bundle]: a set of items.
    size: Longs  # [word]: that of its bundles.
    beside: Longs  # [agent, bundle, partner, word]: what the partner may hold if the agent holds the bundle.
    dealing: Dealing

    # Of an agent's options, only the words that are not empty are kept, in slots `begin` up to `end`.
    options: Longs  # [slot]: a word of bundles.
    word: Longs  # [slot]: which word that is.
    begin: Longs  # [depth, agent]
    end: Longs  # [depth, agent]

    waiting: Longs  # [depth]: the agents who have no bundle yet.
    left: Longs  # [depth]: the items that nobody holds.
    chosen: Longs  # [depth]: the agent whose smallest options are being tried, if any.


def ascend(search: Search) -> int:
    """On FOUND, `dealing.held` is a fair allocation."""
    depth, search.chosen[0] = 0, _NONE
    while depth >= 0:
        if search.chosen[depth] == _NONE:
            waiting, spare = search.waiting[depth], _spare_items(search, depth)
            alone = ones(waiting) == 1
            if spare >= 0 and not alone:
                search.chosen[depth] = _fewest_smallest_options(search, depth, spare)
            if search.chosen[depth] == _NONE:
                quota = 0 if alone else search.listed + 1
                if spare >= 0 and _deal(search.dealing, waiting, search.left[depth], quota):
                    return FOUND
                depth -= 1
                continue
        agent = search.chosen[depth]
        if _give(search, depth, agent, _take_option(search, depth, agent)):
            depth += 1
            search.chosen[depth] = _NONE
    return EXHAUSTED


def _size_at(search: Search, slot: int, end: int) -> int:
    """The size of the options in the slot. Past an agent's last slot come the bundles that are not listed."""
    return search.size[search.word[slot]] if slot < end else search.listed + 1


def _spare_items(search: Search, depth: int) -> int:
    """How many items are left over if each waiting agent takes its smallest option."""
    spare = ones(search.left[depth])
    for agent in members(search.waiting[depth]):
        here = depth * search.agents + agent
        spare -= _size_at(search, search.begin[here], search.end[here])
    return spare


def _fewest_smallest_options(search: Search, depth: int, spare: int) -> int:
    """The agent with the fewest smallest options, for the size that ruling them out gains, if any has one."""
    chosen, cheapest = _NONE, _HUGE
    for agent in members(search.waiting[depth]):
        slot, end = search.begin[depth * search.agents + agent], search.end[depth * search.agents + agent]
        if slot == end:
            continue
        smallest, options = search.size[search.word[slot]], 0
        while slot < end and search.size[search.word[slot]] == smallest:
            options += ones(search.options[slot])
            slot += 1
        gain = min(spare + 1, _size_at(search, slot, end) - smallest)
        cost = options * _SCALE // gain
        if cost < cheapest:
            chosen, cheapest = agent, cost
    return chosen


def _take_option(search: Search, depth: int, agent: int) -> int:
    """Remove the agent's first option, and return it. After the last of a size, the search chooses again."""
    here = depth * search.agents + agent
    slot = search.begin[here]
    word, bit = search.word[slot], lowest(search.options[slot])
    search.options[slot] = without(search.options[slot], bit)
    if not search.options[slot]:
        search.begin[here] += 1
        if _size_at(search, slot + 1, search.end[here]) != search.size[word]:
            search.chosen[depth] = _NONE
    return word * WORD_BITS + bit


def _give(search: Search, depth: int, agent: int, bundle: int) -> bool:
    """Fill in the next depth. False if the smallest options there need too many items."""
    agents, words, options, word = search.agents, search.words, search.options, search.word
    search.dealing.held[agent] = items = search.items[bundle]
    search.waiting[depth + 1] = waiting = without(search.waiting[depth], agent)
    search.left[depth + 1] = left = search.left[depth] & ~items
    spare = ones(left)
    for partner in members(waiting):
        here, below = depth * agents + partner, (depth + 1) * agents + partner
        beside = ((agent * words * WORD_BITS + bundle) * agents + partner) * words
        begin = end = below * words
        for slot in range(search.begin[here], search.end[here]):
            kept = options[slot] & search.beside[beside + word[slot]]
            options[end], word[end] = kept, word[slot]
            end += kept != 0
        search.begin[below], search.end[below] = begin, end
        spare -= _size_at(search, begin, end)
    return spare >= 0


def _deal(dealing: Dealing, waiting: int, left: int, quota: int) -> bool:
    """Whether the items left can be dealt fairly, so that each waiting agent has `quota` or more."""
    held, untried = dealing.held, dealing.untried
    for agent in members(waiting):
        held[agent] = 0
    k, lacking, untried[0] = 0, quota * ones(waiting), waiting
    while True:
        if not left and _all_fair(dealing, waiting):
            return True
        if left and untried[k]:
            taker, item = lowest(untried[k]), lowest(left)
            lacking -= ones(held[taker]) < quota
            held[taker] |= only(item)
            left, dealing.dealt[k] = without(left, item), item
            k += 1
            untried[k] = waiting
            if lacking <= ones(left) and not _fails(dealing, taker, waiting, left):
                continue
        if k == 0:
            return False
        k -= 1  # Take the last item back.
        taker, item = lowest(untried[k]), dealing.dealt[k]
        untried[k], held[taker] = without(untried[k], taker), without(held[taker], item)
        left |= only(item)
        lacking += ones(held[taker]) < quota


def _all_fair(dealing: Dealing, waiting: int) -> bool:
    for agent in members(waiting):  # noqa: SIM110 (A kernel has no generators.)
        if _fails(dealing, agent, waiting, 0):
            return False
    return True


def _fails(dealing: Dealing, agent: int, waiting: int, left: int) -> bool:
    """Whether the agent must be envied or envious, however the waiting agents share the items left."""
    others = without(all_below(dealing.agents), agent)
    # The agents with a bundle come first, as they are the likeliest to object.
    for enviers in (others & ~waiting, others & waiting):
        for envier in members(enviers):
            if _must_envy(dealing, envier, agent, waiting, left):
                return True
    for envied in members(others):  # noqa: SIM110
        if _must_envy(dealing, agent, envied, waiting, left):
            return True
    return False


def _must_envy(dealing: Dealing, own: int, other: int, waiting: int, left: int) -> bool:
    """Whether envy outlasts c removals, even if each of the two gets whichever of the items left help."""
    value, mine, theirs = dealing.value, dealing.held[own], dealing.held[other]
    for k in range(dealing.rows_per_pair):
        judge = dealing.judges[(own * dealing.agents + other) * dealing.rows_per_pair + k]
        row, envy = judge * dealing.items, 0
        for item in members(theirs):
            envy += value[row + item]
        for item in members(mine):
            envy -= value[row + item]
        for item in members(left & dealing.chores[judge] if has(waiting, other) else 0):
            if envy <= 0:
                break
            envy += value[row + item]
        for item in members(left if has(waiting, own) else 0):
            if envy <= 0:
                break
            envy -= max(0, value[row + item])
        # EFX implies EF-1, which is all that can be told while items are still to come.
        if envy > 0 and _outlasts_removals(dealing, row, mine, theirs, envy, dealing.efx != 0 and not left):
            return True
    return False


def _outlasts_removals(dealing: Dealing, row: int, mine: int, theirs: int, envy: int, least: bool) -> bool:
    """Each removal takes the item that adds most to the envy or, with `least`, the least that adds any."""
    removable = mine | theirs
    for _ in range(dealing.c):
        relief, removed = 0, 0
        for item in members(removable):
            adds = dealing.value[row + item] * (1 if has(theirs, item) else -1)
            if adds > 0 and (not removed or (adds < relief) == least):
                relief, removed = adds, only(item)
        envy, removable = envy - relief, removable & ~removed
        if envy <= 0:
            return False
    return True


KERNELS = (ascend,)
