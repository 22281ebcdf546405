"""The complete search, fewest items first, as jobs that each settle one case. A hard one splits in cubes."""

from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, warn
from fairsearch.proving.cases import cases_of
from fairsearch.proving.goal import AlgorithmGoal, Goal
from fairsearch.proving.method import FOUND, REFUTED, Case, Method, Task
from fairsearch.proving.methods.counting import method as counting
from fairsearch.proving.outcome import Outcome
from fairsearch.proving.proposers.smt import load_z3
from fairsearch.runtime.campaigns.campaign import Campaign
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.runtime.progress import Progress
from fairsearch.verifier.claims import MAX_FAMILY_ITEMS
from fairsearch.verifier.counterexample import covers_everything

Cube = tuple[int, ...]

CASE_CONFLICTS = 150_000


def run(task: Task[Goal]) -> Outcome:
    cases = cases_of(task.goal)
    items = whole("items", task.items, cases.least_items, MAX_FAMILY_ITEMS)
    refutations: list[list[Record]] = []
    skipped: list[int] = []
    with task.campaign() as campaign:
        for size in range(1, items + 1):
            so_far = f"{'skipped or none' if skipped else 'none'} up to {size - 1} items"
            settled = _clear(task, size, campaign, so_far)
            if isinstance(settled, Outcome):
                return replace(
                    settled, skipped=tuple(skipped), jobs=campaign.finished, **_about_paths(refutations)
                )
            refutations.append(settled)
            if all("empty" in result for result in settled):
                skipped.append(size)
    if items and len(skipped) == items:
        warn(f"no instance of the domain with up to {items} items meets the condition, so nothing was proved")
    certificate = cases.certificate(items, refutations) if task.certify else None
    return Outcome(
        items,
        skipped=tuple(skipped),
        certificate=certificate,
        jobs=campaign.finished,
        **_about_paths(refutations),
    )


def _about_paths(refutations: list[list[Record]]) -> dict[str, Any]:
    """The fields of an `Outcome` that only an algorithm's jobs fill."""
    results = [result for some in refutations for result in some]
    return {
        "paths": sum(one.get("paths", 0) for one in results),
        "divides": any(one.get("divides") for one in results),
    }


def _clear(task: Task[Goal], size: int, campaign: Campaign, so_far: str) -> list[Record] | Outcome:
    """The refutations of this size's cases, or what stops the search there. Progress starts with `so_far`."""
    cases, report, conflicts = cases_of(task.goal), task.resources.report, task.conflicts or CASE_CONFLICTS
    subject = f"{size} items were" if size > 1 else "1 item was"
    unsettled = Outcome(size - 1, reason=f"{subject} not settled within the limits")
    report(Progress(f"{so_far}; trying {size}"))
    if (roots := cases.roots(size, task.resources.deadline)) is None:
        return unsettled
    by_key: dict[str, Case] = {}
    cubes: dict[Case, list[Cube]] = defaultdict(list)  # Those refuted, by root.
    refutations, share = [], 0.0

    def add(case: Case, learned: list[Any]) -> None:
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
        if result["outcome"] != REFUTED and not (result.get("split") or result.get("rest")):
            cause = result.get("reason", "the solver gave up")
            doubt = cause if "erratic" in result else None
            return Outcome(
                size - 1,
                reason=f"with {size} items, {cause}",
                doubt=doubt,
                erratic=result.get("erratic", False),
            )
        closed, rest = _parts(case, result)
        cubes[replace(case, cube=())] += closed
        refutations += [result] * bool(closed)
        share += sum(2.0 ** -len(cube) for cube in closed) / len(roots)
        for cube, learned in rest:
            add(replace(case, cube=cube), learned)
        if campaign.unfinished:
            message = f"{so_far}; {size} items: {share:.1%} of the cubes refuted"
            if paths := _about_paths([refutations])["paths"]:
                message = f"{so_far}; {size} items: {paths:,} paths so far"
            report(Progress(message, campaign.finished, campaign.finished + campaign.unfinished))
    return refutations if all(covers_everything(cubes[root]) for root in roots) else unsettled


def _parts(case: Case, result: Record) -> tuple[list[Cube], list[tuple[Cube, Any]]]:
    """The cubes that a job has refuted, and those that it leaves, each with what has been learned."""
    if result["outcome"] == REFUTED:
        return [case.cube], []
    if "rest" in result:
        return list(map(tuple, result["closed"])), [
            (tuple(cube), learned) for cube, learned in result["rest"]
        ]
    signs = product(*((variable, -variable) for variable in result["split"]))
    return [], [(case.cube + cube, result["learned"]) for cube in signs]


def _by_sat(task: Task[Goal]) -> Outcome:
    import pysat.solvers  # noqa: F401  Imported once here, not in every job.

    return run(task)


def _by_z3(task: Task[Goal]) -> Outcome:
    try:
        load_z3()
    except InputError as missing:
        if not (isinstance(task.goal, counting.METHOD.goals) and counting.METHOD.suits(task)):
            raise
        warn(str(missing))  # The sizes that counting has proved are still worth reporting.
        return Outcome(reason=str(missing))
    return run(task)


def _suits(by_z3: bool, task: Task[Goal]) -> bool:
    """An algorithm has a method of its own, which starts with this one."""
    sized = task.items is not None and not isinstance(task.goal, AlgorithmGoal)
    return sized and cases_of(task.goal).by_z3 == by_z3


SAT = Method("sat", Goal, partial(_suits, False), _by_sat)
Z3 = Method("z3", Goal, partial(_suits, True), _by_z3)
