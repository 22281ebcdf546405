"""The game behind the counting bound: weights on allocations, against a mixture of values for each row.

`compared[allocation][test]` is a place in `cells`: the pair of bundles that the test compares, in the SIMD
lane of its row. The number of tests, `width`, is even. Only the allocations numbered in `pool` take part.
"""

from numpy import float32

from fairsearch.proving.methods.counting.paths import (
    CELLS,
    EDGES,
    LANES,
    clear,
    edge_gains,
    longest,
    match_row_regrets,
    pair_chances,
    spread,
)
from fairsearch.runtime.compiling.records import Floats, Ints, Longs


def _scatter(count: int, pool: Longs, width: int, compared: Ints, weights: Floats, cells: Floats) -> None:
    for place in range(count):
        weight, first = weights[place], pool[place] * width
        if weight > 0:
            for test in range(first, first + width, 2):
                cells[compared[test]] += weight
                cells[compared[test + 1]] += weight


def _gather(count: int, pool: Longs, width: int, compared: Ints, cells: Floats, covers: Floats) -> None:
    for place in range(count):
        even, odd, first = float32(0), float32(0), pool[place] * width
        for test in range(first, first + width, 2):
            even, odd = even + cells[compared[test]], odd + cells[compared[test + 1]]
        covers[place] = even + odd


def _reweigh(count: int, covers: Floats, regrets: Floats, weights: Floats) -> None:
    mean, total = float32(0), float32(0)
    for place in range(count):
        mean += weights[place] * covers[place]
    for place in range(count):
        regret = mean - covers[place]
        regrets[place] = max(regrets[place] + regret, float32(0))
        covers[place] = max(regrets[place] + regret, float32(0))
        total += covers[place]
    if total > 1e-20:
        for place in range(count):
            weights[place] = covers[place] / total


def _blend(mean: Floats, latest: Floats, size: int, share: float) -> None:
    for place in range(size):
        mean[place] += float32(share) * (latest[place] - mean[place])


def heaviest(
    wiring: Ints,
    factors: Floats,
    width: int,
    compared: Ints,
    count: int,
    pool: Longs,
    cells: Floats,
    values: Floats,
    weights: Floats,
    barred: Floats,
    gains: Floats,
) -> int:
    """Leave in `gains` the weight that each edge rejects, and in `values` the most from each node on."""
    clear(cells, wiring[CELLS] * wiring[LANES])
    _scatter(count, pool, width, compared, weights, cells)
    edge_gains(wiring, factors, cells, gains)
    longest(wiring, gains, barred, values)
    return 0


def coverage(
    wiring: Ints,
    factors: Floats,
    width: int,
    compared: Ints,
    count: int,
    pool: Longs,
    cells: Floats,
    values: Floats,
    policy: Floats,
    flow: Floats,
    covers: Floats,
) -> int:
    """How often rows that follow `policy` reject each pair of bundles, in `cells`, and each allocation."""
    spread(wiring, policy, flow, values)
    pair_chances(wiring, factors, flow, cells)
    _gather(count, pool, width, compared, cells, covers)
    return 0


def regret_matching(
    wiring: Ints,
    factors: Floats,
    width: int,
    compared: Ints,
    count: int,
    pool: Longs,
    cells: Floats,
    values: Floats,
    rounds: int,
    bound: Floats,
    barred: Floats,
    policy: Floats,
    row_regrets: Floats,
    mean_flow: Floats,
    mean_gains: Floats,
    scratch: Floats,
    weights: Floats,
    regrets: Floats,
    mean_weights: Floats,
    covers: Floats,
) -> int:
    """Play predictive regret matching, in turns, until the mean weights bring the bound below `bound[0]`.

    Returns the rounds played, and leaves in `bound[0]` the bound that they reached.
    """
    size, target = wiring[EDGES] * wiring[LANES], bound[0]
    for played in range(rounds):
        share = 3 / (played + 3)
        spread(wiring, policy, scratch, values)
        _blend(mean_flow, scratch, size, share)
        pair_chances(wiring, factors, scratch, cells)
        _gather(count, pool, width, compared, cells, covers)
        _reweigh(count, covers, regrets, weights)
        _blend(mean_weights, weights, count, share)
        clear(cells, wiring[CELLS] * wiring[LANES])
        _scatter(count, pool, width, compared, weights, cells)
        edge_gains(wiring, factors, cells, scratch)
        _blend(mean_gains, scratch, size, share)
        match_row_regrets(wiring, scratch, barred, row_regrets, policy, values)
        bound[0] = longest(wiring, mean_gains, barred, values)
        if bound[0] < target:
            return played + 1
    return rounds


KERNELS = (heaviest, coverage, regret_matching)
