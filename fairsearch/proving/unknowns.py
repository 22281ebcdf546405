"""An instance whose values are unknown, as terms that any solver can be given."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from itertools import combinations, pairwise

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.proposers.proposer import Holders
from fairsearch.verifier.counterexample import SET_ASIDE
from fairsearch.verifier.notions.terms import Number, Term, Terms, Truth

_MAX_STEPS = 60_000_000
Bundle = tuple[int, ...]


def made_whole(values: Array) -> Array:
    """The least positive multiple of the fractions that is whole."""
    scale = math.lcm(*(value.denominator for value in values.flat))
    whole = [int(value * scale) for value in values.flat]
    return np.array(whole, dtype=object).reshape(values.shape) // (math.gcd(*whole) or 1)


class Unknowns(ABC):
    """`rows[row][item]` are the unknowns, which meet `given`. Only whole ones have `ranges`."""

    def __init__(self, rows: int, items: int) -> None:
        self.terms = Terms(_MAX_STEPS)
        # Item by item, since sums are encoded in the order in which their unknowns were made.
        self.all = [self.terms.unknown((row, x)) for x in range(items) for row in range(rows)]
        self.rows = [self.all[row::rows] for row in range(rows)]
        self.ranges: dict[Term, tuple[int, int]] = {}
        self.given: Truth = True
        self.splits: Sequence[int] = ()

    @abstractmethod
    def clause(self, holders: Holders) -> Truth:
        """What a counterexample must meet because of this allocation."""

    def read(self, values: Sequence[Number]) -> Array:
        """`[row, item]`, from a value for each of `all`."""
        return np.array(values, dtype=object).reshape(-1, len(self.rows)).T


class RealDifferences(Unknowns):
    """For EF-c and EFX alone, whose rows can be scaled, and whose envy-free parts can be set aside."""

    def __init__(self, goal: EnvyGoal, items: int) -> None:
        super().__init__(len(goal.family.rows), items)
        self._goal, terms = goal, self.terms
        self._exceeds, self._envies = cache(self._new_exceeds), cache(self._new_envies)
        signs = [] if goal.domain.chores else [terms.at_most(0, value) for value in self.all]
        order = [terms.at_most(later, earlier) for row in self.rows[:1] for earlier, later in pairwise(row)]
        self.given = terms.every(signs + order)

    def clause(self, holders: Holders) -> Truth:
        goal = self._goal
        bundles = [tuple(x for x, j in enumerate(holders) if j == agent) for agent in range(goal.agents)]
        c = 0 if SET_ASIDE in holders else goal.c
        return self.terms.some(
            self._envies(row, bundles[a], bundles[b], c) for row, a, b in goal.family.comparisons
        )

    def read(self, values: Sequence[Number]) -> Array:
        return np.array([made_whole(row) for row in super().read(values)])

    def _new_exceeds(self, row: int, own: Bundle, other: Bundle) -> Truth:
        # Rows can be scaled, so "more than 0" can be "at least 1".
        parts = [(sign, self.rows[row][x]) for sign, bundle in ((1, other), (-1, own)) for x in bundle]
        return self.terms.at_most(1, self.terms.combined(parts))

    def _new_envies(self, row: int, own: Bundle, other: Bundle, c: int) -> Truth:
        terms, chores = self.terms, self._goal.domain.chores

        def without(gone: Bundle) -> Truth:
            return self._exceeds(row, *(tuple(x for x in bundle if x not in gone) for bundle in (own, other)))

        removable = own + other if chores else other
        if c and self._goal.family.notion == "efx":
            adds = {x: self._exceeds(row, *(((x,), ()) if x in own else ((), (x,)))) for x in removable}
            return terms.some(terms.every([adds[x], without((x,))]) for x in removable)
        sizes = range(c + 1) if chores else [c]
        choices = (gone for size in sizes for gone in combinations(removable, size))
        return len(removable) > c and terms.every(map(without, choices))
