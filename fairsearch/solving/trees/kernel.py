"""Backtracking over bundles with supply bounds, which writes down its steps as the verifier follows them.

An agent's *options* are the bundles that it may still hold, as a set of several words. A *table* has such a
set for each agent, laid out as [word, agent], so that one vector holds a word of eight agents. A *state* of
the search is a table. `verifier/trees.py` says what each step does to the stack of states.
"""

from fairsearch.runtime.compiling.bits import (
    BLOCK,
    EVERYTHING,
    WORD_BITS,
    all_below,
    bit_of,
    has,
    highest,
    lanes_in_block,
    members,
    only,
    without,
    word_of,
)
from fairsearch.runtime.compiling.records import Bytes, Longs, Record, Variable
from fairsearch.runtime.compiling.simd import filled, load, lowest, nonzero, ones, replaced, store
from fairsearch.solving.trees.tolerance import Tolerance, tolerates_large
from fairsearch.verifier.trees import DEAL, EMPTY, SUPPLY

# What `grow` ends with.
FULL = 0  # The steps have used up the room of one part.
FINISHED = 1  # The stack is empty.
FAIR = 2  # The top state is a fair allocation.
MISSING = 3  # The caller must put the table of `agent` and `bundle` in the cache.
ORBIT = 4  # The caller must take the orbit of `agent` and `bundle` out of the lowest state.
_GOING_ON = 5  # Only a step ends with this.

NONE = -1  # No agent, bundle or supply.

_ITEMS = 0  # The supply that counts the items. Its levels are the sizes, and they come first.
_DEAL_COST = 50  # Any other step costs 1.
_HUGE = 2**62
_SCALE = 60  # Small numbers divide it, so that whole numbers can stand for ratios.


class Supplies(Record):
    """A *supply* gives each type a weight. The bundles of one weight under it are a *level*."""

    count: int
    total: Longs  # [supply]: the weight of all items.
    first_level: Longs  # [supply], and then the number of levels. A supply's levels rise in weight.
    weight: Longs  # [level]
    bundles: Longs  # [level, word]
    first_word: Longs  # [level]: it has no bundle before this word,
    end_word: Longs  # [level]: and none from this word on.


class Cache(Record):
    """For some pairs of an agent and a bundle, what all may hold if that agent holds that bundle."""

    entries: int
    keys: Longs  # [entry]: `bundle * agents + agent`. A key's entry is its remainder.
    tables: Longs  # [entry, word, agent]


class Search(Record):
    """A tree, as it grows."""

    agents: int
    width: int  # The agents, rounded up to whole vectors.
    words: int  # Of one set of bundles.
    unlisted: int  # Whether the last size stands for all bundles that are too large to list.
    symmetric: int  # Whether the tree has symmetries.
    opening: int  # In the lowest state, bundles of this many items or more are tried first.
    twins: Longs  # [agent]: the agents who can trade places with it.
    supplies: Supplies
    cache: Cache
    tolerance: Tolerance

    # The stack.
    depth: Variable = 0  # Of the top state.
    tables: Longs  # [depth, word, agent]
    used: Longs  # [depth]: no option lies in this word or a later one.
    waiting: Longs  # [depth]: the agents who have not been given a bundle.
    chosen: Longs  # [depth]: the agent to branch on next, or NONE if the state is to be examined first.
    capped: Longs  # [depth]: the agents who are known to be envied with any unlisted bundle.
    uncapped: Longs  # [depth]: those of whom the opposite is known.

    # What examining the top state has shown.
    live: Longs  # [word]: the bundles that are someone's option.
    having: Longs  # [level]: the agents with an option in it.
    barred: Longs  # [level]: those among them for whom it is too heavy.

    # The part that is being written.
    steps: Bytes
    written: Variable = 0  # How many steps.
    cost: Variable = 0  # Of checking them.
    room: int  # The cost at which a part ends.

    # The latest branch.
    agent: Variable = 0
    bundle: Variable = 0


def grow(search: Search) -> int:
    """Go on until the part is full, the search ends, or the caller is needed."""
    while search.cost < search.room:
        depth = search.depth
        outcome = _examine(search, depth) if search.chosen[depth] == NONE else _branch(search, depth)
        if outcome != _GOING_ON:
            return outcome
    return FULL


def _write(search: Search, step: int) -> None:
    search.steps[search.written] = step
    search.written += 1
    search.cost += _DEAL_COST if step == DEAL else 1


def _close(search: Search, step: int) -> int:
    """Take the top state off the stack, as this step refutes it."""
    _write(search, step)
    search.depth -= 1
    return FINISHED if search.depth < 0 else _GOING_ON


def _table_at(search: Search, depth: int) -> int:
    return depth * search.words * search.width


def _examine(search: Search, depth: int) -> int:
    """Close the state if possible, or else narrow it by a supply, or else choose an agent to branch on."""
    table, used, sizes = _table_at(search, depth), search.used[depth], search.supplies.first_level[1]
    narrowing, spare_items = NONE, 0
    _note_live_bundles(search, table, used)
    for supply in range(search.supplies.count):
        slack = _survey(search, table, used, supply)
        if supply == _ITEMS:
            spare_items = slack
            if _having_below(search, sizes) != all_below(search.agents):
                return _close(search, EMPTY)
        if slack < 0:
            return _close(search, SUPPLY + supply)
        may_narrow = narrowing == NONE and not (supply == _ITEMS and search.unlisted)
        if may_narrow and _bar_heavy_options(search, supply, slack):
            narrowing = supply
    if narrowing != NONE and not _someone_has_no_choice(search, depth):
        _drop_barred_options(search, table, used, narrowing)
        _write(search, SUPPLY + narrowing)
        return _GOING_ON
    if search.unlisted:
        with_listed_option = _having_below(search, sizes - 1) & search.waiting[depth]
        for agent in members(search.waiting[depth] & ~with_listed_option):
            if _is_capped(search, depth, agent):
                return _close(search, DEAL)
        if ones(with_listed_option) <= 1:
            return _close(search, DEAL)
        search.chosen[depth] = _fewest_smallest_options(search, depth, with_listed_option, spare_items)
    else:
        agent = _with_large_option(search) if depth == 0 else NONE
        search.chosen[depth] = agent if agent != NONE else _fewest_options(search, depth)
    return FAIR if search.chosen[depth] == NONE else _GOING_ON


def _note_live_bundles(search: Search, table: int, used: int) -> None:
    """Most levels soon have no bundle that anyone can hold, and `_survey` then skips them."""
    tables, width = search.tables, search.width
    for w in range(used):
        live = 0
        for block in range(0, width, BLOCK):
            for lane in range(BLOCK):
                live |= tables[table + w * width + block + lane]
        search.live[w] = live


def _survey(search: Search, table: int, used: int, supply: int) -> int:
    """Fill in `having`. Returns the *slack*: the weight that is left if each takes its lightest option."""
    supplies, tables, width = search.supplies, search.tables, search.width
    bundles, live_bundles, slack, seen = supplies.bundles, search.live, supplies.total[supply], 0
    for level in range(supplies.first_level[supply], supplies.first_level[supply + 1]):
        first, end = supplies.first_word[level], min(used, supplies.end_word[level])
        having, live, row = 0, 0, level * search.words
        for w in range(first, end):
            live |= live_bundles[w] & bundles[row + w]
        if not live:
            search.having[level] = 0
            continue
        for block in range(0, width, BLOCK):
            options = filled(tables, 0)
            for w in range(first, end):
                options |= load(tables, table + w * width + block) & bundles[row + w]
            having |= nonzero(options) << block
        search.having[level] = having
        slack -= supplies.weight[level] * ones(having & ~seen)
        seen |= having
    return slack


def _having_below(search: Search, end_level: int) -> int:
    """The agents with an option of a size before this level."""
    agents = 0
    for level in range(end_level):
        agents |= search.having[level]
    return agents


def _bar_heavy_options(search: Search, supply: int, slack: int) -> bool:
    """Whether some option outweighs its agent's lightest by more than the slack. If so, `barred` has all."""
    supplies = search.supplies
    first, end = supplies.first_level[supply], supplies.first_level[supply + 1]
    if supplies.weight[first] + slack >= supplies.weight[end - 1]:
        return False
    lighter, having_lighter, anyone = first, 0, 0
    for level in range(first, end):
        while supplies.weight[lighter] + slack < supplies.weight[level]:
            having_lighter |= search.having[lighter]
            lighter += 1
        search.barred[level] = barred = having_lighter & search.having[level]
        anyone |= barred
    return anyone != 0


def _drop_barred_options(search: Search, table: int, used: int, supply: int) -> None:
    supplies, tables, width = search.supplies, search.tables, search.width
    for level in range(supplies.first_level[supply], supplies.first_level[supply + 1]):
        barred, first, end = search.barred[level], supplies.first_word[level], supplies.end_word[level]
        if not barred:
            continue
        for block in range(0, width, BLOCK):
            for w in range(first, min(used, end)):
                at = table + w * width + block
                options = load(tables, at)
                kept = options & ~supplies.bundles[level * search.words + w]
                store(tables, at, replaced(options, lanes_in_block(barred, block), kept))


def _with_large_option(search: Search) -> int:
    """In the lowest state, an agent with the largest option, if that has `opening` items or more."""
    for level in range(search.supplies.first_level[1] - 1, -1, -1):
        agents = search.having[level] & search.waiting[0]
        if agents and search.supplies.weight[level] >= search.opening:
            return lowest(agents)
    return NONE


def _count_options(search: Search, depth: int, agent: int) -> int:
    table, options = _table_at(search, depth), 0
    for w in range(search.used[depth]):
        options += ones(search.tables[table + w * search.width + agent])
    return options


def _fewest_options(search: Search, depth: int) -> int:
    """The waiting agent with the fewest options, or NONE if nobody waits."""
    chosen, fewest = NONE, _HUGE
    for agent in members(search.waiting[depth]):
        options = _count_options(search, depth, agent)
        if options < fewest:
            chosen, fewest = agent, options
    return chosen


def _someone_has_no_choice(search: Search, depth: int) -> bool:
    """Giving an agent its only option is quicker to check than narrowing, and often makes that needless."""
    agent = NONE if search.unlisted else _fewest_options(search, depth)
    return agent != NONE and _count_options(search, depth, agent) == 1


def _is_capped(search: Search, depth: int, agent: int) -> bool:
    """Whether the agent can only hold a listed bundle. Once it has none, dealing is then over at once."""
    if not has(search.capped[depth] | search.uncapped[depth], agent):
        if tolerates_large(search.tolerance, all_below(search.agents) & ~search.waiting[depth], agent):
            search.uncapped[depth] |= only(agent)
        else:
            search.capped[depth] |= only(agent)
    return has(search.capped[depth], agent)


def _fewest_smallest_options(search: Search, depth: int, agents: int, spare_items: int) -> int:
    """The agent with the fewest smallest options, for the size that ruling them out gains."""
    table, used, supplies = _table_at(search, depth), search.used[depth], search.supplies
    unlisted, chosen, cheapest = supplies.first_level[1] - 1, NONE, _HUGE
    for agent in members(agents):
        level = 0
        while not has(search.having[level], agent):
            level += 1
        following = level + 1
        while following < unlisted and not has(search.having[following], agent):
            following += 1
        options = 0
        for w in range(supplies.first_word[level], min(used, supplies.end_word[level])):
            own = search.tables[table + w * search.width + agent]
            options += ones(own & supplies.bundles[level * search.words + w])
        gain = min(spare_items + 1, supplies.weight[following] - supplies.weight[level])
        worth_asking = (
            following == unlisted and gain <= spare_items and options * _SCALE // (spare_items + 1) < cheapest
        )
        if worth_asking and _is_capped(search, depth, agent):
            gain = spare_items + 1
        cost = options * _SCALE // gain
        if cost < cheapest:
            chosen, cheapest = agent, cost
    return chosen


def _branch(search: Search, depth: int) -> int:
    """Give the chosen agent its highest option, in a new state on top. The old state loses that option.

    If it was the agent's last, the new state takes the old one's place.
    """
    table, agent, cache = _table_at(search, depth), search.chosen[depth], search.cache
    bundle = _highest_option(search, table, agent, search.used[depth] - 1, EVERYTHING)
    search.agent, search.bundle = agent, bundle
    key = bundle * search.agents + agent
    entry = key if key < cache.entries else key % cache.entries  # Dividing is slow.
    if cache.keys[entry] != key:
        return MISSING
    following = _highest_option(search, table, agent, word_of(bundle), ~bit_of(bundle))
    search.depth = depth if following == NONE else depth + 1
    _give(search, depth, search.depth, agent, entry)
    search.tolerance.held[agent] = bundle
    _write(search, agent)
    if following == NONE:
        return _GOING_ON
    _rule_out(search, depth, agent, bundle)
    if search.symmetric and depth == 0:  # Ruling out an orbit changes enough to choose again.
        search.chosen[depth] = NONE
        return ORBIT
    if (depth == 0 or search.unlisted) and not _same_size(search, bundle, following):  # So does a size.
        search.chosen[depth] = NONE
    return _GOING_ON


def _highest_option(search: Search, table: int, agent: int, last_word: int, counted: int) -> int:
    """The agent's highest option up to the last word, in which only `counted` bundles count, or NONE."""
    for w in range(last_word, -1, -1):
        options = search.tables[table + w * search.width + agent] & (
            counted if w == last_word else EVERYTHING
        )
        if options:
            return w * WORD_BITS + highest(options)
    return NONE


def _give(search: Search, depth: int, new_depth: int, agent: int, entry: int) -> None:
    """Make the state in which the agent holds the bundle whose table the cache has at this entry."""
    tables, width, used = search.tables, search.width, 0
    old, new, beside = _table_at(search, depth), _table_at(search, new_depth), _table_at(search, entry)
    for w in range(search.used[depth]):
        live = filled(tables, 0)
        for at in range(w * width, (w + 1) * width, BLOCK):
            kept = load(tables, old + at) & load(search.cache.tables, beside + at)
            store(tables, new + at, kept)
            live |= kept
        used = w + 1 if nonzero(live) else used
    search.used[new_depth], search.chosen[new_depth] = used, NONE
    search.waiting[new_depth] = without(search.waiting[depth], agent)
    search.capped[new_depth], search.uncapped[new_depth] = search.capped[depth], 0


def _rule_out(search: Search, depth: int, agent: int, bundle: int) -> None:
    """The agent loses the option. Above the lowest state, so do its twins with the very same options."""
    tables, width, table, used = search.tables, search.width, _table_at(search, depth), search.used[depth]
    losers = only(agent)
    for twin in members(search.twins[agent] if depth else 0):
        w = 0
        while w < used and tables[table + w * width + twin] == tables[table + w * width + agent]:
            w += 1
        losers |= only(twin) if w == used else 0
    for loser in members(losers):
        tables[table + word_of(bundle) * width + loser] &= ~bit_of(bundle)


def _same_size(search: Search, first: int, second: int) -> bool:
    supplies = search.supplies
    for level in range(supplies.first_level[1]):
        if supplies.bundles[level * search.words + word_of(first)] & bit_of(first):
            return supplies.bundles[level * search.words + word_of(second)] & bit_of(second) != 0
    return False


KERNELS = (grow,)
