"""Annealing over instances of fixed types and copies, on the number of fair allocations.

A step frees one row, lists the allocations that all other rows accept, and draws new values for it that
favour few of those surviving.
"""

import math

from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Bytes, Ints, Longs, Record, Variable

_DRAWS = 24
_ABOVE_ANY_VALUE = 2**40
_WORST_SCORE, _BEST_SCORE = 1e30, -1e9
_ABOVE_ANY_LOGARITHM = 30.0  # Of a number of survivors.


class Annealing(Record):
    """An instance, as it changes, and a pool of all its allocations."""

    agents: int
    types: int
    rows: int
    c: int
    efx: int  # Whether the notion is EFX, and not EF-c.
    random: Longs  # The state of the random numbers.
    coldness: int  # A draw that leaves s survivors has the odds (s + 1/2) to the power of minus this.
    low: Ints  # [row, type]: the least value that may be drawn.
    high: Ints  # [row, type]: the greatest.
    values: Ints  # [row, type]
    kept: Ints  # [type]: the best draw so far for the free row.
    first_test: Ints  # [row], and then the number of tests.
    tests: Ints  # [test, 2]: the own agent and the other.
    size: int  # The number of allocations.
    pool: Bytes  # [allocation, agent, type]: the copies held.
    rejected: Bytes  # [row, allocation]: whether the row rejects it.
    rejections: Ints  # [allocation]: how many rows do.
    survivors: Ints  # The allocations that no row rejects, unless the free one does.
    fewest: Variable  # The fewest fair allocations that any values have left.
    judged: Variable = 0  # How many rows have been entered in `rejected`.


def anneal(annealing: Annealing, steps: int) -> int:
    """Take up to `steps` steps, and return `fewest`. If that is 0, the values are a counterexample."""
    while annealing.judged < annealing.rows:
        _judge(annealing, annealing.judged)
        annealing.judged += 1
    for _ in range(steps):
        if annealing.fewest == 0:
            break
        row = below(annealing.random, annealing.rows)
        _redraw(annealing, row, _list_survivors(annealing, row))
        _judge(annealing, row)
    return annealing.fewest


def _judge(annealing: Annealing, row: int) -> None:
    """Enter what the row now rejects."""
    rejected, rejections, first, fair = annealing.rejected, annealing.rejections, row * annealing.size, 0
    for allocation in range(annealing.size):
        now = _rejects(annealing, row, allocation)
        rejections[allocation] += now - rejected[first + allocation]
        rejected[first + allocation] = now
        fair += rejections[allocation] == 0
    annealing.fewest = min(annealing.fewest, fair)


def _list_survivors(annealing: Annealing, row: int) -> int:
    """Fill `survivors` for this free row, and return how many they are."""
    survivors, count = annealing.survivors, 0
    for allocation in range(annealing.size):
        if annealing.rejections[allocation] == annealing.rejected[row * annealing.size + allocation]:
            survivors[count] = allocation
            count += 1
    return count


def _redraw(annealing: Annealing, row: int, survivors: int) -> None:
    """Give the row the draw of least score. The first draw is the row as it is, and is always kept."""
    values, kept, first, best = annealing.values, annealing.kept, row * annealing.types, _WORST_SCORE
    for draw in range(_DRAWS):
        if draw:  # In turn one value is drawn anew, two are, and most are.
            _draw_values(annealing, row, draw % 3 or 2 * annealing.types)
        # With Gumbel's noise, a score is the least in proportion to its draw's odds.
        noise = math.log(-math.log(uniform(annealing.random))) / annealing.coldness
        hopeless = math.exp(min(best - noise, _ABOVE_ANY_LOGARITHM))
        left = _accepted(annealing, row, survivors, hopeless)
        score = math.log(left + 0.5) + noise if left else _BEST_SCORE
        for kind in range(annealing.types):
            if score < best or draw == 0:
                kept[kind] = values[first + kind]
            values[first + kind] = kept[kind]
        best = min(best, score)


def _draw_values(annealing: Annealing, row: int, times: int) -> None:
    for _ in range(times):
        at = row * annealing.types + below(annealing.random, annealing.types)
        low, high = annealing.low[at], annealing.high[at]
        annealing.values[at] = low + below(annealing.random, high - low + 1)


def _accepted(annealing: Annealing, row: int, survivors: int, hopeless: float) -> int:
    """How many of the survivors the row accepts. The count stops once it has passed `hopeless`."""
    accepted = 0
    for place in range(survivors):
        accepted += not _rejects(annealing, row, annealing.survivors[place])
        if accepted > hopeless:
            break
    return accepted


def _rejects(annealing: Annealing, row: int, allocation: int) -> bool:
    values, pool, tests, types = annealing.values, annealing.pool, annealing.tests, annealing.types
    efx, c, first, verdict = annealing.efx, annealing.c, allocation * annealing.agents, False
    for test in range(annealing.first_test[row], annealing.first_test[row + 1]):
        own, other = (first + tests[2 * test]) * types, (first + tests[2 * test + 1]) * types
        if efx:
            verdict = _fails_efx(values, row * types, types, pool, own, other)
        else:
            verdict = _fails_ef_c(values, row * types, types, c, pool, own, other)
        if verdict:
            break
    return verdict


def _fails_ef_c(values: Ints, row: int, types: int, c: int, pool: Bytes, own: int, other: int) -> bool:
    """`row` is where a row starts in `values`, and `own` and `other` where two bundles do in `pool`.

    An envy outlasts c removals just if, with items counted up to some cap, it is more than c times that cap.
    """
    envy, largest = 0, 0
    for t in range(types):
        envy += values[row + t] * (pool[other + t] - pool[own + t])
        largest = max(largest, abs(values[row + t]))
    if envy <= 0 or envy > c * largest or largest == 1:
        return envy > c * largest
    for k in range(types):
        cap, capped = abs(values[row + k]), 0
        for t in range(types):
            capped += min(values[row + t], cap) * pool[other + t] + min(-values[row + t], cap) * pool[own + t]
        if capped > c * cap:
            return True
    return False


def _fails_efx(values: Ints, row: int, types: int, pool: Bytes, own: int, other: int) -> bool:
    envy, least = 0, _ABOVE_ANY_VALUE
    for t in range(types):
        value = values[row + t]
        envy += value * (pool[other + t] - pool[own + t])
        if (value > 0 and pool[other + t]) or (value < 0 and pool[own + t]):
            least = min(least, abs(value))
    return envy > least


KERNELS = (anneal,)
