"""The proof by counting, for domains with no chores. Beyond binary values it goes through rankings."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from typing import Any

from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.method import FOUND, Method, Task
from fairsearch.proving.methods.counting.explore import STUCK, Route, explore
from fairsearch.proving.methods.counting.kernel import KERNELS
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Campaign
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.runtime.compiling.native import is_compiled, native
from fairsearch.runtime.progress import Progress
from fairsearch.verifier.cases import MAX_AGENTS

# In the game's units, of about 2 ns. Early jobs are short, so that every worker soon has one.
FIRST_EFFORT = 500_000_000
_MOST_DOUBLINGS = 5
_KEY = "counting"
_SMALL_FOR_SAT = 2_000
_MOST_ITEMS_FOR_THREE = 7
_MOST_ITEMS = 13
_MOST_COMPARED = 100_000_000


def _suits(task: Task[EnvyGoal]) -> bool:
    goal = task.goal
    if not goal.family.plain or goal.domain.chores or not 2 <= goal.agents <= MAX_AGENTS:
        return False
    if not task.items or task.conflicts:
        return False
    top = goal.domain.max_value
    if top is not None and (goal.fairness.consensus or goal.c == 0):
        return False  # SAT is faster there.
    if task.resources.path is None:
        return top is None or (goal.agents * top) ** min(task.items, _MOST_ITEMS) > _SMALL_FOR_SAT
    with task.campaign() as campaign:  # A campaign may grow, and stays with the method that began it.
        return all(key.startswith(_KEY) for key in campaign.recorded()[:1])


def _fits(goal: EnvyGoal, items: int) -> bool:
    """Whether the tables of a case with no symmetry left take at most some hundreds of megabytes."""
    small, extra = divmod(items, goal.agents)
    deals = math.factorial(items) // (math.factorial(small) ** goal.agents * (small + 1) ** extra)
    compared = deals * math.comb(goal.agents, extra) * len(goal.family.comparisons)
    return items <= _MOST_ITEMS and compared <= _MOST_COMPARED


def _quicker_by_z3(task: Task[EnvyGoal], size: int) -> bool:
    """Three agents have large bundles, on which the bound for rankings is loose."""
    goal = task.goal
    hard = goal.family.real and goal.agents == 3 and goal.c == 1 and size > _MOST_ITEMS_FOR_THREE
    return hard and not task.certify and find_spec("z3") is not None


def _run(task: Task[EnvyGoal]) -> Outcome:
    """Only the last size's proof is needed. The others make a find minimal, and a time-out informative."""
    items = task.items or 0
    steps: list[Any] = []
    for kernel in KERNELS:
        if is_compiled(kernel):
            native(kernel)  # Loaded once here, not in every job.
    with task.campaign() as campaign:
        # Up to c items for each agent are fair, whatever they are worth.
        for size in range(min(items, task.goal.agents * task.goal.c + 1), items + 1):
            settled = _settle(task, size, campaign)
            if isinstance(settled, Outcome):
                return replace(settled, jobs=campaign.finished)
            steps = settled
    certificate = task.goal.holds_certificate(items, {"counting": steps}) if task.certify else None
    return Outcome(items, certificate=certificate, jobs=campaign.finished)


def _settle(task: Task[EnvyGoal], size: int, campaign: Campaign) -> list[Any] | Outcome:
    """The steps of this size's proof, or how the run ends without one."""
    unsettled = Outcome(size - 1, reason=f"{size} items were not settled within the limits")
    if not _fits(task.goal, size) or _quicker_by_z3(task, size):
        return unsettled
    results = {}
    for key, result in _results(task, size, campaign):
        if result["outcome"] == FOUND:
            return Outcome(size - 1, instance=task.goal.merged_instance(task.goal.tensor(result["rows"])))
        if result["outcome"] == STUCK:
            return Outcome(
                size - 1, reason=f"counting neither proves {size} items nor finds a counterexample"
            )
        results[key] = result
    steps = _joined(task, size, results)
    return unsettled if steps is None else steps


def _key(task: Task[EnvyGoal], size: int, routes: list[Route]) -> str:
    # A campaign over real values does not record whether a certificate is wanted, so its keys do.
    case = hashlib.sha256(repr(routes).encode()).hexdigest()[:32]
    return f"{_KEY}{' with steps' * task.certify}, {size} items: {case}"


def _results(task: Task[EnvyGoal], size: int, campaign: Campaign) -> Iterator[tuple[str, Record]]:
    generations: dict[str, int] = {}

    def add(routes: list[Route], generation: int) -> None:
        key, effort = _key(task, size, routes), FIRST_EFFORT << min(generation, _MOST_DOUBLINGS)
        generations[key] = generation
        campaign.add(key, partial(explore, task.goal, size, routes, effort, task.certify, task.seed))

    add([[]], 0)
    task.resources.report(Progress(f"none up to {size - 1} items; trying {size}"))
    closed = 0
    for key, result in campaign.results():
        yield key, result
        for routes in result["rest"]:
            add(routes, generations[key] + 1)
        closed += result["closed"]
        if campaign.unfinished:
            message = f"none up to {size - 1} items; {size} items: {closed:,} cases closed"
            task.resources.report(
                Progress(message, campaign.finished, campaign.finished + campaign.unfinished)
            )


def _joined(task: Task[EnvyGoal], size: int, results: dict[str, Record]) -> list[Any] | None:
    """The steps of all jobs in the tree's order, or None if a job is missing."""
    steps: list[Any] = []
    jobs: list[list[Route]] = [[[]]]
    while jobs:
        if (result := results.get(_key(task, size, jobs.pop()))) is None:
            return None
        steps += result["steps"]
        jobs += reversed(result["rest"])
    return steps


METHOD = Method("counting", EnvyGoal, _suits, _run)
