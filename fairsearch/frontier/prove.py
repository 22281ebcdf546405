"""Does every instance in a domain have an EF-c allocation?"""

from dataclasses import dataclass, replace

from fairsearch.core.arguments import whole
from fairsearch.core.arrays import Array
from fairsearch.core.instance import Instance
from fairsearch.core.result import Certificate, Result
from fairsearch.frontier import irreducible
from fairsearch.frontier.campaign import Resources
from fairsearch.frontier.complete import sweep
from fairsearch.frontier.goal import Goal, confirm
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.progress import Progress, Reporter
from fairsearch.runtime.workers import call, stream
from fairsearch.verifier.certificate import check_certificate

_MOST_TYPES_UNMERGED = 400
_QUICK_ITEMS = 3
_MOST_ITEMS_BY_SAT = 5


@dataclass(frozen=True, kw_only=True)
class ProveResult(Result):
    """`status` is `holds`, `fails` with a counterexample in `instance`, or `unknown` for a `reason`.

    Every instance with at most `holds_up_to` items has a fair allocation; None means any number.
    `irreducible` counts the irreducible multisets of size 0, 1, 2, ... where that method ran.
    """

    status: str
    method: str
    holds_up_to: int | None
    certified: bool = False
    instance: Instance | None = None
    irreducible: tuple[int, ...] | None = None
    reason: str | None = None
    jobs: int = 0
    seconds: float = 0.0
    certificate: Certificate | None = None


def prove(
    domain: str,
    agents: int,
    items: int | None = None,
    *,
    c: int = 1,
    max_value: int | None = None,
    consensus: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    certify: bool = False,
    campaign: PathLike | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    job_conflicts: int | None = None,
    progress: Reporter | None = None,
) -> ProveResult:
    """Whether every instance with at most `items` items, or with any number, has an EF-c allocation.

    >>> prove("binary-no-chores", 3).irreducible
    (1, 27, 279, 565, 380, 12)
    """
    resources = Resources.checked(time_limit, campaign, scheduler, workers, progress)
    goal, seed = Goal.checked(domain, max_value, agents, c, consensus), whole("seed", seed)
    if items is None:
        result = for_any_size(goal, resources, seed)
    else:
        result = up_to_size(goal, whole("items", items), resources, seed, certify, job_conflicts)
    return replace(result, seconds=resources.deadline.elapsed)


def up_to_size(
    goal: Goal, items: int, resources: Resources, seed: int, certify: bool, conflicts: int | None = None
) -> ProveResult:
    # A proof for every number of items is the quicker one here, unless the caller wants the cases themselves.
    wants_cases = certify or conflicts is not None or resources.path is not None or resources.scheduler
    quick = not wants_cases and items > _MOST_ITEMS_BY_SAT and enumerable(goal) and not _merging(goal)
    if quick and (general := for_any_size(goal, resources, seed)).status == "holds":
        return replace(general, holds_up_to=items)
    state = sweep(goal, items, resources, seed, certify, conflicts)
    method = "z3" if goal.domain.max_value is None else "sat"
    result = ProveResult(status="unknown", method=method, holds_up_to=state.cleared, jobs=state.jobs)
    if state.tensor is not None:
        return _failed(result, goal, state.tensor, resources)
    if state.cleared < items:
        return replace(result, reason=f"{state.cleared + 1} items were not settled within the limits")
    if not certify or method == "z3":
        return replace(result, status="holds")
    certificate = goal.holds_certificate(items, {"sizes": state.proofs})
    return replace(result, status="holds", certified=True, certificate=certificate)


def enumerable(goal: Goal) -> bool:
    return goal.domain.max_value == 1 and irreducible.count_types(goal.family) <= irreducible.MAX_TYPES


def _merging(goal: Goal) -> bool:
    return irreducible.count_types(goal.family) > _MOST_TYPES_UNMERGED


def for_any_size(goal: Goal, resources: Resources, seed: int) -> ProveResult:
    if not enumerable(goal):
        small = up_to_size(goal, goal.c + _QUICK_ITEMS - 1, resources, seed, certify=False)
        obstacle = "too many types of item" if goal.domain.max_value == 1 else "differences beyond -1..1"
        reason = f"no method here covers every number of items with {obstacle}; give a number of items"
        return replace(small, status="unknown", reason=reason) if small.status == "holds" else small
    counts, words = [1], []
    result = ProveResult(status="unknown", method="irreducible", holds_up_to=0)
    for level in stream(lambda: irreducible.levels(goal.family, _merging(goal)), resources.deadline):
        if level.counterexample is not None:
            return _failed(result, goal, goal.tensor(level.counterexample), resources)
        words.append(level.words)
        counts += [level.irreducible] if level.irreducible else []
        result = replace(result, holds_up_to=len(words), irreducible=tuple(counts))
        resources.report(Progress(f"{level.irreducible:,} irreducible multisets of size {len(words)}"))
    if len(words) < len(counts):
        return replace(
            result, reason=f"the multisets of size {len(counts)} were not settled within the limits"
        )
    certificate = goal.holds_certificate(None, {"levels": words})
    if call(lambda: check_certificate(certificate), resources.deadline) is None:
        return replace(result, reason="time ran out while the proof was being checked")
    return replace(result, status="holds", holds_up_to=None, certified=True, certificate=certificate)


def _failed(result: ProveResult, goal: Goal, tensor: Array, resources: Resources) -> ProveResult:
    found = confirm(goal, tensor, None, resources.deadline)
    if found is None:
        return replace(result, reason="time ran out while a counterexample was being confirmed")
    answer = found.answer
    return replace(
        result,
        status="fails",
        instance=found.instance,
        certified=answer.certified,
        certificate=answer.certificate,
    )
