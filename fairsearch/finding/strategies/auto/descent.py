"""Descent on the number of fair allocations, under a shape's symmetry.

A step frees one orbit of pairs, lists the allocations that all other pairs accept, and looks for the row
that leaves the fewest. Allocations that stay fair gain weight, so that later steps give up others for them.
The weights also drive a descent out of a good basin, so one that has long been worse restarts from its best.
"""

import math
import random
from collections import deque
from collections.abc import Callable, Iterator
from statistics import fmean

import numpy as np

from fairsearch.finding.strategies.auto.invariant import MAX_SIZE, InvariantInstance
from fairsearch.finding.strategies.auto.moves import FINE
from fairsearch.model.arrays import Array
from fairsearch.proving.goal import EnvyGoal

SAMPLE = 200  # Where more allocations are fair, a step goes by a sample with about so many.

_ROUNDS = 12
_COLDNESS_PER_ORBIT = 12  # The more rows there are, the less each one changes the count.
_TOO_FEW = 4
_AVERAGED = 8  # Samples come in clumps, so the least of many single estimates would be far too low.
_GAIN_PER_SWEEP, _MEMORY = 7.0, 0.975
_NEARLY_BEST, _STALLED_SWEEPS = 1.2, 20


def value_range(goal: EnvyGoal) -> range:
    """The values that rows may take. Raising a zero a little ends no envy, so fine rows have none."""
    chores = goal.domain.chores and not goal.domain.binary
    fitting = 2**15 // MAX_SIZE // (1 + chores) - 1
    top = min(fitting, goal.domain.max_value or fitting)
    return range(-top if chores else int(top >= FINE), top + 1)


def draw_row(types: int, values: range, chance: random.Random) -> list[int]:
    """Values that grow by a random factor, in random order."""
    ratio, top = chance.uniform(1.3, 2.0), values[-1]
    row = [max(values[0], round(top / ratio ** max(0, rung - 1))) for rung in range(types)]
    return [value * (chance.choice((1, -1)) if values[0] < 0 else 1) for value in chance.sample(row, types)]


def fitted(rows: Array, values: range) -> Array:
    """Each row scaled to the top of the range, if that is fine or the row passes it."""
    largest = np.maximum(1, np.abs(rows).max(axis=1, keepdims=True)).astype(object)
    top = np.minimum(largest, values[-1]) if values[-1] < FINE else values[-1]
    return np.maximum(values[0], (2 * rows.astype(object) * top + largest) // (2 * largest)).astype(np.int32)


def descend(
    instance: InvariantInstance, chance: random.Random, given_up: Callable[[], bool]
) -> Iterator[float]:
    """After each step, about how many allocations are fair. A 0 is exact, for the bundles listed."""
    orbits, share, estimate = len(instance.rows), 1.0, math.inf
    recent: deque[float] = deque(maxlen=_AVERAGED)
    fewest, best_rows, stalled = math.inf, instance.rows.copy(), 0
    while True:
        for orbit in chance.sample(range(orbits), orbits):
            room = instance.room if estimate <= SAMPLE else instance.room // 4
            instance.free(orbit)
            while (listed := instance.list_fair(share, room, given_up)) == (room, False) and not given_up():
                share /= 8
            count, complete = listed
            if not complete:
                instance.enforce(orbit)
                yield math.inf
                continue
            gain = _GAIN_PER_SWEEP / orbits / math.sqrt(estimate + 2)
            fair = instance.improve(orbit, count, _ROUNDS, gain, _COLDNESS_PER_ORBIT * orbits)
            instance.enforce(orbit)
            estimate, exact = _estimate(instance, fair, share, given_up)
            share = min(1.0, SAMPLE / (estimate or 1), share * room / (2 * count or 1), 8 * share)
            if exact:
                recent.clear()
                if estimate <= _NEARLY_BEST * fewest + 1:
                    fewest, best_rows, stalled = min(fewest, estimate), instance.rows.copy(), 0
            recent.append(estimate)
            yield fmean(recent)
        instance.gains *= _MEMORY
        if fewest < math.inf and (stalled := stalled + 1) > _STALLED_SWEEPS:
            instance.load(best_rows)
            stalled = 0


def _estimate(
    instance: InvariantInstance, fair: int, share: float, given_up: Callable[[], bool]
) -> tuple[float, bool]:
    """From the fair allocations in a sample, and whether that is the exact count.

    Under a large group, one orbit rejects nearly all that it is shown. What is left needs a longer list.
    """
    while share < 1 and fair < _TOO_FEW:
        larger = min(1.0, 16 * share)
        count, complete = instance.list_fair(larger, instance.room, given_up)
        if not complete:
            break
        fair, share = count, larger
    return (fair, True) if share == 1 else ((fair + 1) / share, False)
