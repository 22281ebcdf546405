"""Runs an algorithm on one instance, in a fresh process, and says how it fails there."""

import warnings
from dataclasses import dataclass
from functools import partial

from fairsearch.allocators.algorithms.running import detach
from fairsearch.analysis.check import check
from fairsearch.fairness.notion import Notion
from fairsearch.fairness.worlds import counts_of
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.errors import InputWarning
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate
from fairsearch.proving.goal import AlgorithmGoal
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import call, without_ortools
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.versions import versioned

_RUNS = 5
_GRACE_SECONDS = 2


@dataclass(frozen=True)
class Trial:
    """What the function gave: an `allocation`, which may be `unfair`, or an `error`."""

    allocation: Allocation | None
    error: str | None
    unfair: bool

    @property
    def kind(self) -> tuple[bool, str]:
        """Two failures are alike if both are unfair, or have the same exception from the same line."""
        return self.unfair, (self.error or "").partition(": ")[0]

    @property
    def fails(self) -> bool:
        return self.unfair or self.error is not None


@without_ortools()
def run_trial(goal: AlgorithmGoal, instance: Instance, deadline: Deadline, seed: int = 0) -> Trial | None:
    """None if time runs out. Each trial starts from the function's state in this process."""
    return call(partial(_trial, goal, instance, seed), deadline)


def with_grace(deadline: Deadline) -> Deadline:
    """For the last runs of a find. They are short, and without them it would be lost."""
    return deadline if deadline.left > _GRACE_SECONDS else Deadline.after(_GRACE_SECONDS)


def repeated_trial(goal: AlgorithmGoal, instance: Instance, deadline: Deadline) -> Trial | None:
    """None also if it does not come out the same each time, under other random numbers."""
    first = run_trial(goal, instance, deadline)
    repeats = range(1, 1 if goal.algorithm.ours or first is None else _RUNS)
    return first if all(run_trial(goal, instance, deadline, seed) == first for seed in repeats) else None


def _trial(goal: AlgorithmGoal, instance: Instance, seed: int) -> Trial:
    detach()
    run = goal.algorithm.run_on(instance, seed)
    if run.holders is None:
        return Trial(None, f"{goal.algorithm.name} {run.error}", False)
    allocation, fairness = named(instance, counts_of(instance, run.holders)), goal.fairness
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # Weights may be there for the function alone.
        if isinstance(fairness, Notion):
            checked = check(instance, allocation, notion=fairness)
        else:
            checked = check(
                instance, allocation, c=fairness.c, consensus=fairness.consensus, notion=fairness.notion.name
            )
    return Trial(allocation, None, checked.fair is False)


@without_ortools()
def unfairness_certificate(
    goal: AlgorithmGoal, instance: Instance, found: Trial, deadline: Deadline
) -> Certificate | None:
    """It shows that the allocation fails the notion, and not that the function gives it."""
    if found.allocation is None:
        return None
    claim = {"kind": "exists", **goal.notion.claim()}
    certificate = versioned(claim=claim, instance=instance.to_dict(), proof={"allocation": found.allocation})
    return certificate if call(partial(_verifies, certificate), deadline) else None


def _verifies(certificate: Certificate) -> bool:
    try:
        return bool(check_certificate(certificate))
    except TooLarge:
        return False
