"""What is known about the least c, and how a new bound moves it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from fairsearch.allocators.baselines import spread_evenly
from fairsearch.model.arrays import Array
from fairsearch.model.envy import grade
from fairsearch.solving.question import Question, Verdict

Decider = Callable[[Question], Verdict | None]


class Bound(NamedTuple):
    """If the verdict has counts, they reach `c`. If not, it refutes `c`."""

    c: int
    verdict: Verdict


@dataclass
class Bounds:
    """The least c lies in lower..upper. `best` reaches upper, and `refuted` rules out lower - 1.

    With a `goal`, all that matters is on which side of it the least c lies. If no allocation meets the
    side constraints, there is no least c, and `impossible` refutes them.
    """

    question: Question
    goal: int | None
    upper: int | None = None
    best: Verdict | None = None
    lower: int = 0
    refuted: Verdict | None = None
    impossible: Verdict | None = None

    @property
    def floor(self) -> int:
        """The smallest c that is still of interest."""
        return self.lower if self.goal is None else self.goal

    @property
    def settled(self) -> bool:
        reached = self.upper is not None and self.upper <= self.floor
        return reached or self.lower > self.floor or self.impossible is not None

    def __str__(self) -> str:
        if not self.question.fairness.notion.graded:
            return f"looking for an {self.question.fairness} allocation"
        return f"the least c lies in {self.lower}..{'' if self.upper is None else self.upper}"

    def next_question(self) -> Question:
        return replace(self.question.at(self.floor), start=self.best.counts if self.best else None)

    def offer(self, by: str, counts: Array) -> None:
        """An allocation from a method that may know nothing of the constraints."""
        if self.question.admits(counts):
            self.record(reached(self.question, Verdict(by, counts)))

    def offer_even_split(self) -> None:
        self.offer("even split", spread_evenly(self.question.reduced, self.question.seed))

    def record(self, bound: Bound) -> None:
        c, verdict = bound
        if verdict.counts is not None:
            if self.upper is None or c < self.upper:
                self.upper, self.best = c, verdict
        elif c >= self.lower or (c == self.lower - 1 and verdict.refutation):
            self.lower, self.refuted = c + 1, verdict
        if self.upper is not None and self.lower > self.upper:
            assert self.refuted is not None
            raise RuntimeError(f"internal error: {self.refuted.by} refuted a c that an allocation reaches")


def reached(question: Question, verdict: Verdict) -> Bound:
    """Every allocation is checked here, in exact arithmetic, whatever its source claims."""
    if verdict.counts is None:
        return Bound(question.c, verdict)
    if not question.admits(verdict.counts):
        raise RuntimeError(f"internal error: {verdict.by} returned an allocation that breaks a constraint")
    return Bound(grade(question.reduced, verdict.counts, question.fairness), verdict)


def ascend(bounds: Bounds, decide: Decider) -> Iterator[Bound]:
    """Decide one c after another, from below, until one is not refuted."""
    while not bounds.settled:
        question = bounds.next_question()
        verdict = decide(question)
        if verdict is None:
            return
        bound = reached(question, verdict)
        if bound.c > question.c:
            raise RuntimeError(f"internal error: {verdict.by} returned an allocation that is not fair")
        bounds.record(bound)
        yield bound
