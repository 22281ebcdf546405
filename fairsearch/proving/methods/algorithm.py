"""The method for an algorithm: follow its paths or, where that cannot be done, run it on plain numbers."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import count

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
from fairsearch.runtime.campaigns.jobs import Job
from fairsearch.runtime.progress import Progress
from fairsearch.verifier.claims import MAX_FAMILY_ITEMS

_INSTANCES_PER_JOB = 4_096
_FIRST_TRIALS, _TRIALS = 400, 3_000  # Of a job of the local search.
_USUAL_PASSES = 3
_ITEMS_PER_AGENT = 3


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
    with task.campaign() as campaign:
        outcome = _try_all(task, outcome, campaign)
        if outcome.instance is None and outcome.cleared != task.items:
            outcome = _try_some(task, outcome, campaign)
    return replace(outcome, jobs=outcome.jobs + campaign.finished)


def _try_all(task: Task[AlgorithmGoal], outcome: Outcome, campaign: Campaign) -> Outcome:
    """Goes on from the sizes that are cleared, for as long as the instances are few."""
    goal, valuations = task.goal, Valuations(task.goal)
    columns = None if outcome.erratic else plain.every_column(valuations)
    for size in range((outcome.cleared or 0) + 1, (task.items or 0) + 1) if columns else ():
        assert columns is not None
        cases, total = valuations.cases(size, task.resources.deadline), len(columns) ** size
        if cases is None or len(cases) * total > plain.MOST_INSTANCES:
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
                reason = f"{goal.algorithm.name} cannot be proved about, as {result['reason']}"
                return replace(outcome, reason=reason, erratic=True)
            done, instances = done + 1, instances + result["instances"]
            task.resources.report(Progress(f"trying every instance with {size} items", done, len(jobs)))
        if done < len(jobs):
            break
        skipped = (*outcome.skipped, *[size] * (not instances))
        outcome = replace(outcome, cleared=size, skipped=skipped, instances=outcome.instances + instances)
    return outcome


def _try_some(task: Task[AlgorithmGoal], outcome: Outcome, campaign: Campaign) -> Outcome:
    """It can only find. So that a small find is likely, each pass goes through the sizes from below."""
    goal, deadline, first = task.goal, task.resources.deadline, (outcome.cleared or 0) + 1
    endless = task.items == MAX_FAMILY_ITEMS  # A search that was given no number of items.
    last = max(first, _ITEMS_PER_AGENT * (goal.agents + 1)) if endless else task.items or 0
    passes = count() if endless and deadline.left < float("inf") else range(_USUAL_PASSES)
    valuations, by_z3, found = Valuations(goal), cases_of(goal).by_z3, None

    def jobs() -> Iterator[tuple[str, Job]]:
        for turn in passes:
            for size in range(first, last + 1):
                if found and size >= sum(found.copies):
                    break
                cases = valuations.cases(size, deadline) or []
                for case in cases:
                    trials = max(_FIRST_TRIALS, (_TRIALS if turn else 0) // len(cases))
                    seed = hash((task.seed, turn, size, case.weights))
                    yield f"{case.key}, pass {turn}", partial(plain.try_some, goal, case, trials, by_z3, seed)
            if found and (turn >= _USUAL_PASSES - 1 or sum(found.copies) == first):
                return

    for _, result in campaign.results(jobs()):
        if result["outcome"] == FOUND:
            instance = load(result["instance"])
            found = instance if found is None or sum(instance.copies) < sum(found.copies) else found
        elif "reason" in result and not found:
            return replace(
                outcome, reason=f"{goal.algorithm.name} cannot be proved about, as {result['reason']}"
            )
        nearest = f"a failure with {sum(found.copies)} items" if found else "no failure yet"
        task.resources.report(Progress(f"local search on plain numbers: {nearest}", campaign.finished))
    return replace(
        outcome,
        instance=found,
        reason=None if found else f"{outcome.reason}; a local search found no failure",
    )


METHOD = Method("algorithm", AlgorithmGoal, lambda task: task.items is not None, _run)
