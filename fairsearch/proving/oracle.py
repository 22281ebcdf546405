"""Fair allocations of a proposed instance, for the counterexample-guided loops to exclude."""

from functools import cached_property
from itertools import combinations, product
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.goal import EnvyGoal
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.verifier.counterexample import SET_ASIDE

_MAX_TABULATED = 1_100_000
_MAX_BATCH = 40_000


class Oracle:
    """An allocation is the list of each item's holder.

    Excluding all fair allocations of one shape at once takes few rounds, and gives far shorter proofs
    than excluding one at a time.
    """

    def __init__(self, goal: EnvyGoal, items: int) -> None:
        self._goal, self._items = goal, items
        self._tabulated = goal.agents**items <= _MAX_TABULATED and items <= 16

    @cached_property
    def _tiers(self) -> list[tuple[Array, Array]]:
        """All allocations, the most evenly sized first: their holders, and each agent's bundle as bits."""
        n, m = self._goal.agents, self._items
        holders = (np.arange(n**m)[:, None] // n ** np.arange(m) % n).astype(np.int8)
        spread = sum((holders == agent).sum(axis=1) ** 2 for agent in range(n))
        tiers = [holders[spread == level] for level in np.flatnonzero(np.bincount(spread))]
        return [(tier, np.stack([(tier == a) @ (1 << np.arange(m)) for a in range(n)])) for tier in tiers]

    def openers(self) -> list[list[int]]:
        """Worth excluding from the start: the most even allocations, and parts of one or two items."""
        n, m = self._goal.agents, self._items
        if m <= self._goal.c * (1 if self._goal.domain.chores else n):
            return [[x % n for x in range(m)]]  # Fair whatever the values.
        # Parts without envy can be added to an EF-c allocation, but not to one under another notion.
        parts = [
            [dict(zip(part, holders)).get(x, SET_ASIDE) for x in range(m)]
            for size in range(1, min(2, m - 1) * self._goal.fairness.notion.graded + 1)
            for part in combinations(range(m), size)
            for holders in product(range(n), repeat=size)
        ]
        return parts + (self._tiers[0][0][:_MAX_BATCH].tolist() if self._tabulated else [])

    def fair(self, by_pair: Array) -> list[list[int]]:
        """Some fair allocations of the instance with these integer rows; none only if it has none."""
        if not self._tabulated:
            return self._search(by_pair)
        fairness = self._goal.fairness
        subsets = (np.arange(2**self._items)[:, None] >> np.arange(self._items)) & 1
        mine, theirs = (
            part.transpose(2, 0, 1).copy() for part in fairness.notion.parts(by_pair, subsets, fairness.c)
        )
        for holders, bundles in self._tiers:
            alive = np.arange(len(holders))
            for row, own, other in self._goal.family.comparisons:
                scores = mine[row].take(bundles[own, alive], 1), theirs[row].take(bundles[other, alive], 1)
                alive = alive[fairness.notion.content(*scores)]
            if len(alive):
                return holders[alive[:_MAX_BATCH]].tolist()
        return []

    def record(self, by_pair: Array) -> dict[str, Any]:
        return {"rows": by_pair.tolist()}

    def _search(self, by_pair: Array) -> list[list[int]]:
        question = self._goal.question(self._goal.tensor(by_pair))
        counts = brute.decide(question).counts
        return [] if counts is None else [question.reduced.expand(counts).argmax(axis=0).tolist()]
