"""Exhaustive search for many agents and few types, which keeps a set of agents for each bundle.

A bundle's *takers* are the agents who may still hold it, and it is an *option* of each of them. What prunes
is the supply. Take any set of types: the most that each agent may hold of it must add up to its supply or
more, and the least to its supply or less.
"""

from fairsearch.runtime.compiling.bits import all_below, has, without
from fairsearch.runtime.compiling.records import Longs, Record
from fairsearch.runtime.compiling.simd import lowest, ones

NONE = -1  # No agent, bundle or depth.
DIGITS = 8  # Of a number of options, in binary.


class Supplies(Record):
    """The supply of each set of types, and how the options of one state compare with it."""

    sets: int  # The last set has every type.
    supply: Longs  # [set]: its items.
    amount: Longs  # [bundle, set]: the bundle's items of the set.
    above: Longs  # [k, set]: the agents with an option that has more than k items of the set.
    within: Longs  # [k, set]: the agents with an option that has k or fewer.
    excess: Longs  # [set]: by how much the most that the agents can take exceeds the supply.
    spare: Longs  # [set]: what is left of the supply if each agent takes its least.


class Search(Record):
    """The bundles, numbered by rising size, and the state at each depth."""

    agents: int
    bundles: int
    usual: int  # The bundles from here on are large and rare. Each is tried first, and then ruled out.
    beside: Longs  # [agent, bundle, other bundle]: the latter's takers, if the agent holds the former.
    supplies: Supplies
    takers: Longs  # [depth, bundle]
    waiting: Longs  # [depth]: the agents who have not been given a bundle.
    chosen: Longs  # [depth]: the agent to branch on next, or NONE if the state is to be examined first.
    digits: Longs  # [digit]: the agents whose number of options has a 1 there.


def tally(search: Search) -> int:
    """The depth at which `takers` is a fair allocation, or NONE if there is none."""
    depth, search.chosen[0] = 0, NONE
    while depth >= 0:
        agent = search.chosen[depth]
        if agent == NONE:
            live = _propagate(search, depth)
            if not live:
                depth -= 1
                continue
            if not search.waiting[depth]:
                return depth
            agent = _choose(search, depth, live)
        bundle = _largest_option(search, depth, agent)
        if bundle == NONE:
            depth -= 1
        else:
            _branch(search, depth, agent, bundle)
            depth += 1
    return NONE


def _propagate(search: Search, depth: int) -> int:
    """Draw every conclusion. Returns how many bundles are *live*, up to the last with a taker, or 0."""
    takers, state, live = search.takers, depth * search.bundles, search.bundles
    while True:
        while live and not takers[state + live - 1]:
            live -= 1
        with_one = with_two = 0  # The agents with at least so many options.
        for bundle in range(live):
            with_two |= with_one & takers[state + bundle]
            with_one |= takers[state + bundle]
        if with_one != all_below(search.agents):
            return 0
        forced = search.waiting[depth] & ~with_two
        if forced:
            _give_only_option(search, depth, live, lowest(forced))
        elif not _adds_up(search, state, live):
            return 0
        elif not _drop_misfits(search, state, live):
            return live


def _give_only_option(search: Search, depth: int, live: int, agent: int) -> None:
    state, held = depth * search.bundles, 0
    while not has(search.takers[state + held], agent):
        held += 1
    beside = (agent * search.bundles + held) * search.bundles
    search.waiting[depth] = without(search.waiting[depth], agent)
    for bundle in range(live):
        search.takers[state + bundle] &= search.beside[beside + bundle]


def _largest_size(supplies: Supplies, live: int) -> int:
    return supplies.amount[live * supplies.sets - 1]


def _adds_up(search: Search, state: int, live: int) -> bool:
    """Whether the options can add up to the supply of every set. It fills in `excess` and `spare`."""
    supplies, sets = search.supplies, search.supplies.sets
    excess, spare, largest = supplies.excess, supplies.spare, _largest_size(supplies, live)
    for s in range(sets):
        excess[s], spare[s] = -supplies.supply[s], supplies.supply[s] - largest * search.agents
    for k in range(largest):
        _split_agents(search, state, live, k)
        for s in range(sets):
            excess[s] += ones(supplies.above[k * sets + s])
        for s in range(sets):  # Loops over fewer arrays are quicker as vectors.
            spare[s] += ones(supplies.within[k * sets + s])
    tightest = 0
    for s in range(sets):
        tightest = min(tightest, excess[s], spare[s])
    return tightest >= 0


def _split_agents(search: Search, state: int, live: int, k: int) -> None:
    """Fill in `above` and `within` for this k."""
    supplies, sets = search.supplies, search.supplies.sets
    above, within, amount, row = supplies.above, supplies.within, supplies.amount, k * sets
    for s in range(sets):
        above[row + s] = within[row + s] = 0
    for bundle in range(live):
        takers = search.takers[state + bundle]
        if takers:
            for s in range(sets):
                more = takers if amount[bundle * sets + s] > k else 0
                above[row + s] |= more
                within[row + s] |= takers & ~more


def _drop_misfits(search: Search, state: int, live: int) -> bool:
    """Drop the options that are too far from an agent's most or least of a set. Returns if there were any."""
    supplies, sets, takers = search.supplies, search.supplies.sets, search.takers
    above, within, largest, dropped = supplies.above, supplies.within, _largest_size(supplies, live), 0
    for s in range(sets):
        excess, spare = supplies.excess[s], supplies.spare[s]
        if min(excess, spare) >= largest:
            continue
        for bundle in range(live):
            held, barred = supplies.amount[bundle * sets + s], 0
            if held + excess < largest:
                barred |= above[(held + excess) * sets + s]
            if held > spare:
                barred |= within[(held - spare - 1) * sets + s]
            dropped |= takers[state + bundle] & barred
            takers[state + bundle] &= ~barred
    return dropped != 0


def _choose(search: Search, depth: int, live: int) -> int:
    """The agent to branch on. It stays `chosen` for all its options, unless it is there for a rare one."""
    state, waiting = depth * search.bundles, search.waiting[depth]
    if depth == 0 and live > search.usual and search.takers[state + live - 1] & waiting:
        return lowest(search.takers[state + live - 1] & waiting)
    search.chosen[depth] = _fewest_options(search, state, live, waiting)
    return search.chosen[depth]


def _fewest_options(search: Search, state: int, live: int, among: int) -> int:
    """The agent with the fewest options. They are counted for all agents at once, in binary."""
    digits = search.digits
    for digit in range(DIGITS):
        digits[digit] = 0
    for bundle in range(live):
        carry = search.takers[state + bundle]
        for digit in range(DIGITS):
            digits[digit], carry = digits[digit] ^ carry, digits[digit] & carry
    for digit in range(DIGITS - 1, -1, -1):
        if among & ~digits[digit]:
            among &= ~digits[digit]
    return lowest(among)


def _largest_option(search: Search, depth: int, agent: int) -> int:
    for bundle in range(search.bundles - 1, -1, -1):
        if has(search.takers[depth * search.bundles + bundle], agent):
            return bundle
    return NONE


def _branch(search: Search, depth: int, agent: int, held: int) -> None:
    """At the next depth the agent holds this bundle, and at this depth it no longer may."""
    takers, bundles = search.takers, search.bundles
    state, beside = depth * bundles, (agent * bundles + held) * bundles
    for bundle in range(bundles):
        takers[state + bundles + bundle] = takers[state + bundle] & search.beside[beside + bundle]
    takers[state + held] = without(takers[state + held], agent)
    search.waiting[depth + 1], search.chosen[depth + 1] = without(search.waiting[depth], agent), NONE


KERNELS = (tally,)
