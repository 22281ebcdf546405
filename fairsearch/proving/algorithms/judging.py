"""Whether an instance with plain numbers is a counterexample to an algorithm."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from fairsearch.allocators.algorithms.running import Run, exact
from fairsearch.fairness.notion import as_input_errors
from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.model.numbers import Exact
from fairsearch.proving.algorithms.calls import Calls
from fairsearch.proving.goal import AlgorithmGoal
from fairsearch.proving.method import Case
from fairsearch.proving.unknowns import made_whole
from fairsearch.proving.valuations import Valuations
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.notions.words import World


class Judge:
    """An instance is given by its `rows[row][item]`, as `Valuations` has them."""

    def __init__(self, goal: AlgorithmGoal, case: Case, calls: Calls) -> None:
        self._goal, self._case, self._calls, self._valuations = goal, case, calls, Valuations(goal)

    def unfairness(self, rows: Any) -> Exact | None:
        """Above 0 for a counterexample, and close below it for a near miss. None outside `where`."""
        world = self._valuations.world(self._case, rows)
        with as_input_errors():
            if (where := self._goal.condition) and not Interpreter(world).holds(where):
                return None
            return self._of_run(world, self._calls.run(exact(world.values), lambda: world.values))

    def _of_run(self, world: World, run: Run) -> Exact:
        fairness = self._goal.fairness
        if run.holders is None:
            return 1
        if isinstance(fairness, Fairness) and fairness.notion.graded and not fairness.consensus:
            return _envy_left(world.values, run.holders, fairness.c)
        return int(Interpreter(world).holds(self._goal.notion.program, run.holders))

    def require_repeatable(self, rows: Any) -> None:
        values = self._valuations.world(self._case, rows).values
        self._calls.require_repeatable(exact(values), self._calls.run(exact(values), lambda: values))

    def find(self, rows: Array) -> Record | None:
        """The instance, in whole numbers if those do too. None if it is no counterexample."""
        whole = [] if self._goal.domain.max_value else [made_whole(rows)]
        for values in [*whole, rows]:
            if (self.unfairness(values) or 0) > 0:
                return {"instance": self._valuations.instance(self._case, values).to_dict()}
        return None


def _envy_left(values: Sequence[Any], holders: Sequence[int], c: int) -> Exact:
    """The most envy that c removals leave, as a share of all that is at stake between the two bundles."""
    bundles: list[list[int]] = [[] for _ in values]
    for item, holder in enumerate(holders):
        bundles[holder].append(item)
    most, stake_of_most = -1, 1
    for i, table in enumerate(values):
        own = table[i]
        for j, other in enumerate(table):
            parts = [own[x] - other[x] for x in bundles[j]] + [other[x] - own[x] for x in bundles[i]]
            left = sum(parts) - sum(sorted([part for part in parts if part > 0], reverse=True)[:c])
            if (stake := sum(map(abs, parts))) and left * stake_of_most > most * stake:
                most, stake_of_most = left, stake
    return Fraction(most, stake_of_most)
