"""The method for an algorithm: follow its paths or, where that cannot be done, run it on plain numbers."""

import math
import sys
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count, takewhile

from fairsearch.formats.instances import load
from fairsearch.model.errors import inform
from fairsearch.proving.algorithms import plain
from fairsearch.proving.cases import cases_of
from fairsearch.proving.goal import AlgorithmGoal
from fairsearch.proving.method import FOUND, REFUTED, Method, Task
from fairsearch.proving.methods import guided
from fairsearch.proving.outcome import Outcome
from fairsearch.proving.proposers.smt import load_z3
from fairsearch.proving.valuations import Valuations
from fairsearch.runtime.campaigns.campaign import Campaign
from fairsearch.runtime.campaigns.jobs import Job, Record
from fairsearch.runtime.progress import Progress
from fairsearch.runtime.workers import without_ortools
from fairsearch.verifier.claims import MAX_FAMILY_ITEMS

_INSTANCES_PER_JOB = 1_024
_MOST_INSTANCES = 2**21  # Of one size. They take some minutes.
_FIRST_TRIALS, _TRIALS = 210, 3_000  # Of a job of the local search.
_USUAL_PASSES = 3
_ITEMS_PER_AGENT = 3


@without_ortools()
def _run(task: Task[AlgorithmGoal]) -> Outcome:
    if cases_of(task.goal).by_z3:
        load_z3()
    import pysat.solvers  # noqa: F401  Imported once here, not in every job.

    outcome = guided.run(task)
    if outcome.doubt is None:
        return outcome
    name = task.goal.algorithm.name
    cause = "cannot be proved about" if outcome.erratic else "cannot be followed on unknown values"
    outcome = replace(outcome, reason=f"{name} {cause}, as {outcome.doubt}")
    inform(f"{outcome.reason}. It is now run on plain numbers")
    endless = task.items == MAX_FAMILY_ITEMS and task.resources.deadline.left < math.inf
    # Trying all instances can take minutes, so a short look at the larger sizes comes before most of it.
    stages = [
        partial(_try_all, most=_INSTANCES_PER_JOB),
        partial(_try_some, passes=range(1)),
        partial(_try_all, most=_MOST_INSTANCES),
        partial(_try_some, passes=range(1, sys.maxsize if endless else _USUAL_PASSES)),
    ]
    for stage in stages:
        if outcome.cleared == _most_items(task, outcome):
            break
        with task.campaign() as campaign:
            outcome = stage(task, outcome, campaign)
        outcome = replace(outcome, jobs=outcome.jobs + campaign.finished)
    if outcome.instance is None and not task.resources.deadline.passed:
        return replace(outcome, reason=f"{outcome.reason}; a local search found no failure")
    return outcome


def _most_items(task: Task[AlgorithmGoal], outcome: Outcome) -> int:
    """Once there is a find, only smaller ones are of interest."""
    return sum(outcome.instance.copies) - 1 if outcome.instance else task.items or 0


def _erratic(goal: AlgorithmGoal, outcome: Outcome, result: Record) -> Outcome:
    reason = f"{goal.algorithm.name} cannot be proved about, as {result['reason']}"
    return replace(outcome, reason=reason, erratic=True)


def _try_all(task: Task[AlgorithmGoal], outcome: Outcome, campaign: Campaign, most: int) -> Outcome:
    """Goes on from the sizes that are cleared, for as long as they have at most so many instances."""
    goal, valuations = task.goal, Valuations(task.goal)
    columns = None if outcome.erratic else plain.every_column(valuations)
    for size in range((outcome.cleared or 0) + 1, _most_items(task, outcome) + 1) if columns else ():
        assert columns is not None
        cases, total = valuations.cases(size, task.resources.deadline), len(columns) ** size
        if cases is None or len(cases) * total > most:
            break
        jobs = [
            (f"{case.key}, instances from {start}", partial(plain.try_all, goal, case, columns, places))
            for case in cases
            for start in range(0, total, _INSTANCES_PER_JOB)
            for places in [range(start, min(total, start + _INSTANCES_PER_JOB))]
        ]
        done = instances = 0
        for _, result in campaign.results(iter(jobs)):
            if result["outcome"] == FOUND:
                return replace(outcome, instance=load(result["instance"]))
            if result["outcome"] != REFUTED:
                return _erratic(goal, outcome, result)
            done, instances = done + 1, instances + result["instances"]
            task.resources.report(Progress(f"trying every instance with {size} items", done, len(jobs)))
        if done < len(jobs):
            break
        skipped = (*outcome.skipped, *[size] * (not instances))
        outcome = replace(outcome, cleared=size, skipped=skipped, instances=outcome.instances + instances)
    return outcome


def _try_some(task: Task[AlgorithmGoal], outcome: Outcome, campaign: Campaign, passes: range) -> Outcome:
    """It can only find. Each pass takes the sizes from below. After a find, only the usual passes run."""
    goal, first = task.goal, (outcome.cleared or 0) + 1
    # A search that was given no number of items has the greatest that there is.
    likely = (
        max(first, _ITEMS_PER_AGENT * (goal.agents + 1)) if task.items == MAX_FAMILY_ITEMS else sys.maxsize
    )
    valuations, by_z3 = Valuations(goal), cases_of(goal).by_z3

    def jobs() -> Iterator[tuple[str, Job]]:
        for turn in takewhile(lambda turn: turn < _USUAL_PASSES or not outcome.instance, passes):
            for size in takewhile(lambda size: size <= min(likely, _most_items(task, outcome)), count(first)):
                cases = valuations.cases(size, task.resources.deadline) or []
                trials = max(
                    _FIRST_TRIALS, min(_FIRST_TRIALS * 4 ** min(turn, 9), _TRIALS) // max(1, len(cases))
                )
                for case in cases:
                    seed = hash((task.seed, turn, size, case.weights))
                    yield f"{case.key}, pass {turn}", partial(plain.try_some, goal, case, trials, by_z3, seed)
            if task.resources.deadline.passed:
                return

    for _, result in campaign.results(jobs()):
        if result["outcome"] == FOUND:
            instance = load(result["instance"])
            if sum(instance.copies) <= _most_items(task, outcome):
                outcome = replace(outcome, instance=instance)
        elif "reason" in result:
            return _erratic(goal, outcome, result)
        nearest = (
            f"a failure with {sum(outcome.instance.copies)} items" if outcome.instance else "no failure yet"
        )
        task.resources.report(Progress(f"local search on plain numbers: {nearest}", campaign.finished))
    return outcome


METHOD = Method("algorithm", AlgorithmGoal, lambda task: task.items is not None, _run)
