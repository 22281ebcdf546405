"""Gives an orbit of pairs the row that leaves the least weight of listed allocations fair.

A bundle is its `parent`, or nothing if that is -1, with one more item of its `last` type. Its worth has
`ways + c` levels: without its worst `ways - 1` chores, ..., whole, ..., and without its best c goods.
In way k, an agent has level k of its own bundle, and needs level k + c of the other.
Element g of the symmetry sends the bundle `source[g][b]` to b.
"""

from fairsearch.finding.strategies.auto.moves import change, rank
from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Floats, Ints, Longs, Shorts
from fairsearch.runtime.compiling.simd import larger, load, not_below, ones, replaced, smaller, store

ROWS = 32
UNIT = 16  # The weight of an allocation that has not been fair lately.
GAINS = 1 << 16

_CUSHION = 4 * UNIT  # Without it, the last few allocations would freeze the row.


def assign(
    types: int,
    bundles: int,
    ways: int,
    c: int,
    elements: int,
    parent: Ints,
    last: Ints,
    source: Ints,
    pairs: Ints,
    rows: Ints,
    worth: Ints,
    have: Shorts,
    need: Shorts,
    orbit: int,
    row: int,
) -> int:
    """Write what the pairs of the orbit have and need, from one of the `rows`."""
    levels = ways + c
    for bundle in range(bundles):
        before, after = (parent[bundle] + 1) * levels, (bundle + 1) * levels
        value = rows[row * types + last[bundle]] if last[bundle] >= 0 else 0
        for level in range(levels):
            kept = worth[before + level] + value
            if level < ways - 1:
                kept = max(kept, worth[before + level + 1])
            elif level >= ways:
                kept = min(kept, worth[before + level - 1])
            worth[after + level] = kept
    for element in range(elements):
        for way in range(ways):
            first = (pairs[orbit * elements + element] * ways + way) * bundles
            for bundle in range(bundles):
                level = (source[element * bundles + bundle] + 1) * levels + way
                have[first + bundle], need[first + bundle] = worth[level], worth[level + c]
    return 0


def improve(
    agents: int,
    types: int,
    bundles: int,
    ways: int,
    c: int,
    judgements: int,
    copies: Ints,
    parent: Ints,
    last: Ints,
    items: Longs,
    source: Ints,
    judged: Ints,
    salt: Ints,
    listed: Ints,
    rows: Ints,
    gains: Floats,
    number: Ints,
    used: Ints,
    noted: Ints,
    tests: Ints,
    ends: Ints,
    weights: Ints,
    keys: Ints,
    earlier: Ints,
    latest: Ints,
    candidates: Shorts,
    worth: Shorts,
    sums: Ints,
    ranked: Ints,
    trial: Ints,
    order: Ints,
    state: Longs,
    orbit: int,
    count: int,
    rounds: int,
    gain: int,
    coldness: int,
    lowest: int,
    highest: int,
) -> int:
    """Change the orbit's row for so many rounds, and return how many of `count` allocations it then accepts.

    Each of the orbit's `judged` comparisons is an element, an own agent and another. The allocations that
    stay fair gain weight, in thousandths, at the sum of the `salt` of their agents and bundles.
    """
    levels, row, blank = ways + c, orbit * types, load(sums, 0) & 0
    stride, chores = levels * ROWS, -1 if lowest < 0 else 0

    def note() -> None:
        """Write each allocation's tests that could fail, and chain the allocations that have equally many."""
        for length in range(judgements + 1):
            latest[length] = -1
        for allocation in range(count):
            first, start, length = allocation * agents, 2 * allocation * judgements, 0
            for at in range(3 * orbit * judgements, 3 * (orbit + 1) * judgements, 3):
                own = source[judged[at] * bundles + listed[first + judged[at + 1]]]
                other = source[judged[at] * bundles + listed[first + judged[at + 2]]]
                noted[start + 2 * length], noted[start + 2 * length + 1] = own, other
                number[own] = number[other] = 1
                length += ones(items[other] & ~items[own] | items[own] & ~items[other] & chores) > c
            earlier[allocation], latest[length] = latest[length], allocation

    def choose_bundles() -> int:
        """Give a place in `worth` to each bundle that is needed, and return how many those are."""
        for bundle in range(bundles - 1, -1, -1):
            if number[bundle] and parent[bundle] >= 0:
                number[parent[bundle]] = 1
        needed = 0
        for bundle in range(bundles):
            if number[bundle] and last[bundle] >= 0:
                used[2 * needed] = number[parent[bundle]] if parent[bundle] >= 0 else 0
                used[2 * needed + 1] = last[bundle] * ROWS
                needed += 1
                number[bundle] = needed * stride
            else:
                number[bundle] = 0
        return needed

    def arrange() -> None:
        """Allocations with equally many tests go together, so that the processor can foresee the loops."""
        made, place = 0, 0
        for length in range(judgements + 1):
            allocation = latest[length]
            while allocation >= 0:
                at, end, key = 2 * allocation * judgements, made + 2 * length, 0
                while made != end:
                    tests[made], tests[made + 1] = number[noted[at]], number[noted[at + 1]] + c * ROWS
                    made, at = made + 2, at + 2
                for agent in range(agents):
                    key += salt[agent * bundles + listed[allocation * agents + agent]]
                keys[place], ends[place] = key & GAINS - 1, made
                weights[place] = UNIT + int(gains[key & GAINS - 1])
                allocation, place = earlier[allocation], place + 1
        for bundle in range(bundles):
            number[bundle] = 0

    def propose() -> None:
        """The first candidate is the row itself."""
        for kind in range(types):
            trial[kind] = rows[row + kind]
            store(candidates, kind * ROWS, (load(candidates, 0) & 0) + trial[kind])
        rank(trial, ranked, types)
        for lane in range(1, ROWS):
            for kind in range(0, types, 16):
                store(trial, kind, load(rows, row + kind))
                store(order, kind, load(ranked, kind))
            while True:
                change(trial, order, copies, types, lowest, highest, state)
                if below(state, 3):
                    break
            for kind in range(types):
                candidates[kind * ROWS + lane] = trial[kind]

    def appraise(needed: int) -> None:
        for place in range(needed):
            before, after, value = (
                used[2 * place],
                (place + 1) * stride,
                load(candidates, used[2 * place + 1]),
            )
            for level in range(levels):
                kept = load(worth, before + level * ROWS) + value
                if level < ways - 1:
                    kept = larger(kept, load(worth, before + (level + 1) * ROWS))
                elif level >= ways:
                    kept = smaller(kept, load(worth, before + (level - 1) * ROWS))
                store(worth, after + level * ROWS, kept)

    def accepting(start: int, end: int) -> int:
        lanes, test = -1, start
        if ways == 1:
            margin = load(worth, 0)
            while test != end:
                margin = smaller(margin, load(worth, tests[test]) - load(worth, tests[test + 1]))
                test += 2
            return not_below(margin, 0)
        for test in range(start, end, 2):
            own, other = tests[test], tests[test + 1]
            content = not_below(load(worth, own), load(worth, other))
            for way in range(ROWS, ways * ROWS, ROWS):
                content |= not_below(load(worth, own + way), load(worth, other + way))
            lanes &= content
        return lanes

    def weigh() -> None:
        first, second, start = blank, blank, 0
        for allocation in range(count):
            lanes = accepting(start, ends[allocation])
            first = replaced(first, lanes, first + weights[allocation])
            second = replaced(second, lanes >> 16, second + weights[allocation])
            start = ends[allocation]
        store(sums, 0, first)
        store(sums, 16, second)

    def draw(power: int) -> int:
        """A candidate, with odds that fall as this power of the weight that it leaves."""
        best, chosen, odds = int(sums[0]), 0, 0.0
        for lane in range(ROWS):
            best = min(best, sums[lane])
        for lane in range(ROWS):
            ratio = (best + _CUSHION) / (sums[lane] + _CUSHION) if best or not sums[lane] else 0.0
            share = 1.0
            for bit in range(10):
                share *= ratio if power >> bit & 1 else 1.0
                ratio *= ratio
            odds += share
            chosen = lane if uniform(state) * odds < share else chosen
        return chosen

    note()
    needed, lane = choose_bundles(), 0
    arrange()
    for done in range(rounds):
        propose()
        appraise(needed)
        weigh()
        # A row that rejects a whole sample stays: no other is known to be as good.
        lane = draw(min(1023, coldness + 2 * coldness * done // rounds)) if sums[0] else 0
        for kind in range(types):
            rows[row + kind] = candidates[kind * ROWS + lane]
        if not sums[lane]:
            break
    fair, start = 0, 0
    for allocation in range(count):
        if accepting(start, ends[allocation]) >> lane & 1:
            gains[keys[allocation]] += gain / 1000
            fair += 1
        start = ends[allocation]
    return fair


KERNELS = (assign, improve)
