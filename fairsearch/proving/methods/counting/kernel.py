"""The game behind the counting bound: weights on allocations, against a mixture of values for each row."""

from numpy import float32

from fairsearch.proving.methods.counting.paths import (
    Wiring,
    clear,
    edge_gains,
    longest,
    match_row_regrets,
    pair_chances,
    spread,
)
from fairsearch.runtime.compiling.records import Floats, Ints, Longs, Record

_ROOMY = float32(0.95)  # Play stops at once below this bound.


class Board(Record):
    """What the two sides play on. A *cover* is how often the rows reject an allocation."""

    wiring: Wiring
    tests: int  # How many comparisons an allocation has. It is even.
    compared: Ints  # [allocation, test]: the place in `cells` of its pair of bundles, in the lane of its row.
    count: int  # How many allocations take part.
    pool: Longs  # [place]: their numbers.
    cells: Floats  # [cell, lane]
    values: Floats  # [node, lane]


class RowSide(Record):
    """The rows, which seek to reject much weight. Each table is [edge, lane]."""

    barred: Floats  # NO_PATH if the row may not take the edge, and otherwise 0.
    policy: Floats  # The chance that it takes the edge, once it is at the edge's start.
    regrets: Floats
    mean_flow: Floats  # The chance that its path has the edge, over the rounds.
    mean_gains: Floats  # The mean weight that the edge rejects.
    scratch: Floats  # This round's flow, and then its gains.


class WeightSide(Record):
    """The weights, which seek allocations that are seldom rejected. They add up to 1."""

    weights: Floats  # [place]
    regrets: Floats  # [place]
    mean_weights: Floats  # [place]: over the rounds.
    covers: Floats  # [place]
    bound: Floats  # One number: the most of the mean weights that the rows can reject together.


def heaviest(board: Board, weights: Floats, barred: Floats, gains: Floats) -> int:
    """Leave in `gains` the weight that each edge rejects, and in `values` the most from each node on."""
    _find_gains(board, weights, gains)
    longest(board.wiring, gains, barred, board.values)
    return 0


def coverage(board: Board, policy: Floats, flow: Floats, covers: Floats) -> int:
    """How often rows that follow `policy` reject each pair of bundles, in `cells`, and each allocation."""
    spread(board.wiring, policy, flow, board.values)
    _find_covers(board, flow, covers)
    return 0


def regret_matching(board: Board, rows: RowSide, side: WeightSide, rounds: int) -> int:
    """Play predictive regret matching in turns, until the bound is roomy. Returns the rounds played."""
    wiring, size = board.wiring, board.wiring.edges * board.wiring.lanes
    for played in range(rounds):
        share = 3 / (played + 3)
        spread(wiring, rows.policy, rows.scratch, board.values)
        _blend(rows.mean_flow, rows.scratch, size, share)
        _find_covers(board, rows.scratch, side.covers)
        _reweigh(board.count, side.covers, side.regrets, side.weights)
        _blend(side.mean_weights, side.weights, board.count, share)
        _find_gains(board, side.weights, rows.scratch)
        _blend(rows.mean_gains, rows.scratch, size, share)
        match_row_regrets(wiring, rows.scratch, rows.barred, rows.regrets, rows.policy, board.values)
        side.bound[0] = longest(wiring, rows.mean_gains, rows.barred, board.values)
        if side.bound[0] < _ROOMY:
            return played + 1
    return rounds


def _find_gains(board: Board, weights: Floats, gains: Floats) -> None:
    """Pass each allocation's weight to its pairs of bundles, and from there to the edges that reject them."""
    cells, compared, pool, tests = board.cells, board.compared, board.pool, board.tests
    clear(cells, board.wiring.cells * board.wiring.lanes)
    for place in range(board.count):
        weight, first = weights[place], pool[place] * tests
        if weight > 0:
            for test in range(first, first + tests, 2):
                cells[compared[test]] += weight
                cells[compared[test + 1]] += weight
    edge_gains(board.wiring, cells, gains)


def _find_covers(board: Board, flow: Floats, covers: Floats) -> None:
    """The other way: from the edges to the pairs of bundles, and from those to the allocations."""
    cells, compared, pool, tests = board.cells, board.compared, board.pool, board.tests
    pair_chances(board.wiring, flow, cells)
    for place in range(board.count):
        even, odd, first = float32(0), float32(0), pool[place] * tests
        for test in range(first, first + tests, 2):
            even, odd = even + cells[compared[test]], odd + cells[compared[test + 1]]
        covers[place] = even + odd


def _reweigh(count: int, covers: Floats, regrets: Floats, weights: Floats) -> None:
    """One step of predictive regret matching for the weights. It overwrites the covers."""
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


KERNELS = (heaviest, coverage, regret_matching)
