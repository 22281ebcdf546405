"""The proof for any number of items, by irreducible multisets of types."""

from dataclasses import replace
from functools import partial

from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.method import FOUND, Method, Task
from fairsearch.proving.methods.irreducible import multisets
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.progress import Progress
from fairsearch.runtime.workers import call
from fairsearch.verifier.certificate import check_certificate

_MOST_TYPES_UNMERGED = 400
_MOST_ITEMS_BY_SIZE = 5
_MOST_MEMBERS = 5


def enumerable(goal: EnvyGoal) -> bool:
    return goal.domain.max_value == 1 and multisets.count_types(goal.family) <= multisets.MAX_TYPES


def _merging(goal: EnvyGoal) -> bool:
    return multisets.count_types(goal.family) > _MOST_TYPES_UNMERGED


def _few(goal: EnvyGoal) -> bool:
    """Whether the lists are sure to end soon. A graph or groups allow more agents with as few types."""
    return not _merging(goal) and goal.agents <= 3 and sum(goal.groups or []) <= _MOST_MEMBERS


def _suits(task: Task[EnvyGoal]) -> bool:
    if not enumerable(task.goal) or task.items is None:
        return enumerable(task.goal)
    # It is the quicker proof here, unless the caller wants the cases themselves.
    resources = task.resources
    wants_cases = task.certify or task.conflicts or resources.path is not None or resources.scheduler
    return not wants_cases and task.items > _MOST_ITEMS_BY_SIZE and _few(task.goal)


def _run(task: Task[EnvyGoal]) -> Outcome:
    goal, resources = task.goal, task.resources
    words: list[str] = []
    counts, kept = [1], ""
    outcome = Outcome(0)
    with task.campaign() as campaign:
        while len(words) < (size := len(counts)):
            job = partial(multisets.settle_level, goal.family, _merging(goal), size, kept)
            campaign.add(f"multisets of size {size}", job)
            level = next((result for _, result in campaign.results()), None)
            outcome = replace(outcome, jobs=campaign.finished)
            if level is None or level["outcome"] == multisets.TOO_MANY:
                return replace(
                    outcome, reason=f"the multisets of size {size} were not settled within the limits"
                )
            if level["outcome"] == FOUND:
                return replace(outcome, instance=goal.merged_instance(goal.tensor(level["rows"])))
            words.append(level["words"])
            counts, kept = counts + [level["irreducible"]] * bool(level["irreducible"]), level["kept"]
            outcome = replace(outcome, cleared=size, irreducible=tuple(counts))
            resources.report(Progress(f"{level['irreducible']:,} irreducible multisets of size {size}"))
    certificate = goal.holds_certificate(None, {"levels": words})
    if call(partial(check_certificate, certificate), resources.deadline) is None:
        return replace(outcome, reason="the proof was not checked within the limits")
    return replace(outcome, cleared=None, certificate=certificate)


METHOD = Method("irreducible", EnvyGoal, _suits, _run)
