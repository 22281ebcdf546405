"""The `complete` strategy: try to prove that there is no counterexample, fewest items first."""

import math
import os
from contextlib import suppress
from dataclasses import replace

from fairsearch.finding.strategy import Request, Strategy
from fairsearch.model.errors import InputError, MissingExtra
from fairsearch.model.status import Status
from fairsearch.proving.goal import EnvyGoal, Goal
from fairsearch.proving.method import Task
from fairsearch.proving.methods.irreducible.method import enumerable
from fairsearch.proving.outcome import Outcome
from fairsearch.proving.settle import settle
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.verifier.claims import MAX_FAMILY_AGENTS, MAX_FAMILY_ITEMS

_REACHABLE_LOG10 = 7.5  # Of the number of allocations. No method here has got that far.
_FEW_AGENTS, _LONGER_SECONDS, _BRIEF_SECONDS = 4, 60.0, 3.0


def _obstacle(request: Request) -> str | None:
    return f"takes at most {MAX_FAMILY_AGENTS} agents" if request.goal.people > MAX_FAMILY_AGENTS else None


def hopeless(request: Request) -> bool:
    """Whether the sizes asked for are out of reach, in a kind of family with no tiny counterexamples."""
    goal, most = request.goal, request.goal.max_items
    if _obstacle(request):
        return True
    stubborn = goal.c > 1 or (goal.c == 1 and goal.domain.name != "additive")
    if not stubborn or goal.agents < 3 or (most is not None and most <= goal.c * goal.agents):
        return False
    if not goal.family.plain or goal.fairness.consensus:
        most = goal.c * goal.agents + 1  # These often fail at the first size that can.
    elif most is None:
        return not covers_any_size(goal)
    return most * math.log10(goal.agents) > _REACHABLE_LOG10


def began(request: Request, resources: Resources) -> bool:
    """Whether the campaign's file is one that the complete search made."""
    path = resources.path
    if path is not None and os.path.isfile(path) and os.path.getsize(path):
        with suppress(InputError), _task(request, resources).campaign():
            return True
    return False


def small_sizes(request: Request, resources: Resources) -> Outcome:
    """What a short run settles, outside the campaign."""
    seconds = _BRIEF_SECONDS if request.goal.agents > _FEW_AGENTS else _LONGER_SECONDS
    deadline = resources.deadline.within(min(seconds, resources.deadline.left / 3))
    if not _obstacle(request):
        with suppress(MissingExtra):
            return run(_task(request, replace(resources, deadline=deadline, path=None)))
    return Outcome()


def covers_any_size(goal: Goal) -> bool:
    return isinstance(goal, EnvyGoal) and goal.agents <= 3 and enumerable(goal)


def _task(request: Request, resources: Resources) -> Task[Goal]:
    return Task(request.goal, resources, request.seed, request.certify)


def run(task: Task[Goal]) -> Outcome:
    if task.items is not None:
        return settle(task)
    if covers_any_size(task.goal):
        outcome = settle(task)
        if outcome.status is not Status.UNKNOWN or task.resources.deadline.passed:
            return outcome
    return settle(task.up_to(MAX_FAMILY_ITEMS))


STRATEGY = Strategy(
    "complete",
    lambda request, resources: run(_task(request, resources)),
    _obstacle,
    job_seconds=None,
    max_value=None,
    any_goal=True,
)
