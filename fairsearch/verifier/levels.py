"""Fairness as clauses over levels. A level is the worth of one bundle under one row, in unary.

Comparisons that use the same row share its levels, so each needs only clauses of two literals. Every variable
stands for a statement about the counts. The solutions are exactly the fair allocations that meet the
side constraints, if there are any.
"""

from collections import Counter
from operator import mul
from typing import TYPE_CHECKING

from .budget import paid, spend, spending
from .cnf import Formula
from .limits import bundle_limits
from .problem import Problem, Row
from .shares import oriented
from .unary import Unary, added, multiple, number, require_sum, require_within

if TYPE_CHECKING:
    from .constraints import Constraints


class LevelFormula:
    """The `formula`, which breaks no symmetry, with its numbers `counts[agent][type]` and `sizes[agent]`."""

    @spending()
    def __init__(self, problem: Problem, c: int, consensus: bool) -> None:
        self.formula, self.problem, self.consensus = Formula(), problem, consensus
        self._levels: dict[tuple[Row, int], Unary] = {}
        agents, ones = range(problem.agents), (1,) * len(problem.copies)
        self._limits = bundle_limits(problem, c, consensus)
        self.counts = [[number(self.formula, 0, most) for most in own.counts] for own in self._limits]
        self.sizes = [self.level(ones, agent) for agent in agents]
        if problem.constraints:
            self._obey(problem.constraints)
        for row, own, other in dict.fromkeys(problem.comparisons(consensus, 4 * problem.judging_steps)):
            if problem.notion == "efx":
                self._accept_any_removal(row, own, other)
            else:
                self._accept(row, own, other, c)
        for kind, copies in enumerate(problem.copies):
            require_sum(self.formula, [bundle[kind] for bundle in self.counts], copies, copies)
        self.shared_rows = self._shared_rows()
        for row in dict.fromkeys([*self.shared_rows, ones]):
            self._add_total(row)

    def level(self, row: Row, agent: int) -> Unary:
        """The worth of the agent's bundle under the row."""
        spend(2 * self.problem.judging_steps)
        if (row, agent) not in self._levels:
            self._levels[row, agent] = self._new_level(row, agent)
        return self._levels[row, agent]

    def _new_level(self, row: Row, agent: int) -> Unary:
        self.formula.spend(len(row))  # The row is kept.
        kinds = [kind for kind, value in enumerate(row) if value]
        if not kinds:
            return Unary(0)
        if len(kinds) == 1:
            return multiple(self.formula, row[kinds[0]], self.counts[agent][kinds[0]])
        positive, forward = oriented(row)
        if not forward:
            return multiple(self.formula, -1, self.level(positive, agent))
        # The halves are levels too, so that rows which agree on one of them share it.
        middle = kinds[len(kinds) // 2]
        first = self.level(row[:middle] + (0,) * (len(row) - middle), agent)
        second = self.level((0,) * middle + row[middle:], agent)
        limits = self._limits[agent]
        return added(self.formula, first, second, limits.least(row), limits.most(row))

    def _obey(self, constraints: "Constraints") -> None:
        add = self.formula.add
        for agent, kind, least in paid(constraints.given, 20):
            add(self.counts[agent][kind].at_least(least))
        for agent, kind in paid(constraints.denied, 20):
            add(-self.counts[agent][kind].at_least(1))
        for bundle, size, (least, most) in zip(self.counts, self.sizes, constraints.sizes):
            add(size.at_least(least))
            add(-size.at_least(most + 1))
            for x, y in paid(constraints.apart, 20):
                add(-bundle[x].at_least(1), -bundle[y].at_least(2 if x == y else 1))

    def _accept(self, row: Row, own: int, other: int, c: int) -> None:
        """For each cap, the contributions to the envy, cut down to the cap, sum to at most c caps."""
        for cap in caps(row, c):
            theirs = self.level(tuple(min(value, cap) for value in row), other)
            ours = self.level(tuple(max(value, -cap) for value in row), own)
            require_within(self.formula, theirs, ours, c * cap)

    def _accept_any_removal(self, row: Row, own: int, other: int) -> None:
        """The envy is at most the row's largest size, and at most each smaller contribution that is there."""
        theirs, ours, top = self.level(row, other), self.level(row, own), max(map(abs, row), default=0)
        require_within(self.formula, theirs, ours, top)
        for kind, value in enumerate(row):
            if 0 < abs(value) < top:
                there = self.counts[other if value > 0 else own][kind].at_least(1)
                require_within(self.formula, theirs, ours, abs(value), where=there)

    def _shared_rows(self) -> list[Row]:
        """The problem's rows, up to sign, that count several types and have a level in every bundle."""
        problem = self.problem
        bundles = Counter(row for row, _ in paid(self._levels.keys(), problem.row_steps))
        rows = dict.fromkeys(oriented(row)[0] for row in paid(problem.rows, 2 * problem.judging_steps))
        return [row for row in rows if bundles[row] == problem.agents and len(row) - row.count(0) > 1]

    def _add_total(self, row: Row) -> None:
        """A row's levels sum to its worth of all items. That follows, but a solver is slow to see it."""
        total = sum(map(mul, row, self.problem.copies))
        levels = [self.level(row, agent) for agent in range(self.problem.agents)]
        require_sum(self.formula, levels, total, total)


def caps(row: Row, c: int) -> list[int]:
    """With no removal, only the largest cap matters, and it cuts nothing."""
    sizes = sorted({abs(value) for value in row if value})
    return sizes if c else sizes[-1:]
