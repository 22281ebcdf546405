"""The complete search, fewest items first, as jobs that each settle one case. A hard one splits in cubes."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import product

from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, warn
from fairsearch.proving.cases import FOUND, REFUTED, cases_of
from fairsearch.proving.goal import Goal
from fairsearch.proving.method import Case, Method, Task
from fairsearch.proving.methods.counting import method as counting
from fairsearch.proving.outcome import Outcome
from fairsearch.proving.proposers.proposer import Holders
from fairsearch.proving.proposers.smt import load_z3
from fairsearch.runtime.campaigns.campaign import Campaign
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.runtime.progress import Progress
from fairsearch.verifier.claims import MAX_FAMILY_ITEMS
from fairsearch.verifier.counterexample import covers_everything

CASE_CONFLICTS = 150_000


def _run(task: Task[Goal]) -> Outcome:
    cases = cases_of(task.goal)
    items = whole("items", task.items, cases.least_items, MAX_FAMILY_ITEMS)
    refutations: list[list[Record]] = []
    skipped: list[int] = []
    with task.campaign() as campaign:
        for size in range(1, items + 1):
            so_far = f"{'skipped or none' if skipped else 'none'} up to {size - 1} items"
            settled = _clear(task, size, campaign, so_far)
            if isinstance(settled, Outcome):
                return replace(settled, skipped=tuple(skipped), jobs=campaign.finished)
            refutations.append(settled)
            if all("empty" in result for result in settled):
                skipped.append(size)
    if items and len(skipped) == items:
        warn(f"no instance of the domain with up to {items} items meets the condition, so nothing was proved")
    certificate = cases.certificate(items, refutations) if task.certify else None
    return Outcome(items, skipped=tuple(skipped), certificate=certificate, jobs=campaign.finished)


def _clear(task: Task[Goal], size: int, campaign: Campaign, so_far: str) -> list[Record] | Outcome:
    """The refutations of this size's cases, or what stops the search there. Progress starts with `so_far`."""
    cases, report, conflicts = cases_of(task.goal), task.resources.report, task.conflicts or CASE_CONFLICTS
    subject = f"{size} items were" if size > 1 else "1 item was"
    unsettled = Outcome(size - 1, reason=f"{subject} not settled within the limits")
    report(Progress(f"{so_far}; trying {size}"))
    if (roots := cases.roots(size, task.resources.deadline)) is None:
        return unsettled
    by_key: dict[str, Case] = {}
    cubes: dict[Case, list[tuple[int, ...]]] = defaultdict(list)  # Those refuted, by root.
    refutations, share = [], 0.0

    def add(case: Case, learned: list[Holders]) -> None:
        by_key[cases.key(case)] = case
        campaign.add(
            cases.key(case), partial(cases.settle, case, learned, conflicts, task.certify, task.seed)
        )

    for root in reversed(roots):
        add(root, [])
    for key, result in campaign.results():
        case = by_key[key]
        if result["outcome"] == FOUND:
            return Outcome(size - 1, instance=cases.instance(result))
        if result["outcome"] == REFUTED:
            cubes[replace(case, cube=())].append(case.cube)
            refutations.append(result)
            share += 2.0 ** -len(case.cube) / len(roots)
        elif not result["split"]:
            cause = result.get("reason", "the solver gave up")
            return Outcome(size - 1, reason=f"with {size} items, {cause}")
        else:
            for cube in product(*((variable, -variable) for variable in result["split"])):
                add(replace(case, cube=case.cube + cube), result["learned"])
        if campaign.unfinished:
            message = f"{so_far}; {size} items: {share:.1%} of the cubes refuted"
            report(Progress(message, campaign.finished, campaign.finished + campaign.unfinished))
    return refutations if all(covers_everything(cubes[root]) for root in roots) else unsettled


def _by_sat(task: Task[Goal]) -> Outcome:
    import pysat.solvers  # noqa: F401  Imported once here, not in every job.

    return _run(task)


def _by_z3(task: Task[Goal]) -> Outcome:
    try:
        load_z3()
    except InputError as missing:
        if not (isinstance(task.goal, counting.METHOD.goals) and counting.METHOD.suits(task)):
            raise
        warn(str(missing))  # The sizes that counting has proved are still worth reporting.
        return Outcome(reason=str(missing))
    return _run(task)


SAT = Method("sat", Goal, lambda task: task.items is not None and not cases_of(task.goal).by_z3, _by_sat)
Z3 = Method("z3", Goal, lambda task: task.items is not None and cases_of(task.goal).by_z3, _by_z3)
