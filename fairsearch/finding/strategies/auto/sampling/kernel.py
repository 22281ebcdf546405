"""Samples allocations by the Metropolis rule. The energy is the number of pairs with envy beyond c items.

What c removals leave of an envy is not linear in the bundles, but it is the greatest of a few forms that are.
For a cap h, count each item as min(v, h) in the other's bundle and as min(-v, h) in one's own, and take off
c h. A pair is envious if one of these *margins*, for h = 1, 2, ..., is positive.

Each agent has a *stripe* of bytes with the margins of all its pairs: for each cap, two lanes for each other
agent. The first of the two is the envy of the lower-numbered agent, so both stripes hold a pair alike.
"""

from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Bytes, Ints, Longs, Record, Shorts, Variable
from fairsearch.runtime.compiling.simd import BYTES, filled, load, not_below, ones, store

CERTAIN = 1 << 30  # The odds of a move that is always taken.
STEEPEST = 63  # A move that adds more energy has the odds of one that adds this much.
MOVES, SWAPS = 3, 4  # How many items a round moves, and how many pairs it swaps. It also swaps two bundles.


class Margins(Record):
    """An instance, as what one item adds to the stripes."""

    agents: int
    types: int
    c: int
    caps: int  # The largest size of a value.
    width: int  # The lanes for one cap: two for each agent, rounded up to whole vectors.
    held: Bytes  # [type, agent, cap, lane]: what the item adds to the stripe of the agent who holds it.
    seen: Bytes  # [type, agent, cap, lane]: what it adds to that lane when the other agent holds it.
    lanes_of: Bytes  # [agent, lane]: all bits are set in the agent's two lanes, and none in the others.


class Orbits(Record):
    """The rows of an instance with a symmetry, as `Shape` has them."""

    elements: int
    pairs: Ints  # [orbit, element, 2]: who compares, and with whom.
    images: Ints  # [element, type]: the type that the element sends it to.
    rows: Ints  # [orbit, type]


class Chain(Record):
    """One allocation, as it moves. Items are numbered type by type."""

    margins: Margins
    items: int
    type_of: Ints  # [item]
    first_item: Ints  # [type], and then the number of items.
    holder: Ints  # [item]
    counts: Ints  # [agent, type]
    stripes: Bytes  # [agent, cap, lane]
    pairs: Shorts  # The memory of `stripes`, with the two lanes of a pair as one number.
    trial: Bytes  # [2, cap, lane]: the stripes of the two agents of a move, were it made.
    odds: Ints  # [rise in energy]: the chance of taking such a move, out of CERTAIN.
    random: Longs  # The state of the random numbers.
    energy: Variable = 0
    fair: Variable = 0  # How many rounds have ended in a fair allocation, since `measure`.


def write_orbit(margins: Margins, orbits: Orbits, orbit: int) -> int:
    """Give every pair of the orbit its row."""
    types, stripe = margins.types, margins.caps * margins.width
    for element in range(orbits.elements):
        pair = 2 * (orbit * orbits.elements + element)
        own, other = orbits.pairs[pair], orbits.pairs[pair + 1]
        for kind in range(types):
            value, image = orbits.rows[orbit * types + kind], orbits.images[element * types + kind]
            owns = (image * margins.agents + own) * stripe + 2 * other + (own > other)
            others = (image * margins.agents + other) * stripe + 2 * own + (own > other)
            for cap in range(1, margins.caps + 1):
                at = (cap - 1) * margins.width
                margins.held[owns + at] = margins.seen[others + at] = min(-value, cap)
                margins.seen[owns + at] = margins.held[others + at] = min(value, cap)
    return 0


def measure(chain: Chain) -> int:
    """Work out the stripes and the energy afresh, as is needed once rows have changed."""
    margins, twice = chain.margins, 0
    for agent in range(margins.agents):
        for cap in range(margins.caps):
            for lane in range(0, margins.width, BYTES):
                at = (agent * margins.caps + cap) * margins.width + lane
                store(chain.stripes, at, _margins_at(chain, agent, cap, lane))
        for lane in range(0, margins.width, BYTES):
            at = agent * margins.caps * margins.width + lane
            twice += ones(_envious(chain.stripes, at, margins.caps, margins.width))
    chain.energy, chain.fair = twice // 2, 0
    return chain.energy


def _margins_at(chain: Chain, agent: int, cap: int, lane: int) -> Bytes:
    margins = chain.margins
    vector = filled(chain.stripes, -margins.c * (cap + 1))
    for item in range(chain.items):
        holder = chain.holder[item]
        at = ((chain.type_of[item] * margins.agents + agent) * margins.caps + cap) * margins.width + lane
        if holder == agent:
            vector += load(margins.held, at)
        else:
            vector += load(margins.seen, at) & load(margins.lanes_of, holder * margins.width + lane)
    return vector


def _envious(stripes: Bytes, at: int, caps: int, width: int) -> int:
    """The set of lanes, in one vector of a stripe, that have a positive margin under some cap."""
    lanes = 0
    for cap in range(caps):
        lanes |= not_below(load(stripes, at + cap * width), 1)
    return lanes


def walk(chain: Chain, rounds: int) -> int:
    """Make so many rounds of moves, and return the sum of the energies at which they end."""
    caps, width = chain.margins.caps, chain.margins.width
    # Given constants, the compiler drops the loops over caps and vectors.
    if caps == 1 and width == BYTES:
        return _walk(chain, rounds, 1, BYTES)
    return _walk(chain, rounds, caps, width)


def _walk(chain: Chain, rounds: int, caps: int, width: int) -> int:
    energies = 0
    for _ in range(rounds):
        for _ in range(MOVES):
            _move_item(chain, caps, width)
        for _ in range(SWAPS):
            _swap_items(chain, caps, width)
        _swap_bundles(chain, caps, width)
        energies += chain.energy
        chain.fair += chain.energy == 0
    return energies


def _other_agent(chain: Chain, agent: int) -> int:
    other = below(chain.random, chain.margins.agents - 1)
    return other + (other >= agent)


def _move_item(chain: Chain, caps: int, width: int) -> None:
    item = below(chain.random, chain.items)
    giver = chain.holder[item]
    taker = _other_agent(chain, giver)
    _begin(chain, giver, taker, caps, width)
    _hand(chain, chain.type_of[item], giver, taker, 0, caps, width)
    if _taken(chain, giver, taker, caps, width):
        _give(chain, item, taker)


def _swap_items(chain: Chain, caps: int, width: int) -> None:
    item = below(chain.random, chain.items)
    kind = chain.type_of[item]
    start, copies = chain.first_item[kind], chain.first_item[kind + 1] - chain.first_item[kind]
    if copies == chain.items:
        return
    unlike = below(chain.random, chain.items - copies)
    unlike += copies * (unlike >= start)
    first, second = chain.holder[item], chain.holder[unlike]
    if first == second:
        return
    _begin(chain, first, second, caps, width)
    _hand(chain, kind, first, second, 0, caps, width)
    _hand(chain, chain.type_of[unlike], second, first, 1, caps, width)
    if _taken(chain, first, second, caps, width):
        _give(chain, item, second)
        _give(chain, unlike, first)


def _swap_bundles(chain: Chain, caps: int, width: int) -> None:
    types, first = chain.margins.types, below(chain.random, chain.margins.agents)
    second, handed = _other_agent(chain, first), 0
    _begin(chain, first, second, caps, width)
    for kind in range(types):
        surplus = chain.counts[first * types + kind] - chain.counts[second * types + kind]
        handed += abs(surplus)
        for _ in range(surplus):
            _hand(chain, kind, first, second, 0, caps, width)
        for _ in range(-surplus):
            _hand(chain, kind, second, first, 1, caps, width)
    if handed and _taken(chain, first, second, caps, width):
        for item in range(chain.items):
            if chain.holder[item] == first or chain.holder[item] == second:
                _give(chain, item, first + second - chain.holder[item])


def _begin(chain: Chain, first: int, second: int, caps: int, width: int) -> None:
    """Start a trial from the stripes of these two agents."""
    stripe = caps * width
    for at in range(0, stripe, BYTES):
        store(chain.trial, at, load(chain.stripes, first * stripe + at))
        store(chain.trial, stripe + at, load(chain.stripes, second * stripe + at))


def _hand(chain: Chain, kind: int, giver: int, taker: int, side: int, caps: int, width: int) -> None:
    """Add to the trial that one item changes hands. `side` says which of its two stripes is the giver's."""
    margins, trial, stripe = chain.margins, chain.trial, caps * width
    gives, takes = (kind * margins.agents + giver) * stripe, (kind * margins.agents + taker) * stripe
    for cap in range(caps):
        for lane in range(0, width, BYTES):
            at = cap * width + lane
            lost, gained = load(margins.held, gives + at), load(margins.held, takes + at)
            lost -= load(margins.seen, gives + at) & load(margins.lanes_of, taker * width + lane)
            gained -= load(margins.seen, takes + at) & load(margins.lanes_of, giver * width + lane)
            store(trial, side * stripe + at, load(trial, side * stripe + at) - lost)
            store(trial, (1 - side) * stripe + at, load(trial, (1 - side) * stripe + at) + gained)


def _taken(chain: Chain, first: int, second: int, caps: int, width: int) -> bool:
    """Whether the Metropolis rule takes the trial. If so, the stripes and the energy follow it."""
    stripe, rise = caps * width, 0
    for lane in range(0, width, BYTES):
        # Both stripes have the two agents' own pair, and it counts once.
        elsewhere = not_below(load(chain.margins.lanes_of, first * width + lane), 0)
        rise += ones(_envious(chain.trial, lane, caps, width))
        rise += ones(_envious(chain.trial, stripe + lane, caps, width) & elsewhere)
        rise -= ones(_envious(chain.stripes, first * stripe + lane, caps, width))
        rise -= ones(_envious(chain.stripes, second * stripe + lane, caps, width) & elsewhere)
    if below(chain.random, CERTAIN) >= chain.odds[min(max(rise, 0), STEEPEST)]:
        return False
    chain.energy += rise
    for at in range(0, stripe, BYTES):
        store(chain.stripes, first * stripe + at, load(chain.trial, at))
        store(chain.stripes, second * stripe + at, load(chain.trial, stripe + at))
    _tell_the_others(chain, first, second, caps, width // 2)
    return True


def _tell_the_others(chain: Chain, first: int, second: int, caps: int, width: int) -> None:
    """Copy the pairs of these two agents into all other stripes. `width` counts pairs here."""
    for cap in range(caps):
        firsts, seconds = (first * caps + cap) * width, (second * caps + cap) * width
        for agent in range(chain.margins.agents):
            theirs = (agent * caps + cap) * width
            chain.pairs[theirs + first] = chain.pairs[firsts + agent]
            chain.pairs[theirs + second] = chain.pairs[seconds + agent]


def _give(chain: Chain, item: int, taker: int) -> None:
    types, kind = chain.margins.types, chain.type_of[item]
    chain.counts[chain.holder[item] * types + kind] -= 1
    chain.counts[taker * types + kind] += 1
    chain.holder[item] = taker


KERNELS = (write_orbit, measure, walk)
