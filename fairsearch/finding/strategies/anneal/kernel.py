"""Annealing over instances of fixed types and copies, on the number of fair allocations.

A step frees one row, lists the allocations that all other rows accept, and draws new values for it that
favour few of those surviving.
"""

import math

from fairsearch.runtime.compiling.random_numbers import below, uniform
from fairsearch.runtime.compiling.records import Bytes, Ints, Longs

STATE_SIZE = 3
RANDOM, STARTED, FEWEST = range(STATE_SIZE)

_DRAWS = 24


def _rejects(values: Ints, row: int, types: int, c: int, pool: Bytes, own: int, other: int) -> bool:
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


def _rejects_any_removal(values: Ints, row: int, types: int, pool: Bytes, own: int, other: int) -> bool:
    envy, least = 0, 1 << 40
    for t in range(types):
        value = values[row + t]
        envy += value * (pool[other + t] - pool[own + t])
        if (value > 0 and pool[other + t]) or (value < 0 and pool[own + t]):
            least = min(least, abs(value))
    return envy > least


def anneal(
    agents: int,
    types: int,
    size: int,
    rows: int,
    c: int,
    efx: int,
    steps: int,
    coldness: int,
    pool: Bytes,
    low: Ints,
    high: Ints,
    values: Ints,
    first_test: Ints,
    tests: Ints,
    rejected: Bytes,
    rejections: Ints,
    survivors: Ints,
    kept: Ints,
    state: Longs,
) -> int:
    """Take up to `steps` steps, and return how many of the pool's allocations are fair at the end.

    Row r has the tests from `first_test[r]`, each an own agent and another. A draw that leaves s survivors
    is taken with odds of (s + 1/2) to the power of minus `coldness`.
    """

    def rejects(row: int, allocation: int) -> bool:
        verdict = False
        base = allocation * agents
        for test in range(first_test[row], first_test[row + 1]):
            own, other = (base + tests[2 * test]) * types, (base + tests[2 * test + 1]) * types
            if efx:
                verdict = _rejects_any_removal(values, row * types, types, pool, own, other)
            else:
                verdict = _rejects(values, row * types, types, c, pool, own, other)
            if verdict:
                break
        return verdict

    fair = size
    for step in range(0 if state[STARTED] else -rows, steps):
        row = step + rows if step < 0 else below(state, rows)
        if step >= 0:
            count, first, best = 0, row * types, 1e30
            for allocation in range(size):
                if rejections[allocation] == rejected[row * size + allocation]:
                    survivors[count] = allocation
                    count += 1
            for draw in range(_DRAWS):  # The first is the row as it is, and is always kept.
                for _ in range(0 if draw == 0 else 2 * types if draw % 3 == 0 else draw % 3):
                    chosen = first + below(state, types)
                    values[chosen] = low[chosen] + below(state, high[chosen] - low[chosen] + 1)
                noise = math.log(-math.log(uniform(state))) / coldness
                hopeless = math.exp(min(best - noise, 30.0))
                left = 0
                for place in range(count):
                    left += not rejects(row, survivors[place])
                    if left > hopeless:
                        break
                score = math.log(left + 0.5) + noise if left else -1e9
                for kind in range(types):
                    if score < best or draw == 0:
                        kept[kind] = values[first + kind]
                    values[first + kind] = kept[kind]
                best = min(best, score)
        fair = 0
        for allocation in range(size):
            now = rejects(row, allocation)
            rejections[allocation] += now - rejected[row * size + allocation]
            rejected[row * size + allocation] = now
            fair += rejections[allocation] == 0
        state[FEWEST] = min(state[FEWEST], fair)
        if fair == 0 and step >= -1:
            break
    state[STARTED] = 1
    return fair


KERNELS = (anneal,)
