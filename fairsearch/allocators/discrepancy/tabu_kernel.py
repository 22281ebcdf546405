"""Round fractions to 0 or 1 with a small error in every row: greedily, and then by tabu search.

To *flip* a column is to round it the other way. A round looks at every column once, and then searches among a
window of the most promising, so its time is linear in the columns.
"""

import numpy as np

from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Bytes, Floats, Longs, Record
from fairsearch.runtime.compiling.simd import BYTES, filled, load, total

STRICT_FLOATS = True  # Costs often tie but for rounding, and every processor should break a tie alike.
WINDOW, STEPS = 128, 100
_LANES = BYTES // 4
_TENURE = 10  # A column that was flipped stays so for up to this many steps.
_NONE = -1


class Rounding(Record):
    """Some columns of a matrix, each with a fraction that is rounded."""

    count: int  # The number of those columns.
    height: int  # The number of rows.
    matrix: Floats  # [column of the matrix, row]
    columns: Longs  # [column]: its number in the matrix.
    fractions: Floats  # [column]
    raised: Bytes  # [column]: 1 if it is rounded up, and 0 if down.
    error: Floats  # [row]
    window: Longs  # [place]: a column, or none.
    costs: Floats  # [place]: the cost after a flip of that column, when it entered the window.
    tabu: Longs  # [place]: the first step that may flip it again.
    flips: Longs  # The columns that this round's search has flipped, in order.
    random: Longs  # The state of the random numbers.


def round_by_tabu(rounding: Rounding, rounds: int) -> int:
    """Fill `raised`, and add to `error` what that rounding changes in each row."""
    _round_greedily(rounding)
    lowest, size = _cost_after(rounding, 0, 0), min(rounding.count, WINDOW)
    for _ in range(rounds):
        lowest = _fill_window(rounding, size, lowest)
        lowest = _search_window(rounding, size, lowest)
    return 0


def _round_greedily(rounding: Rounding) -> None:
    for column in range(rounding.count):
        fraction = rounding.fractions[column]
        up, down = _cost_after(rounding, column, 1 - fraction), _cost_after(rounding, column, -fraction)
        rounding.raised[column] = up < down
        _add(rounding, column, rounding.raised[column] - fraction)


def _fill_window(rounding: Rounding, size: int, lowest: np.float32) -> np.float32:
    """Make each flip that beats the `lowest` cost so far, and return the cost that is reached."""
    window, raised = rounding.window, rounding.raised
    for place in range(size):
        window[place], rounding.tabu[place] = _NONE, 0
    ups = downs = 0
    for column in range(rounding.count):
        cost = _cost_after(rounding, column, 1 - 2 * raised[column])
        if cost < lowest:
            _flip(rounding, column)
            lowest, cost = cost, lowest
        # A place goes to the best of its candidates. Half are for each side, so that swaps are possible.
        ups, downs = ups + raised[column], downs + 1 - raised[column]
        place = column if rounding.count == size else (2 * ups if raised[column] else 2 * downs + 1) % size
        if window[place] == _NONE or cost < rounding.costs[place]:
            window[place], rounding.costs[place] = column, cost
    return lowest


def _search_window(rounding: Rounding, size: int, lowest: np.float32) -> np.float32:
    """Flip the best column again and again. Then go back to the lowest cost that was met, and return it."""
    kept = made = 0
    for step in range(STEPS):
        place, cost = _best_flip(rounding, size, step)
        if place != _NONE:
            _flip(rounding, rounding.window[place])
            rounding.flips[made] = rounding.window[place]
            rounding.tabu[place] = step + 2 + below(rounding.random, min(size, _TENURE))
            made += 1
            if cost < lowest:
                lowest, kept = cost, made
    for undone in range(kept, made):
        _flip(rounding, rounding.flips[undone])
    return lowest


def _best_flip(rounding: Rounding, size: int, step: int) -> tuple[int, np.float32]:
    """The place whose flip is not tabu and leaves the least cost, and that cost."""
    window, tabu, raised = rounding.window, rounding.tabu, rounding.raised
    best, least = _NONE, np.float32(0)
    for place in range(size):
        if window[place] != _NONE and tabu[place] <= step:
            cost = _cost_after(rounding, window[place], 1 - 2 * raised[window[place]])
            if best == _NONE or cost < least:
                best, least = place, cost
    return best, least


def _cost_after(rounding: Rounding, column: int, times: float) -> np.float32:
    """The sum of the errors' fourth powers, were the column added so many times.

    Squares would not do: in a Hadamard matrix, they add up alike even if one row has all the error.
    """
    error, matrix, first = rounding.error, rounding.matrix, rounding.columns[column] * rounding.height
    factor, in_vectors = np.float32(times), rounding.height - rounding.height % _LANES
    sums = filled(error, 0)
    for row in range(0, in_vectors, _LANES):
        block = load(error, row) + load(matrix, first + row) * factor
        sums += (block * block) * (block * block)
    cost = total(sums)
    for row in range(in_vectors, rounding.height):
        moved = error[row] + factor * matrix[first + row]
        cost += (moved * moved) * (moved * moved)
    return cost


def _add(rounding: Rounding, column: int, times: float) -> None:
    error, matrix, first = rounding.error, rounding.matrix, rounding.columns[column] * rounding.height
    for row in range(rounding.height):
        error[row] += np.float32(times) * matrix[first + row]


def _flip(rounding: Rounding, column: int) -> None:
    _add(rounding, column, 1 - 2 * rounding.raised[column])
    rounding.raised[column] = 1 - rounding.raised[column]


KERNELS = (round_by_tabu,)
