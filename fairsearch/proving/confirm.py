"""The exact confirmation of what a search or a proof finds."""

from dataclasses import replace

from fairsearch.fairness.notion import Notion
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.status import Status
from fairsearch.proving.goal import Goal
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
