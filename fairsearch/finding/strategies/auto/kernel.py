"""Gives an orbit of pairs the row that leaves the least weight of listed allocations fair.

A bundle's worth has `ways + c` *levels*: without its worst `ways - 1` chores, ..., whole, ..., and without
its best c goods. A *way* shares the c removals between two bundles. In way k, an agent has level k of its own
bundle, and needs level k + c of the other. Several candidates for the row are tried at once, one in each lane
of a vector.
"""

from fairsearch.finding.strategies.auto.moves import Row, change, rank
from fairsearch.runtime.compiling.bits import EVERYTHING, has
from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Floats, Ints, Longs, Record, Shorts, Variable
from fairsearch.runtime.compiling.simd import (
    BYTES,
    filled,
    larger,
    load,
    not_below,
    ones,
    replaced,
    smaller,
    store,
)

CANDIDATES = BYTES // 2  # A vector holds so many values of 16 bits.
UNIT = 16  # The weight of an allocation that has not been fair lately.
GAINS = 2**16  # How many keys there are, under which allocations gain weight.
GAIN_SCALE = 1000  # Kernels take only whole numbers, so a gain comes multiplied by this.
NONE = -1  # No bundle, type or allocation.

_INTS = BYTES // 4  # A vector holds so many numbers of 32 bits.
_CUSHION = 4 * UNIT  # Without it, the last few allocations would freeze the row.
_POWER_BITS = 10


class Tables(Record):
    """An instance with a symmetry, over the bundles that are listed."""

    agents: int
    types: int
    bundles: int
    c: int
    ways: int  # c + 1 with chores, and otherwise 1.
    elements: int  # The order of the symmetry's group.
    judgements: int  # How many comparisons one orbit makes.
    rows: Ints  # [orbit, type]
    pairs: Ints  # [orbit, element]: the number of the pair that has the row, as this element renames it.
    judged: Ints  # [orbit, judgement, 3]: an element, the own agent and the other.
    source: Ints  # [element, bundle]: the bundle that the element sends to this one.
    last: Ints  # [bundle]: the type of one of its items, or NONE.
    parent: Ints  # [bundle]: the earlier bundle that is left without that item, or NONE if nothing is.
    items: Longs  # [bundle]: its set of items, if it takes the first copies of each type.


class Sample(Record):
    """The listed allocations, and their *tests*: the comparisons of the free orbit that could fail."""

    listed: Ints  # [allocation, agent]: a bundle.
    salt: Ints  # [agent, bundle]: random numbers, whose sum over an allocation is its key.
    gains: Floats  # [key]: the weight that such allocations have gained by staying fair.
    noted: Ints  # [allocation, test, 2]: the own bundle and the other.
    latest: Ints  # [number of tests]: the last allocation that has so many, or NONE.
    earlier: Ints  # [allocation]: the one before it that has equally many, or NONE.
    # The rest are sorted by the number of tests, so that the processor can foresee the loops.
    tests: Ints  # [test, 2]: where the candidates' `worth` has what is had, and what is needed.
    ends: Ints  # [place]: where that allocation's part of `tests` ends.
    keys: Ints  # [place]
    weights: Ints  # [place]
    count: int = 0  # How many allocations are listed.


class Candidates(Record):
    """Rows that the free orbit might take. They appraise only the bundles that some test needs."""

    trial: Row  # The candidate that is being made.
    ranked: Ints  # The types, by their rising value in the orbit's present row.
    values: Shorts  # [type, candidate]
    sums: Ints  # [candidate]: the weight of the allocations that it accepts.
    worth: Shorts  # [1 + needed bundle, level, candidate]. It starts with zeros, for the empty bundle.
    offset: Ints  # [bundle]: not 0 if it is needed; in the end, where it is in `worth`.
    recipes: Ints  # [needed bundle, 2]: where its parent is in `worth`, and its last type in `values`.
    needed: Variable = 0  # How many bundles are needed.


def assign(tables: Tables, worth: Ints, have: Shorts, need: Shorts, orbit: int, row: int) -> int:
    """Write what the pairs of the orbit have and need, each as [pair, way, bundle], from one of the rows."""
    bundles, ways, c = tables.bundles, tables.ways, tables.c
    _appraise_row(tables, row, worth)
    for element in range(tables.elements):
        for way in range(ways):
            first = (tables.pairs[orbit * tables.elements + element] * ways + way) * bundles
            for bundle in range(bundles):
                level = (tables.source[element * bundles + bundle] + 1) * (ways + c) + way
                have[first + bundle], need[first + bundle] = worth[level], worth[level + c]
    return 0


def _appraise_row(tables: Tables, row: int, worth: Ints) -> None:
    """Fill `worth[1 + bundle, level]`. It starts with zeros, for the parent NONE."""
    ways, levels = tables.ways, tables.ways + tables.c
    for bundle in range(tables.bundles):
        before, after, last = (tables.parent[bundle] + 1) * levels, (bundle + 1) * levels, tables.last[bundle]
        value = 0 if last == NONE else tables.rows[row * tables.types + last]
        for level in range(levels):
            kept = worth[before + level] + value
            if level < ways - 1:
                kept = max(kept, worth[before + level + 1])
            elif level >= ways:
                kept = min(kept, worth[before + level - 1])
            worth[after + level] = kept


def improve(
    tables: Tables, sample: Sample, candidates: Candidates, orbit: int, rounds: int, gain: int, coldness: int
) -> int:
    """Change the orbit's row for so many rounds, and return how many of the sample it then accepts."""
    _note_tests(tables, sample, candidates, orbit)
    _place_bundles(tables, candidates)
    _sort_tests(tables, sample, candidates)
    chosen = 0
    for done in range(rounds):
        _propose(tables, candidates, orbit)
        _appraise_candidates(tables, candidates)
        _weigh(tables, sample, candidates)
        # A row that rejects a whole sample stays: no other is known to be as good.
        chosen = _draw(candidates, coldness + 2 * coldness * done // rounds) if candidates.sums[0] else 0
        for kind in range(tables.types):
            tables.rows[orbit * tables.types + kind] = candidates.values[kind * CANDIDATES + chosen]
        if not candidates.sums[chosen]:
            break
    return _add_gains(tables, sample, candidates, chosen, gain)


def _note_tests(tables: Tables, sample: Sample, candidates: Candidates, orbit: int) -> None:
    """Write each allocation's tests, mark their bundles, and chain the allocations that have equally many."""
    judgements, judged, listed, source = tables.judgements, tables.judged, sample.listed, tables.source
    noted, offset, items, chores = sample.noted, candidates.offset, tables.items, candidates.trial.lowest < 0
    for length in range(judgements + 1):
        sample.latest[length] = NONE
    for allocation in range(sample.count):
        first, start, length = allocation * tables.agents, 2 * allocation * judgements, 0
        for at in range(3 * orbit * judgements, 3 * (orbit + 1) * judgements, 3):
            own = source[judged[at] * tables.bundles + listed[first + judged[at + 1]]]
            other = source[judged[at] * tables.bundles + listed[first + judged[at + 2]]]
            noted[start + 2 * length], noted[start + 2 * length + 1] = own, other
            offset[own] = offset[other] = 1
            length += _causes_of_envy(items[own], items[other], chores) > tables.c
        sample.earlier[allocation], sample.latest[length] = sample.latest[length], allocation


def _causes_of_envy(own: int, other: int, chores: bool) -> int:
    """How many items of these two sets could add to an envy. Those in both cancel out."""
    only_others, only_own = other & ~own, own & ~other
    return ones(only_others | only_own if chores else only_others)


def _place_bundles(tables: Tables, candidates: Candidates) -> None:
    """Give an offset and a recipe to each bundle that is marked, and to its ancestors."""
    offset, parent, needed = candidates.offset, tables.parent, 0
    for bundle in range(tables.bundles - 1, -1, -1):
        if offset[bundle] and parent[bundle] != NONE:
            offset[parent[bundle]] = 1
    for bundle in range(tables.bundles):
        if offset[bundle] and tables.last[bundle] != NONE:
            candidates.recipes[2 * needed] = 0 if parent[bundle] == NONE else offset[parent[bundle]]
            candidates.recipes[2 * needed + 1] = tables.last[bundle] * CANDIDATES
            needed += 1
            offset[bundle] = needed * (tables.ways + tables.c) * CANDIDATES
        else:
            offset[bundle] = 0
    candidates.needed = needed


def _sort_tests(tables: Tables, sample: Sample, candidates: Candidates) -> None:
    """Fill the sorted fields of the sample, and clear the offsets for the next call."""
    tests, noted, offset = sample.tests, sample.noted, candidates.offset
    made, place, to_need = 0, 0, tables.c * CANDIDATES
    for length in range(tables.judgements + 1):
        allocation = sample.latest[length]
        while allocation != NONE:
            at, end = 2 * allocation * tables.judgements, made + 2 * length
            while made != end:
                tests[made], tests[made + 1] = offset[noted[at]], offset[noted[at + 1]] + to_need
                made, at = made + 2, at + 2
            key = _key(tables, sample, allocation)
            sample.keys[place], sample.ends[place] = key, made
            sample.weights[place] = UNIT + int(sample.gains[key])
            allocation, place = sample.earlier[allocation], place + 1
    for bundle in range(tables.bundles):
        offset[bundle] = 0


def _key(tables: Tables, sample: Sample, allocation: int) -> int:
    key = 0
    for agent in range(tables.agents):
        key += sample.salt[agent * tables.bundles + sample.listed[allocation * tables.agents + agent]]
    return key % GAINS


def _propose(tables: Tables, candidates: Candidates, orbit: int) -> None:
    """The first candidate is the orbit's row. Each of the others is that row after a few random changes."""
    trial, types, values = candidates.trial, tables.types, candidates.values
    for kind in range(types):
        trial.values[kind] = tables.rows[orbit * types + kind]
        store(values, kind * CANDIDATES, filled(values, trial.values[kind]))
    rank(trial.values, candidates.ranked, types)
    for candidate in range(1, CANDIDATES):
        for kind in range(0, types, _INTS):
            store(trial.values, kind, load(tables.rows, orbit * types + kind))
            store(trial.order, kind, load(candidates.ranked, kind))
        while True:
            change(trial)
            if below(trial.random, 3):
                break
        for kind in range(types):
            values[kind * CANDIDATES + candidate] = trial.values[kind]


def _appraise_candidates(tables: Tables, candidates: Candidates) -> None:
    """What `_appraise_row` does, for all candidates at once."""
    ways, levels, worth = tables.ways, tables.ways + tables.c, candidates.worth
    for place in range(candidates.needed):
        before, after = candidates.recipes[2 * place], (place + 1) * levels * CANDIDATES
        value = load(candidates.values, candidates.recipes[2 * place + 1])
        for level in range(levels):
            kept = load(worth, before + level * CANDIDATES) + value
            if level < ways - 1:
                kept = larger(kept, load(worth, before + (level + 1) * CANDIDATES))
            elif level >= ways:
                kept = smaller(kept, load(worth, before + (level - 1) * CANDIDATES))
            store(worth, after + level * CANDIDATES, kept)


def _accepting(worth: Shorts, ways: int, tests: Ints, start: int, end: int) -> int:
    """The set of candidates that pass the tests from `start` to `end`, each in one of its ways."""
    if ways == 1:
        margin, test = filled(worth, 0), start
        while test != end:
            margin = smaller(margin, load(worth, tests[test]) - load(worth, tests[test + 1]))
            test += 2
        return not_below(margin, 0)
    accepting = EVERYTHING
    for test in range(start, end, 2):
        own, other = tests[test], tests[test + 1]
        content = not_below(load(worth, own), load(worth, other))
        for way in range(CANDIDATES, ways * CANDIDATES, CANDIDATES):
            content |= not_below(load(worth, own + way), load(worth, other + way))
        accepting &= content
    return accepting


def _weigh(tables: Tables, sample: Sample, candidates: Candidates) -> None:
    """Fill `sums`. They are twice as wide as values, so each half of the candidates has a vector."""
    lower = upper = filled(candidates.sums, 0)
    start = 0
    for place in range(sample.count):
        accepting = _accepting(candidates.worth, tables.ways, sample.tests, start, sample.ends[place])
        upper_half = accepting >> _INTS
        lower = replaced(lower, accepting, lower + sample.weights[place])
        upper = replaced(upper, upper_half, upper + sample.weights[place])
        start = sample.ends[place]
    store(candidates.sums, 0, lower)
    store(candidates.sums, _INTS, upper)


def _draw(candidates: Candidates, coldness: int) -> int:
    """A candidate, with odds that fall as this power of the weight that it accepts."""
    sums, exponent = candidates.sums, min(coldness, 2**_POWER_BITS - 1)
    best, chosen, odds = int(sums[0]), 0, 0.0
    for candidate in range(CANDIDATES):
        best = min(best, sums[candidate])
    for candidate in range(CANDIDATES):
        ratio = (best + _CUSHION) / (sums[candidate] + _CUSHION) if best or not sums[candidate] else 0.0
        share = _power(ratio, exponent)
        odds += share
        chosen = candidate if uniform(candidates.trial.random) * odds < share else chosen
    return chosen


def _power(base: float, exponent: int) -> float:
    """By repeated squaring."""
    product = 1.0
    for bit in range(_POWER_BITS):
        product *= base if has(exponent, bit) else 1.0
        base *= base
    return product


def _add_gains(tables: Tables, sample: Sample, candidates: Candidates, chosen: int, gain: int) -> int:
    """Give more weight to the allocations that the chosen candidate accepts, and return how many they are."""
    fair, start = 0, 0
    for place in range(sample.count):
        if has(_accepting(candidates.worth, tables.ways, sample.tests, start, sample.ends[place]), chosen):
            sample.gains[sample.keys[place]] += gain / GAIN_SCALE
            fair += 1
        start = sample.ends[place]
    return fair


KERNELS = (assign, improve)
