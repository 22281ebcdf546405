"""Runs the methods of proof that suit a task, for `prove` and for the complete search."""

from dataclasses import replace

from fairsearch.model.arguments import whole
from fairsearch.model.status import Status
from fairsearch.proving.confirm import confirm
from fairsearch.proving.goal import AlgorithmGoal, EnvyGoal, Goal
from fairsearch.proving.method import Task
from fairsearch.proving.methods import METHODS
from fairsearch.proving.outcome import Outcome
from fairsearch.verifier.claims import MAX_FAMILY_AGENTS

_QUICK_ITEMS_BEYOND_C, _QUICK_TEXT_ITEMS = 2, 4


def settle(task: Task[Goal]) -> Outcome:
    """One method after another, until one settles the task or time is up."""
    whole("agents", task.goal.people, 1, MAX_FAMILY_AGENTS)
    outcomes: list[Outcome] = []
    for method in METHODS:
        if isinstance(task.goal, method.goals) and method.suits(task):
            outcomes.append(_concluded(task, replace(method.run(task), by=method.name)))
            if outcomes[-1].status is not Status.UNKNOWN or task.resources.deadline.passed:
                break
    if not outcomes:
        return _without_a_method(task)
    # A later method may have been stopped before it got as far as an earlier one.
    best = max(reversed(outcomes), key=lambda one: (one.status is not Status.UNKNOWN, one.cleared or 0))
    return replace(best, jobs=sum(outcome.jobs for outcome in outcomes))


def _concluded(task: Task[Goal], outcome: Outcome) -> Outcome:
    if outcome.cleared is None or (task.items is not None and outcome.cleared >= task.items):
        return replace(
            outcome,
            status=Status.NONE,
            cleared=task.items,
            instance=None,
            reason=None,
            certified=outcome.certificate is not None,
        )
    if outcome.instance is None:
        return outcome
    return confirm(task.goal, outcome, task.resources.deadline) or replace(
        outcome, instance=None, reason="a counterexample was not confirmed within the limits"
    )


def _without_a_method(task: Task[Goal]) -> Outcome:
    """Nothing covers every number of items, but a counterexample with very few would still settle it."""
    goal = task.goal
    if isinstance(goal, EnvyGoal):
        items = goal.c + _QUICK_ITEMS_BEYOND_C
        obstacle = "too many types of item" if goal.domain.max_value == 1 else "differences beyond -1..1"
    else:
        items, obstacle = (
            _QUICK_TEXT_ITEMS,
            "an algorithm" if isinstance(goal, AlgorithmGoal) else "a notion's text",
        )
    small = settle(replace(task.up_to(items), certify=False))
    if small.status is not Status.NONE:
        return small
    reason = f"no method here covers every number of items with {obstacle}; give a number of items"
    return replace(small, status=Status.UNKNOWN, reason=reason, certified=False, certificate=None)
