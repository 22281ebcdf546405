"""Find an instance with no EF-c allocation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from fairsearch.constructions.construct import NAMES, construct
from fairsearch.core.arguments import one_of, whole
from fairsearch.core.arrays import magnitude
from fairsearch.core.domains import LARGEST_MAX_VALUE, Domain
from fairsearch.core.errors import InputError
from fairsearch.core.instance import Instance
from fairsearch.core.reduction import reduce
from fairsearch.core.result import Certificate, Result
from fairsearch.formats.instances import load
from fairsearch.frontier.attempt import Attempt, Start
from fairsearch.frontier.campaign import Resources
from fairsearch.frontier.goal import Goal
from fairsearch.frontier.heuristics import STRATEGIES, hunt
from fairsearch.frontier.prove import enumerable, for_any_size, up_to_size
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.progress import Reporter
from fairsearch.verifier.certificate import MAX_FAMILY_ITEMS

_JOB_SECONDS = 2.0
_HEURISTIC_MAX_VALUE = 4  # Stands in for the reals, which a heuristic cannot range over.
_STEEP_MAX_VALUES = {"sample": LARGEST_MAX_VALUE, "orbits": 10**7}


@dataclass(frozen=True, kw_only=True)
class SearchResult(Result):
    """`status` is `found`, `none` (within `none_up_to` items; None means any number) or `unknown`.

    `minimal` is true only where the search has ruled out every instance with fewer items. `certified`
    speaks of the instance found, or of the "none". `best` describes a heuristic's nearest miss.
    """

    status: str
    strategy: str
    minimal: bool = False
    none_up_to: int | None = 0
    instance: Instance | None = None
    items: int | None = None
    certified: bool = False
    best: str | None = None
    jobs: int = 0
    seconds: float = 0.0
    certificate: Certificate | None = None


def search(
    domain: str | None = None,
    agents: int | None = None,
    *,
    max_items: int | None = None,
    c: int = 1,
    max_value: int | None = None,
    consensus: bool = False,
    strategy: str | None = None,
    start: Any = None,
    copies: Sequence[int] | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    certify: bool = False,
    campaign: PathLike | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    jobs: int | None = None,
    job_seconds: float | None = None,
    progress: Reporter | None = None,
) -> SearchResult:
    """Look for an instance in the domain with no EF-c allocation. A find is always certified.

    The `complete` strategy goes by rising numbers of items, and with `certify` proves its "none". The
    others are `anneal`, `symmetric`, `orbits`, `sample` and `hub`. `start` seeds one with an instance or the
    name of a construction, and `copies` fixes the types that it searches over.

    >>> result = search("additive", 3, max_value=2)
    >>> result.status, result.items, result.minimal
    ('found', 3, True)
    """
    resources = Resources.checked(time_limit, campaign, scheduler, workers, progress)
    default = "complete" if start is None else "anneal"
    strategy = one_of("strategy", default if strategy is None else strategy, ["complete", *STRATEGIES])
    max_items = None if max_items is None else whole("max-items", max_items)
    seed, origin = whole("seed", seed), _origin(start, agents)
    if origin:
        domain, agents = domain or origin.domain, len(origin.agents) if agents is None else agents
    if domain is None or agents is None:
        raise InputError("search needs a domain and a number of agents, or an instance to start from")
    goal = Goal.checked(domain, max_value, agents, c, consensus)
    if strategy == "complete":
        if origin or copies or jobs is not None or job_seconds is not None:
            raise InputError("a start, copies, jobs and job-seconds apply to the heuristic strategies only")
        result = _complete(goal, max_items, resources, seed, certify)
    else:
        usual = _JOB_SECONDS * (15 if strategy in ("orbits", "sample") else 1)
        seconds = usual if job_seconds is None else Deadline.after(job_seconds).left
        shape = tuple(whole("copies", count, 1) for count in copies) if copies else None
        if shape and (origin or sum(shape) > (max_items or sum(shape))):
            raise InputError("copies go neither with a start nor past max-items")
        goal, seeded = _heuristic_goal(goal, origin, strategy, max_items)
        attempt = Attempt(goal, max_items, seeded, shape, seed, 0, seconds)
        result = _heuristic(strategy, attempt, None if jobs is None else whole("jobs", jobs, 1), resources)
    items = sum(result.instance.copies) if result.instance else None
    return replace(result, items=items, seconds=resources.deadline.elapsed)


def _origin(start: Any, agents: int | None) -> Instance | None:
    if isinstance(start, str) and start in NAMES and not Path(start).is_file():
        return construct(start, agents)
    return None if start is None else load(start)


def _complete(
    goal: Goal, max_items: int | None, resources: Resources, seed: int, certify: bool
) -> SearchResult:
    proved = (
        for_any_size(goal, resources, seed)
        if max_items is None and goal.agents <= 3 and enumerable(goal)
        else None
    )
    if proved is None or (proved.status == "unknown" and not resources.deadline.passed):
        proved = up_to_size(
            goal, MAX_FAMILY_ITEMS if max_items is None else max_items, resources, seed, certify
        )
    return SearchResult(
        status={"holds": "none", "fails": "found"}.get(proved.status, "unknown"),
        strategy="complete",
        minimal=proved.status == "fails",
        none_up_to=proved.holds_up_to,
        instance=proved.instance,
        certified=proved.certified,
        jobs=proved.jobs,
        certificate=proved.certificate,
    )


def _heuristic_goal(
    goal: Goal, origin: Instance | None, strategy: str, max_items: int | None
) -> tuple[Goal, Start | None]:
    start, top = None, _STEEP_MAX_VALUES.get(strategy, _HEURISTIC_MAX_VALUE)
    if max_items == 0:
        raise InputError("max-items must be at least 1 for a heuristic strategy")
    if origin:
        reduced = reduce(origin)
        start = Start(reduced.rows[reduced.row_of], reduced.copies)
        largest = magnitude(start.tensor)
        top = max(top, largest)
        if not start.copies:
            raise InputError("the start has no items")
        if strategy != "hub":
            if reduced.agents != goal.agents:
                raise InputError(f"the start has {reduced.agents} agents, not {goal.agents}")
            if not goal.domain.contains(start.tensor) or largest > LARGEST_MAX_VALUE:
                raise InputError(f"the start's values are outside the domain, or past {LARGEST_MAX_VALUE:,}")
            if max_items is not None and sum(start.copies) > max_items:
                raise InputError(f"the start has more than {max_items} items")
    return replace(goal, domain=Domain(goal.domain.name, goal.domain.max_value or top)), start


def _heuristic(strategy: str, attempt: Attempt, jobs: int | None, resources: Resources) -> SearchResult:
    state = hunt(strategy, attempt, jobs, resources)
    result = SearchResult(status="unknown", strategy=strategy, best=state.best, jobs=state.jobs)
    if state.found is None:
        return result
    answer = state.found.answer
    return replace(
        result,
        status="found",
        instance=state.found.instance,
        certified=answer.certified,
        certificate=answer.certificate,
    )
