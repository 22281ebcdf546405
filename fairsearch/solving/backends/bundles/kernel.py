"""Lists the allocations in which every two bundles are compatible, giving out one bundle at a time.

Bundles are numbered by rising size. An agent's *options* are the bundles that it may still hold, as a set of
several words. A *table* has such a set for each agent, laid out as [word, agent], so that one vector holds a
word of eight agents. The search's *depth* is the number of agents who have been given a bundle.
"""

from fairsearch.runtime.compiling.bits import (
    BLOCK,
    EVERYTHING,
    WORD_BITS,
    bit_of,
    lanes_in_block,
    members,
    without,
    word_of,
)
from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Ints, Longs, Record, Shorts, Variable
from fairsearch.runtime.compiling.simd import (
    filled,
    least,
    load,
    lowest,
    nonzero,
    not_above,
    not_below,
    ones,
    replaced,
    smaller,
    store,
    total,
)

PAUSED, FINISHED = range(2)
CERTAIN = 2**30  # The odds of a branch that is always taken.
INT_LANES, _SHORT_LANES = 16, 32  # How many of each a vector holds.

_NONE = -1
_HUGE = 2**24  # Above any size, and any number of options.
_FEW_WAITING = 4  # With so few agents to go, trying their bundles is quicker than counting takers.


class Bundles(Record):
    """The bundles, by type and by size."""

    types: int
    columns: int  # The types, rounded up to whole vectors.
    counts: Ints  # [bundle, column]: its copies of each type.
    size: Ints  # [bundle]
    support: Longs  # [bundle]: the set of the types that it has.
    least_size: Longs  # [word]: of the bundles in it.
    greatest_size: Longs  # [word]
    reach: Ints  # [size]: no bundle of this size or less lies in this word or a later one.
    first_level: Ints  # [type]: level `first_level[type] + k` stands for k copies of the type.
    at_least: Longs  # [level, word]: the bundles with that many copies or more.


class Tests(Record):
    """Which bundles go together. A judge accepts A beside B if in some way A has what B needs."""

    ways: int
    first_test: Ints  # [own agent, other agent], and then the number of tests.
    judge: Ints  # [test]
    have: Shorts  # [judge, way, the own agent's bundle]
    need: Shorts  # [judge, way, the other's bundle]
    clock: int = 0  # It rises whenever `have` or `need` changes.
    changed: Longs  # [own agent, other agent]: the clock when the tests between them last changed.


class Cache(Record):
    """For some pairs of an agent and a bundle, what the others may hold if that agent holds that bundle."""

    entries: int
    keys: Longs  # [entry]: `bundle * agents + agent`. A key's entry is its remainder.
    known: Longs  # [entry]: how many words of its table are filled in.
    stamp: Longs  # [entry]: the clock when they were.
    tables: Longs  # [entry, word, agent]


class Openings(Record):
    """The branches at depth 0, in order. Each is ruled out for all later ones."""

    count: int
    agent: Ints  # [opening]
    bundle: Ints  # [opening]
    leads: Ints  # [opening]: whether it is the first of its orbit. The others need no search.


class Stack(Record):
    """The state at each depth."""

    options: Longs  # [depth, word, agent]
    used: Longs  # [depth]: no option lies in this word or a later one.
    waiting: Longs  # [depth]: the agents who have no bundle yet.
    items_left: Longs  # [depth]
    copies_left: Ints  # [depth, column]
    agent: Longs  # [depth]: the one whose options are being tried, from the last word down.
    word: Longs  # [depth]: the word that has been reached.
    untried: Longs  # [depth]: the options in it that are still to come.


class Search(Record):
    """A search that can pause. `Lister` makes it."""

    agents: int
    width: int  # The agents, rounded up to whole vectors.
    words: int  # Of one set of bundles.
    numbers: Longs  # [agent]: its own number, to be loaded as a vector.
    twins: Longs  # [agent]: the agents who can trade places with it.
    bundles: Bundles
    tests: Tests
    cache: Cache
    openings: Openings
    stack: Stack

    depth: Variable = 0
    opened: Variable = 0  # How many openings are done or begun.
    steps: Variable = 0  # How many bundles have been given out.
    held: Ints  # [agent]: the bundle that it was last given.
    found: Variable = 0  # How many allocations are listed.
    listed: Ints  # [allocation, agent]: a bundle.

    # For sampling the branches past depth 0.
    met: Longs  # [depth]: how many the search has come to.
    odds: Longs  # [depth]: the chance that one is taken, out of CERTAIN.
    random: Longs  # The state of the random numbers.

    # What `_restrict` works out for the next depth.
    fitting: Longs  # [word]: the bundles for which enough copies are left.
    smallest: Longs  # [agent]: no option of the agent has fewer items,
    largest: Longs  # [agent]: and none has more.


def list_fair(search: Search, steps: int, most: int) -> int:
    """Give out up to so many more bundles, until `most` allocations are listed or none is left."""
    stack, depth, steps_left = search.stack, search.depth, steps
    while steps_left > 0 and search.found < most:
        if depth:
            agent, bundle, used = stack.agent[depth], _next_option(search, depth), stack.used[depth]
            if bundle == _NONE:
                depth -= 1
                continue
            search.met[depth] += 1
            if search.odds[depth] < CERTAIN and below(search.random, CERTAIN) >= search.odds[depth]:
                continue
        else:
            opening = _next_opening(search)
            if opening == _NONE:
                break
            agent, bundle = search.openings.agent[opening], search.openings.bundle[opening]
            used = search.bundles.reach[search.bundles.size[bundle]]  # All larger bundles are ruled out.
        steps_left -= 1
        if _give(search, depth, agent, bundle, used):
            depth += 1
    search.depth = depth
    search.steps += steps - steps_left
    return FINISHED if search.opened == search.openings.count and not depth else PAUSED


def _table_at(search: Search, place: int) -> int:
    return place * search.words * search.width


def _rule_out(search: Search, depth: int, agent: int, bundle: int) -> None:
    search.stack.options[_table_at(search, depth) + word_of(bundle) * search.width + agent] &= ~bit_of(bundle)


def _next_opening(search: Search) -> int:
    openings = search.openings
    for opening in range(search.opened, openings.count):
        _rule_out(search, 0, openings.agent[opening], openings.bundle[opening])
        search.opened = opening + 1
        if openings.leads[opening]:
            return opening
    return _NONE


def _next_option(search: Search, depth: int) -> int:
    stack = search.stack
    w, untried = stack.word[depth], stack.untried[depth]
    while w and not untried:
        w -= 1
        untried = stack.options[_table_at(search, depth) + w * search.width + stack.agent[depth]]
    if not untried:
        return _NONE
    stack.word[depth], stack.untried[depth] = w, without(untried, lowest(untried))
    return w * WORD_BITS + lowest(untried)


def _give(search: Search, depth: int, agent: int, bundle: int, used: int) -> bool:
    """Let the agent hold the bundle. Returns whether the next depth has a state that is worth searching."""
    stack, bundles = search.stack, search.bundles
    search.held[agent] = bundle
    waiting, items = without(stack.waiting[depth], agent), stack.items_left[depth] - bundles.size[bundle]
    if not waiting:
        if not items:
            _list_allocation(search)
        return False
    largest_size = max(0, items - (ones(waiting) - 1) * bundles.least_size[0])
    used = min(used, bundles.reach[largest_size])
    _note_fitting(search, depth, bundle, used)
    fewest, most = _restrict(search, depth, _look_up(search, agent, bundle, used), waiting, used)
    for twin in members(search.twins[agent] & waiting if depth else 0):
        _rule_out(search, depth, twin, bundle)
    if not fewest <= items <= most:
        return False
    stack.waiting[depth + 1], stack.items_left[depth + 1] = waiting, items
    _narrow_and_choose(search, depth + 1, used, items - fewest, most - items)
    _take_copies(search, depth, bundle)
    return ones(waiting) <= _FEW_WAITING or _all_wanted(search, depth + 1)


def _list_allocation(search: Search) -> None:
    for first in range(0, search.agents, INT_LANES):
        store(search.listed, search.found * search.agents + first, load(search.held, first))
    search.found += 1


def _take_copies(search: Search, depth: int, bundle: int) -> None:
    left, columns = search.stack.copies_left, search.bundles.columns
    for column in range(0, columns, INT_LANES):
        taken = load(search.bundles.counts, bundle * columns + column)
        store(left, (depth + 1) * columns + column, load(left, depth * columns + column) - taken)


def _note_fitting(search: Search, depth: int, bundle: int, used: int) -> None:
    bundles, columns = search.bundles, search.bundles.columns
    for w in range(0, used, BLOCK):
        too_many = filled(search.fitting, 0)
        for kind in members(bundles.support[bundle]):
            spare = search.stack.copies_left[depth * columns + kind] - bundles.counts[bundle * columns + kind]
            too_many |= load(bundles.at_least, (bundles.first_level[kind] + spare + 1) * search.words + w)
        store(search.fitting, w, filled(search.fitting, EVERYTHING) - too_many)


def _look_up(search: Search, agent: int, bundle: int, used: int) -> int:
    """Where the cache has the table for this agent and bundle, with `used` words brought up to date."""
    cache, tests, key = search.cache, search.tests, bundle * search.agents + agent
    entry = key if key < cache.entries else key % cache.entries  # Dividing is slow.
    table = _table_at(search, entry)
    if cache.keys[entry] != key or cache.known[entry] < used:
        cache.keys[entry], cache.known[entry], cache.stamp[entry] = key, used, _NONE
        for w in range(used):
            cache.tables[table + w * search.width + agent] = 0
    if cache.stamp[entry] != tests.clock:
        for partner in range(search.agents):
            if partner != agent and tests.changed[agent * search.agents + partner] > cache.stamp[entry]:
                for w in range(cache.known[entry]):
                    compatible = _compatible(search, agent, bundle, partner, w)
                    cache.tables[table + w * search.width + partner] = compatible
        cache.stamp[entry] = tests.clock
    return table


def _compatible(search: Search, agent: int, bundle: int, partner: int, w: int) -> int:
    """The bundles of word w that the partner may hold beside the agent's bundle."""
    tests, places, compatible = search.tests, search.words * WORD_BITS, EVERYTHING
    for judging in (True, False):  # Whether the agent judges the partner, or is judged.
        pair = agent * search.agents + partner if judging else partner * search.agents + agent
        for test in range(tests.first_test[pair], tests.first_test[pair + 1]):
            accepted = 0
            for way in range(tests.judge[test] * tests.ways, (tests.judge[test] + 1) * tests.ways):
                own, word = way * places + bundle, way * places + w * WORD_BITS
                for lane in range(0, WORD_BITS, _SHORT_LANES):
                    if judging:
                        accepted |= not_above(load(tests.need, word + lane), tests.have[own]) << lane
                    else:
                        accepted |= not_below(load(tests.have, word + lane), tests.need[own]) << lane
            compatible &= accepted
    return compatible


def _restrict(search: Search, depth: int, beside: int, waiting: int, used: int) -> tuple[int, int]:
    """Give the next depth the options that are `fitting`, and in the cache's table at `beside`.

    Returns the fewest and the most items that the waiting agents can take: no range if one has no option.
    """
    options, bundles, width = search.stack.options, search.bundles, search.width
    old, new, zero = _table_at(search, depth), _table_at(search, depth + 1), filled(options, 0)
    fewest = most = zero
    for block in range(0, width, BLOCK):
        smallest, largest = zero + _HUGE, zero
        for w in range(used):
            at = w * width + block
            kept = load(options, old + at) & load(search.cache.tables, beside + at) & search.fitting[w]
            store(options, new + at, kept)
            smallest = replaced(smallest, nonzero(kept), smaller(smallest, bundles.least_size[w]))
            largest = replaced(largest, nonzero(kept), bundles.greatest_size[w])
        having = not_above(smallest, _HUGE - 1)
        if having != lanes_in_block(waiting, block):
            return _HUGE, 0
        store(search.smallest, block, smallest)
        store(search.largest, block, largest)
        fewest += replaced(zero, having, smallest)
        most += largest
    return total(fewest), total(most)


def _narrow_and_choose(search: Search, depth: int, used: int, spare: int, excess: int) -> None:
    """Drop the sizes that cannot add up to what is left, and choose the agent with the fewest options.

    The smallest options leave `spare` items over, and the largest take `excess` items too many.
    """
    stack, bundles, width = search.stack, search.bundles, search.width
    table, waiting, zero = _table_at(search, depth), stack.waiting[depth], filled(stack.options, 0)
    best_rank, still_used = zero + _HUGE * WORD_BITS, 0
    for block in range(0, width, BLOCK):
        fewest, most = load(search.largest, block) - excess, load(search.smallest, block) + spare
        count = zero
        for w in range(used):
            at = table + w * width + block
            within = not_below(most, bundles.least_size[w]) & not_above(fewest, bundles.greatest_size[w])
            kept = replaced(zero, within, load(stack.options, at))
            store(stack.options, at, kept)
            count += ones(kept)
            still_used = max(still_used, w + 1 if nonzero(kept) else 0)
        rank = count * WORD_BITS + load(search.numbers, block)  # By options, and then by number.
        best_rank = replaced(best_rank, lanes_in_block(waiting, block), smaller(best_rank, rank))
    stack.agent[depth], stack.used[depth] = least(best_rank) % WORD_BITS, still_used
    stack.word[depth], stack.untried[depth] = still_used, 0


def _all_wanted(search: Search, depth: int) -> bool:
    """False if the options cannot take all that is left of some type."""
    bundles = search.bundles
    for kind in range(bundles.types):
        spare, level = search.stack.copies_left[depth * bundles.columns + kind], bundles.first_level[kind]
        while spare > 0:
            level += 1
            takers = _takers(search, depth, level)
            if not takers:
                return False
            spare -= takers
    return True


def _takers(search: Search, depth: int, level: int) -> int:
    """How many agents have an option with at least the copies that the level stands for."""
    options, table, takers = search.stack.options, _table_at(search, depth), 0
    for block in range(0, search.width, BLOCK):
        holding = filled(options, 0)
        for w in range(search.stack.used[depth]):
            enough = search.bundles.at_least[level * search.words + w]
            holding |= load(options, table + w * search.width + block) & enough
        takers += ones(nonzero(holding))
    return takers


KERNELS = (list_fair,)
