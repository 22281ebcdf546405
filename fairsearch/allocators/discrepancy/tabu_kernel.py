"""Round fractions to 0 or 1 with a small error in every row: greedily, and then by tabu search.

Column x is the `height` numbers from `matrix[columns[x] * height]`. A round looks at every column once, and
then searches among a window of the most promising, so its time is linear in the columns.
"""

import numpy as np

from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Bytes, Floats, Longs

WINDOW, STEPS = 128, 100
_TENURE = 10


def round_by_tabu(
    count: int,
    height: int,
    rounds: int,
    matrix: Floats,
    columns: Longs,
    fractions: Floats,
    error: Floats,
    raised: Bytes,
    window: Longs,
    costs: Floats,
    tabu: Longs,
    flips: Longs,
    state: Longs,
) -> int:
    """Fill `raised`, and add to `error` what that rounding changes in each row."""

    def cost_after(x: int, times: float) -> np.float32:
        """Fourth powers: in a Hadamard matrix, the squares add up alike even if one row has all the error."""
        total, first = np.float32(0), columns[x] * height
        for row in range(height):
            moved = error[row] + np.float32(times) * matrix[first + row]
            total += (moved * moved) * (moved * moved)
        return total

    def add(x: int, times: float) -> None:
        first = columns[x] * height
        for row in range(height):
            error[row] += np.float32(times) * matrix[first + row]

    def flip(x: int) -> None:
        add(x, 1 - 2 * raised[x])
        raised[x] = 1 - raised[x]

    for x in range(count):
        raised[x] = cost_after(x, 1 - fractions[x]) < cost_after(x, -fractions[x])
        add(x, raised[x] - fractions[x])
    record, size = cost_after(0, 0), min(count, WINDOW)
    for _ in range(rounds):
        for place in range(size):
            window[place], tabu[place] = -1, 0
        ups = downs = 0
        for x in range(count):
            cost = cost_after(x, 1 - 2 * raised[x])
            if cost < record:
                flip(x)
                record, cost = cost, record
            # A place goes to the best of its candidates. Half are for each side, so that swaps are possible.
            ups, downs = ups + raised[x], downs + 1 - raised[x]
            place = x if count == size else (2 * ups if raised[x] else 2 * downs + 1) % size
            if window[place] < 0 or cost < costs[place]:
                window[place], costs[place] = x, cost
        kept = made = 0
        for step in range(STEPS):
            best, least = -1, record
            for place in range(size):
                if window[place] >= 0 and tabu[place] <= step:
                    cost = cost_after(window[place], 1 - 2 * raised[window[place]])
                    if best < 0 or cost < least:
                        best, least = place, cost
            if best >= 0:
                flip(window[best])
                flips[made], tabu[best] = window[best], step + 2 + below(state, min(size, _TENURE))
                made += 1
                if least < record:
                    record, kept = least, made
        for undone in range(kept, made):
            flip(flips[undone])
    return 0


KERNELS = (round_by_tabu,)
