"""Drives the annealing kernel, on one shape of instance of any family."""

import random
from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from fairsearch.finding.strategies.anneal import kernel
from fairsearch.model.arrays import Array
from fairsearch.proving.goal import EnvyGoal
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.compiling.native import bound
from fairsearch.verifier.family import Family

_WORK_PER_CALL = 20_000_000
_STEPS_PER_ROW = 150


def _all_allocations(agents: int, copies: list[int]) -> Array:
    splits = [
        np.array([np.bincount(holders, minlength=agents) for holders in _holders(agents, count)], np.int8)
        for count in copies
    ]
    choices = np.indices([len(split) for split in splits], np.int32).reshape(len(splits), -1)
    return np.stack([split[choice] for split, choice in zip(splits, choices)], axis=2)


def _holders(agents: int, count: int) -> Any:
    return combinations_with_replacement(range(agents), count)


def _limits(family: Family, types: int, start: Array | None, chance: random.Random) -> tuple[Array, Array]:
    """The range of each `[row, type]`. In a binary domain, V_i(i, x) is drawn once, and stays."""
    low, high = (
        np.full((len(family.rows), types), end, np.int32) for end in (family.lowest, family.max_value)
    )
    own: dict[int, Any] = {}
    for (i, j), row in family.rows.items() if family.implications else ():
        if i not in own:
            odds = 0.5 if family.lowest else 0.75 if (i, i) in family.rows else 1
            own[i] = [chance.random() < odds for _ in range(types)] if start is None else start[i].min(0) >= 0
        high[row] = own[i]
        low[row] = high[row] if i == j else np.maximum(family.lowest, high[row] - 1)
    return low, high


class Annealer:
    def __init__(self, goal: EnvyGoal, copies: list[int], start: Array | None, chance: random.Random) -> None:
        family, n, types, rows = goal.family, goal.agents, len(copies), len(goal.family.rows)
        low, high = _limits(family, types, start, chance)
        drawn = np.random.default_rng(chance.getrandbits(64)).integers(low, high + 1)
        values = np.array(drawn if start is None else [start[pair] for pair in family.rows], np.int32)
        pool = _all_allocations(n, copies)
        if family.consensus:  # Renaming the bundles changes nothing, so one order of them will do.
            keys = pool.astype(np.float64) @ (128.0 ** -np.arange(types))
            pool = np.ascontiguousarray(pool[(np.diff(keys, axis=1) <= 0).all(axis=1)])
        tests = np.array(sorted(family.comparisons), np.int32).reshape(-1, 3)
        self._annealing = kernel.Annealing(
            agents=n,
            types=types,
            rows=rows,
            c=min(goal.c, sum(copies)),
            efx=not goal.fairness.notion.graded,
            random=np.array([chance.getrandbits(62)], np.int64),
            coldness=chance.choice([4, 8, 16, 32]),
            low=low,
            high=high,
            values=values,
            kept=np.zeros(types, np.int32),
            first_test=np.searchsorted(tests[:, 0], range(rows + 1)).astype(np.int32),
            tests=tests[:, 1:].copy(),
            size=len(pool),
            pool=pool,
            rejected=np.zeros((rows, len(pool)), np.int8),
            rejections=np.zeros(len(pool), np.int32),
            survivors=np.zeros(len(pool), np.int32),
            fewest=len(pool),
        )
        self._goal, self._anneal = goal, bound(kernel.anneal, annealing=self._annealing)
        self._steps = _STEPS_PER_ROW * rows
        self._steps_per_call = 1 + _WORK_PER_CALL * rows // (len(pool) * types * len(tests))

    def run(self, deadline: Deadline) -> Iterator[int]:
        """The fewest fair allocations seen, every so often."""
        steps = self._steps
        while steps > 0:
            taken = min(steps, self._steps_per_call)
            fewest = self._anneal(taken)
            steps = 0 if fewest == 0 or deadline.passed else steps - taken
            yield fewest

    def tensor(self) -> Array:
        return self._goal.tensor(self._annealing.values)
