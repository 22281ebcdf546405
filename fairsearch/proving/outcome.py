"""What a method of proof or a strategy has established, and the results that carry it to the caller."""

from dataclasses import dataclass, field, replace
from typing import Any

from fairsearch.model.allocation import Allocation
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate, Result
from fairsearch.model.status import Status
from fairsearch.model.utilities import has_negative_utility
from fairsearch.proving import statements
from fairsearch.proving.goal import AlgorithmGoal, Goal


@dataclass(frozen=True)
class Outcome:
    """The one record that every method and every strategy returns."""

    cleared: int | None = 0  # No counterexample has so many items or fewer. None: there is none at all.
    status: Status = Status.UNKNOWN  # Or FOUND, with an `instance`; or NONE, within the goal's items.
    skipped: tuple[int, ...] = ()  # Those of the cleared sizes in which the class has no instance.
    instance: Instance | None = None
    allocation: Allocation | None = None  # The one that refutes an implication, or that an algorithm gave.
    certified: bool = False
    certificate: Certificate | None = None  # Of the instance, or of the "none".
    by: str = ""  # The name of the method or the strategy.
    jobs: int = 0
    reason: str | None = None  # Why a method stopped short.
    best: str | None = None  # A heuristic's nearest miss.
    kept: str | None = None  # What a find has in common with its seed.
    irreducible: tuple[int, ...] | None = None  # The irreducible multisets of each size.
    error: str | None = None  # How an algorithm failed to give an allocation.
    doubt: str | None = None  # Why an algorithm's paths could not be followed.
    erratic: bool = False  # Whether that is because it may not be a function of the values alone.
    paths: int = 0  # Of an algorithm, within the cleared sizes.
    divides: bool = False  # Whether those paths take a quotient as exact.
    instances: int = 0  # Those of the cleared sizes on which an algorithm was run, in place of its paths.

    @property
    def minimal(self) -> bool:
        """Whether the class has instances of every smaller size, and no counterexample among them."""
        if self.instance is None or self.cleared is None:
            return False
        return self.cleared == sum(self.instance.copies) - 1 and not self.skipped

    def after(self, earlier: "Outcome") -> "Outcome":
        """With the sizes that an earlier search has cleared."""
        if self.cleared is None or (earlier.cleared or 0) <= self.cleared:
            return self
        return replace(self, cleared=earlier.cleared, skipped=earlier.skipped)


STOPPED = Outcome(reason="a limit was reached")  # For work that had to be cut off at its deadline.


@dataclass(frozen=True, kw_only=True)
class GoalResult(Result):
    """What the results of `search` and `prove` share.

    `question` is the statement that was put to the test, and `scope` the part of it that goes beyond the
    domain's name and the numbers of agents and items. A counterexample is in `instance`, and one to an
    implication has an `allocation`. It is `minimal` only if every smaller size was ruled out.
    `negative_utilities` says that some V in it is below 0. `skipped` lists the sizes in which no instance
    meets `where`, and `empty_class` says that all sizes are such.

    For an `algorithm`, `allocation` is the one that it gave, or else `error` says how it failed to give one.
    `rests_on` says on what grounds the sizes were ruled out.
    """

    status: Status
    instance: Instance | None = None
    allocation: Allocation | None = None
    minimal: bool = False
    certified: bool = False
    reason: str | None = None
    jobs: int = 0
    seconds: float = 0.0
    certificate: Certificate | None = None
    question: str | None = None
    scope: str | None = None
    skipped: tuple[int, ...] = ()
    empty_class: bool = False
    negative_utilities: bool = False
    algorithm: str | None = None
    error: str | None = None
    rests_on: str | None = None
    _goal: Goal | None = field(default=None, repr=False, compare=False)


def shared_fields(goal: Goal, outcome: Outcome, seconds: float) -> dict[str, Any]:
    """Those of a `GoalResult`, but for the status, which each function names in its own way."""
    return {
        "instance": outcome.instance,
        "allocation": outcome.allocation,
        "minimal": outcome.minimal,
        "certified": outcome.certified,
        "reason": outcome.reason,
        "jobs": outcome.jobs,
        "seconds": seconds,
        "certificate": outcome.certificate,
        "question": f"Is it true that {statements.theorem(goal, goal.max_items)}?",
        "scope": statements.scope(goal),
        "skipped": outcome.skipped,
        "empty_class": outcome.status is Status.NONE and 0 < len(outcome.skipped) == outcome.cleared,
        "negative_utilities": outcome.instance is not None and has_negative_utility(outcome.instance),
        "algorithm": goal.algorithm.name if isinstance(goal, AlgorithmGoal) else None,
        "error": outcome.error,
        "rests_on": statements.grounds(goal, outcome.paths, outcome.instances, outcome.divides),
        "_goal": goal,
    }
