"""Rounding a point of the unit cube so that every row's sum stays close: at will, or without bias."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from fairsearch.allocators.discrepancy.partial_colouring import partial_colouring
from fairsearch.allocators.discrepancy.tabu_kernel import STEPS, WINDOW, Rounding, round_by_tabu
from fairsearch.model.arrays import Array
from fairsearch.runtime.compiling.native import native
from fairsearch.runtime.compiling.records import aligned
from fairsearch.runtime.workers import alone

Draw = Callable[[int], int]  # A number from range(k), each with chance 1/k.

ERROR_PER_ROOT = 24  # No row errs by more than this times the root of the number of rows.
LEAST_WEIGHT = 1 / 12
_ROUNDS = 6


@dataclass(frozen=True)
class Rows:
    """Rows with entries in [-1, 1]. `weighted[x, r]` is row r's entry in column x, times `weights[r]`."""

    weighted: Array
    weights: Array

    def part(self, columns: Array, rows: Array) -> "Rows":
        if (len(columns), len(rows)) == self.weighted.shape:
            return self
        return Rows(self.weighted[np.ix_(columns, rows)], self.weights[rows])


def round_closely(
    rows: Rows, columns: Array, fractions: Array, aim: Array, rounds: int = _ROUNDS
) -> tuple[Array, Array]:
    """0 or 1 for each of the columns, and what that adds to the weighted rows' sums, which is near `aim`.

    Tabu search is quick and usually the better. Partial colouring has the proof, and runs if that misses.
    """
    raised, error = np.zeros(len(columns), np.int8), aligned(len(aim), np.float32)
    error[:] = -aim
    rounding = Rounding(
        count=len(columns),
        height=len(aim),
        matrix=rows.weighted,
        columns=columns,
        fractions=fractions.astype(np.float32),
        error=error,
        raised=raised,
        window=np.zeros(WINDOW, np.int64),
        costs=np.zeros(WINDOW, np.float32),
        tabu=np.zeros(WINDOW, np.int64),
        flips=np.zeros(STEPS, np.int64),
        random=np.zeros(1, np.int64),
    )
    native(round_by_tabu)(rounding=rounding, rounds=rounds)
    if np.abs(error + aim).max(initial=0) <= ERROR_PER_ROOT * LEAST_WEIGHT * math.sqrt(len(aim)):
        return raised, error + aim
    weighted = rows.weighted[columns].astype(np.float64)
    raised = alone(partial(partial_colouring, (weighted / rows.weights).T, fractions))
    return raised, (raised - fractions) @ weighted


def round_without_bias(rows: Rows, numerators: Array, denominator: int, draw: Draw) -> Array:
    """0 or 1 for each column, and 1 with a chance of exactly its numerator over the denominator.

    This is the rounding of Lovász, Spencer and Vesztergombi, with a coin for each binary digit. A colouring
    only says which columns move together, so no chance depends on it, or on floating point.
    """
    point, digits = numerators.copy(), 1
    if denominator > 2:
        digits = len(numerators).bit_length() + 1
        point = ((numerators << digits) + draw(denominator)) // denominator
    for digit in reversed(range(digits)):
        if len(odd := np.flatnonzero(point & 1)):
            # A lower digit's error counts half as much, so it gets half the search.
            halves, aim = np.full(len(odd), 0.5), np.zeros(len(rows.weights))
            colours, _ = round_closely(rows, odd, halves, aim, _ROUNDS >> digit)
            point[odd] += 2 * (colours ^ draw(2)) - 1
        point >>= 1
    return point
