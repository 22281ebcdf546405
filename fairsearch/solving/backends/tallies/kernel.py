"""Exhaustive search for many agents and few types, which keeps a set of agents for each bundle.

Bundles are numbered by rising size. `takers[depth][bundle]` has a bit for each agent that may still hold
the bundle, and `beside[agent][bundle]` is such a table for when the agent does hold it.

What prunes is the supply. Take any set of types: the most that each agent may hold of it must add up to
its supply or more, and the least to its supply or less. `amount[bundle][set]` is what a bundle holds of a
set, and the last set has every type.
"""

from fairsearch.runtime.compiling.records import Longs
from fairsearch.runtime.compiling.simd import lowest, ones


def _fit_supply(
    shape: tuple[int, int, int], takers: Longs, first: int, amount: Longs, supply: Longs, scratch: Longs
) -> int:
    """Drop the options with which a set cannot add up. 1 if there were some, 0 if not, -1 if none can.

    `above[level][set]` has the agents with an option of more than `level`, and `within` those with one of
    at most that.
    """
    agents, bundles, sets = shape
    levels = amount[bundles * sets - 1]
    excess, room, above = 0, sets, 2 * sets
    within = above + levels * sets
    for s in range(sets):
        scratch[excess + s], scratch[room + s] = -supply[s], supply[s] - levels * agents
    for level in range(levels):
        here = level * sets
        for s in range(sets):
            scratch[above + here + s] = scratch[within + here + s] = 0
        for bundle in range(bundles):
            some = takers[first + bundle]
            if some:
                for s in range(sets):
                    more = some if amount[bundle * sets + s] > level else 0
                    scratch[above + here + s] |= more
                    scratch[within + here + s] |= some ^ more
        for s in range(sets):
            scratch[excess + s] += ones(scratch[above + here + s])
            scratch[room + s] += ones(scratch[within + here + s])
    for s in range(sets):
        if min(scratch[excess + s], scratch[room + s]) < 0:
            return -1
    dropped = 0
    for s in range(sets):
        over, under = scratch[excess + s], scratch[room + s]
        for bundle in range(bundles if min(over, under) < levels else 0):
            held, barred = amount[bundle * sets + s], 0
            if held + over < levels:
                barred |= scratch[above + (held + over) * sets + s]
            if held > under:
                barred |= scratch[within + (held - under - 1) * sets + s]
            dropped |= takers[first + bundle] & barred
            takers[first + bundle] &= ~barred
    return 1 if dropped else 0


def tally(
    agents: int,
    bundles: int,
    sets: int,
    usual: int,
    beside: Longs,
    amount: Longs,
    supply: Longs,
    takers: Longs,
    waiting: Longs,
    choosing: Longs,
    scratch: Longs,
) -> int:
    """The depth at which `takers` is a fair allocation, or -1 if there is none.

    `waiting[0]` must be everyone. The bundles from `usual` on are rare and large. Each one is tried
    first, and then ruled out for the rest of the search.
    """
    everyone = waiting[0]

    def narrow(first: int, depth: int) -> int:
        """Draw every conclusion. Returns how many bundles are still in play, or 0 at a dead end."""
        live = bundles
        while True:
            while live and not takers[first + live - 1]:
                live -= 1
            once = twice = 0
            for bundle in range(live):
                twice |= once & takers[first + bundle]
                once |= takers[first + bundle]
            if once != everyone:
                return 0
            forced = waiting[depth] & ~twice
            if forced:
                agent, only = lowest(forced), 0
                while not takers[first + only] >> agent & 1:
                    only += 1
                waiting[depth] ^= 1 << agent
                for bundle in range(live):
                    takers[first + bundle] &= beside[(agent * bundles + only) * bundles + bundle]
                continue
            outcome = _fit_supply((agents, live, sets), takers, first, amount, supply, scratch)
            if outcome <= 0:
                return live if outcome == 0 else 0

    def narrowest(first: int, live: int, among: int) -> int:
        """The agent with the fewest options. They are counted for all agents at once, in binary."""
        for digit in range(8):
            scratch[digit] = 0
        for bundle in range(live):
            carry = takers[first + bundle]
            for digit in range(8):
                scratch[digit], carry = scratch[digit] ^ carry, scratch[digit] & carry
        for digit in range(7, -1, -1):
            if among & ~scratch[digit]:
                among &= ~scratch[digit]
        return lowest(among)

    depth, choosing[0] = 0, -1
    while depth >= 0:
        first, agent = depth * bundles, choosing[depth]
        if agent < 0:
            live = narrow(first, depth)
            if not live:
                depth -= 1
                continue
            if not waiting[depth]:
                return depth
            rare = takers[first + live - 1] & waiting[depth] if depth == 0 and live > usual else 0
            agent = lowest(rare) if rare else narrowest(first, live, waiting[depth])
            choosing[depth] = -1 if rare else agent
        chosen = bundles - 1
        while chosen >= 0 and not takers[first + chosen] >> agent & 1:
            chosen -= 1
        if chosen < 0:
            depth -= 1
            continue
        for bundle in range(bundles):
            allowed = beside[(agent * bundles + chosen) * bundles + bundle]
            takers[first + bundles + bundle] = takers[first + bundle] & allowed
        takers[first + chosen] ^= 1 << agent
        depth += 1
        waiting[depth], choosing[depth] = waiting[depth - 1] ^ 1 << agent, -1
    return -1


KERNELS = (tally,)
