"""The exact confirmation of what a search or a proof finds."""

from dataclasses import replace
from typing import Any

from fairsearch.fairness.notion import Notion
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.status import Status
from fairsearch.proving.algorithms.confirming import repeated_trial, unfairness_certificate, with_grace
from fairsearch.proving.goal import AlgorithmGoal, Goal
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.clock import Deadline
from fairsearch.solving.answer import SolveResult, decide


def decide_any(
    instance: Instance, fair: Fairness | Notion, deadline: Deadline, seed: int = 0, certify: bool = False
) -> SolveResult:
    if isinstance(fair, Notion):
        from fairsearch.solving.texts.decide import decide_notion

        return decide_notion(instance, fair, deadline, seed=seed, certify=certify)
    return decide(instance, fair, deadline, seed=seed, certify=certify)


def confirm(goal: Goal, find: Outcome, deadline: Deadline) -> Outcome | None:
    """The find, once the exact solver has decided and certified its instance. None if time runs out."""
    assert find.instance
    if isinstance(goal, AlgorithmGoal):
        return _by_running(goal, find, with_grace(deadline))
    answer = decide_any(find.instance, goal.deciding, deadline, certify=True)
    if answer.status == Status.UNKNOWN:
        return None
    if answer.status != (Status.EXISTS if goal.shown_by_allocation else Status.NONE):
        raise RuntimeError("internal error: a search reported an instance that is no counterexample")
    return replace(
        find,
        status=Status.FOUND,
        allocation=answer.allocation,
        certified=answer.certified,
        certificate=answer.certificate,
    )


def _by_running(goal: AlgorithmGoal, find: Outcome, deadline: Deadline) -> Outcome | None:
    """Any solver could return some unfair allocation. Only the function's own counts."""
    assert find.instance
    found = repeated_trial(goal, find.instance, deadline)
    if found is None and deadline.passed:
        return None
    if found is None or not found.fails:
        reason = f"{goal.algorithm.name} failed once, but does not do the same each time that it is run"
        return Outcome(reason=reason, by=find.by, jobs=find.jobs)
    certificate = unfairness_certificate(goal, find.instance, found, deadline)
    shown: dict[str, Any] = {"allocation": found.allocation, "error": found.error, "certificate": certificate}
    return replace(find, status=Status.FOUND, reason=None, certified=certificate is not None, **shown)
