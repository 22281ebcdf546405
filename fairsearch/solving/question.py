"""The one interface between the portfolio and every back end."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from fairsearch.fairness.constraints import admitted
from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import Reduced, reduce
from fairsearch.verifier.problem import Problem

if TYPE_CHECKING:
    from fairsearch.verifier.constraints import Constraints


@dataclass(frozen=True)
class Question:
    """Is there a fair allocation? `start` is a good allocation to search from, if one is known.

    The allocation must also meet the side `constraints`, which are by type. If a "none" will be
    `proved_later`, when the race is over, a back end should not hold the race up for a proof.
    """

    reduced: Reduced
    fairness: Fairness
    seed: int = 0
    start: Array | None = None
    constraints: "Constraints | None" = None
    proved_later: bool = False

    @classmethod
    def about(
        cls,
        instance: Instance,
        fairness: Fairness,
        seed: int = 0,
        constraints: "Constraints | None" = None,
        labels: Sequence[Hashable] | None = None,
    ) -> "Question":
        """From constraints by item. An item that they name shares no type, nor do items of other labels."""
        if constraints is None:
            return cls(reduce(instance, labels), fairness, seed)
        named, items = constraints.named, range(len(instance.items))
        reduced = reduce(instance, [(labels and labels[x], x if x in named else None) for x in items])
        type_of = {x: kind for kind, members in enumerate(reduced.members) for x in members}
        return cls(reduced, fairness, seed, constraints=constraints.by_type(type_of))

    def without_constraints(self) -> "Question":
        """With the equal items merged again, so that it is the question that the instance alone gives."""
        reduced = self.reduced
        kinds: dict[tuple[int, ...], list[int]] = {}
        for kind, column in enumerate(reduced.rows.T.tolist()):
            kinds.setdefault(tuple(column), []).append(kind)
        merged = replace(
            reduced,
            rows=np.ascontiguousarray(reduced.rows[:, [alike[0] for alike in kinds.values()]]),
            copies=tuple(sum(reduced.copies[kind] for kind in alike) for alike in kinds.values()),
            members=tuple(
                tuple(sorted(x for k in alike for x in reduced.members[k])) for alike in kinds.values()
            ),
        )
        return Question(merged, self.fairness, self.seed)

    def without_values(self) -> "Question":
        """Does any allocation meet the constraints?"""
        zeros, row_of = np.zeros((1, self.reduced.types), np.int64), np.zeros_like(self.reduced.row_of)
        reduced = replace(self.reduced, rows=zeros, row_of=row_of, teammates=())
        return Question(reduced, Fairness(0), self.seed, constraints=self.constraints)

    def admits(self, counts: Array) -> Array:
        """Which of the allocations `[..., agent, type]` meet the constraints."""
        if self.constraints is None:
            return np.ones(counts.shape[:-2], bool)
        return np.asarray(admitted(self.constraints, counts).all(axis=-1))

    @property
    def c(self) -> int:
        return self.fairness.c

    @property
    def terms(self) -> tuple[Problem, int, bool]:
        """The question as the verifier's functions take it."""
        return self.problem, self.fairness.c, self.fairness.consensus

    def at(self, c: int) -> "Question":
        return replace(self, fairness=self.fairness.at(c))

    @cached_property
    def tests(self) -> Array:
        """Each comparison as a row, its own agent and the other."""
        tests = np.array(self.reduced.comparisons(self.fairness), np.int64).reshape(-1, 3)
        tests.flags.writeable = False  # Every solver of the question shares it.
        return tests

    @cached_property
    def problem(self) -> Problem:
        rows, row_of = self.reduced.rows.tolist(), self.reduced.row_of.tolist()
        rest = self.reduced.copies, self.reduced.teammates, self.fairness.notion.name, self.constraints
        return Problem(tuple(map(tuple, rows)), tuple(map(tuple, row_of)), *rest)


@dataclass(frozen=True)
class Verdict:
    """Yes, with `counts`, or no. A no with a `refutation` has passed the proof checker."""

    by: str
    counts: Array | None = None
    refutation: dict[str, Any] | None = None


@dataclass(frozen=True)
class Backend:
    """`decide` runs in a worker process, which is killed at the deadline, and returns None to give up.

    `obstacle` says why the back end cannot take a question, or returns None. `module` is its slow
    import, which a process that asks many questions pays for once. A `complete`
    back end can answer no. One that `uses_shares` is asked only after share bounds have been tried.
    Only one that takes `any_notion` is asked about EFX, and only one that takes `any_constraints` is asked
    under side constraints.
    """

    decide: Callable[[Question], Verdict | None]
    obstacle: Callable[[Question], str | None]
    module: str | None = None
    complete: bool = True
    uses_shares: bool = False
    any_notion: bool = False
    any_constraints: bool = False

    def refusal(self, question: Question) -> str | None:
        if not (self.any_notion or question.fairness.notion.graded):
            return f"it does not decide {question.fairness}"
        if question.constraints and not self.any_constraints:
            return "it takes no side constraints, and no balanced sizes"
        return self.obstacle(question)
