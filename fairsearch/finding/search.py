"""Find an instance with no fair allocation."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairsearch.fairness.notion import Notion, NotionLike
from fairsearch.finding import seeds
from fairsearch.finding.strategies import STRATEGIES, complete
from fairsearch.finding.strategies.choice import jobs_of_auto, usual_strategy
from fairsearch.finding.strategy import Finding, Request, Start, Strategy
from fairsearch.model.allocation import Allocation
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.arrays import magnitude
from fairsearch.model.domains import LARGEST_MAX_VALUE, Domain
from fairsearch.model.errors import InputError, LoadTimeout, inform
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate, Result
from fairsearch.proving.goal import Goal
from fairsearch.proving.prove import item_limit
from fairsearch.proving.texts import Texts
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Reporter


@dataclass(frozen=True, kw_only=True)
class SearchResult(Result):
    """`status` is `found`, `none` (within `none_up_to` items; None means any number) or `unknown`.

    `minimal` is true only where the search has ruled out every instance with fewer items. `certified`
    speaks of the instance found, or of the "none". `best` describes a heuristic's nearest miss, and
    `reason` what stopped the complete search. A counterexample to an implication has an `allocation`. For a
    text, `scope` says which values, weights and impacts the answer is about. After a search from a seed,
    `kept` says what the find has in common with it.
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
    reason: str | None = None
    allocation: Allocation | None = None
    scope: str | None = None
    kept: str | None = None


def search(
    domain: str | None = None,
    agents: int | None = None,
    *,
    max_items: int | None = None,
    items: int | None = None,
    c: int = 1,
    max_value: int | None = None,
    consensus: bool = False,
    notion: NotionLike = "ef",
    implies: NotionLike | None = None,
    where: str | None = None,
    max_weight: int | None = None,
    groups: Sequence[int] | str | None = None,
    graph: Any = None,
    directed: bool | None = None,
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
    """Look for an instance in the domain with no fair allocation. A find is always certified.

    Arguments:
        domain: `binary-no-chores`, `binary`, `no-chores` or `additive`.
        agents: the number of agents.
        max_items, items: two names for one limit: look no further than so many items.
        c: how many items may be removed.
        max_value: whole differences up to this size, and for a text whole values too. Without it, they are
            real, unless the domain is binary.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, another built-in name, a `.notion` file, a combination, or a `Notion`.
        implies: a counterexample is then an instance with an `allocation` that meets `notion` and fails this.
        where: only instances for which this expression, in the language of notions, is true.
        max_weight: where a text uses weights, they are whole, from 1 to this; by default 3.
        groups: the sizes of groups that each share a bundle, in place of `agents`.
        graph: who may affect whom: `none`, `star`, `path`, `cycle`, an edge list or a networkx graph.
        directed: whether the graph's ties run one way or both, in place of what the file or the shape says.
        strategy: `complete` goes by rising numbers of items. By default it runs, and gives way to `auto`
            where it cannot hope to end. The other heuristics are `anneal` and `hub`.
        start: an instance, or the name of a construction, for every job of a heuristic to start from.
            `hadamard` stands for its whole family, with any number of agents up to 64.
        copies: fixes the types that a heuristic searches over, by the copies of each.
        time_limit: seconds, after which the result has the nearest miss and the sizes ruled out.
        seed: fixes the random choices.
        certify: put a certificate of "none" in the result.
        campaign: an SQLite file that records each job, and from which a later call resumes.
        scheduler: the address of a Dask cluster to run the jobs on.
        workers: the number of local processes; by default one for each core.
        jobs: end a heuristic after so many jobs.
        job_seconds: the length of a heuristic's job.
        progress: called with a `Progress` as jobs end and misses get nearer.

    The status is `found` with the counterexample in `instance`, `none` if there is none within `none_up_to`
    items, or `unknown`. On Ctrl-C, the `KeyboardInterrupt` has that result in its attribute `result`.

    >>> result = search("additive", 3, max_value=2)
    >>> result.status, result.items, result.minimal
    ('found', 3, True)
    """
    resources = Resources.checked(time_limit, campaign, scheduler, workers, progress)
    if strategy is not None:
        one_of("strategy", strategy, STRATEGIES)
    max_items = item_limit(items, max_items)
    family = seeds.construction_named(start) == seeds.FAMILY and strategy != "hub" and agents is not None
    try:
        seed, origin = whole("seed", seed), _origin(start, agents, family, resources.deadline)
    except LoadTimeout:
        return SearchResult(
            status="unknown", strategy=strategy or "anneal", seconds=resources.deadline.elapsed
        )
    if start is not None and (groups is not None or graph is not None or (origin and origin.groups)):
        raise InputError("a start goes with neither groups nor a graph")
    if family:
        domain = domain or "binary-no-chores"
    elif origin:
        domain, agents = domain or origin.domain, len(origin.agents) if agents is None else agents
    if domain is None or (agents is None and groups is None and graph is None):
        raise InputError("search needs a domain and a number of agents, or an instance to start from")
    texts = Texts.checked(c, consensus, notion, where, implies, max_weight)
    goal = Goal.checked(domain, max_value, agents, texts, groups, graph, directed)
    shape = tuple(whole("copies", count, 1) for count in copies) if copies else None
    if shape and (start is not None or sum(shape) > (max_items or sum(shape))):
        raise InputError("copies go neither with a start nor past max-items")
    seconds = None if job_seconds is None else Deadline.after(job_seconds).left
    jobs = None if jobs is None else whole("jobs", jobs, 1)
    asked = Request("complete", goal, max_items, None, shape, seed, 0, jobs, certify)
    if start is not None:
        asked = _seeded(asked, origin, family, strategy)
    chosen = _chosen(strategy, asked, resources)
    request = _fitted(asked, chosen, seconds)
    handed_over = strategy is None and chosen.name == "auto" and not (asked.seeded or shape)
    work = partial(_run, asked if handed_over else None, chosen, request, resources)
    return interruptible(resources.deadline, work)


def _origin(start: Any, agents: int | None, family: bool, deadline: Deadline) -> Instance | None:
    """A family has members for numbers of agents that its construction cannot be built for."""
    with suppress(InputError) if family else nullcontext():
        return None if start is None else seeds.load_seed(start, agents, deadline)
    return None


def _seeded(request: Request, origin: Instance | None, family: bool, strategy: str | None) -> Request:
    """The construction itself stays the seed where its family cannot serve, or annealing is asked for."""
    start = seeds.start_of(origin) if origin else None
    single = replace(request, start=start, start_digest=seeds.digest(start) if start else seeds.FAMILY)
    whole_family = replace(single, start=None, family=True)
    annealed = strategy == "anneal" and usual_strategy(single) == "anneal"
    return (
        whole_family
        if family and (start is None or (jobs_of_auto(whole_family) and not annealed))
        else single
    )


def _chosen(name: str | None, request: Request, resources: Resources) -> Strategy:
    if request.seeded and name in (None, "anneal"):
        # Campaigns know every such search as `anneal`, with its defaults, whichever strategy runs it.
        usual, anneal = STRATEGIES[usual_strategy(request)], STRATEGIES["anneal"]
        return replace(
            usual, campaign=anneal.name, job_seconds=anneal.job_seconds, max_value=anneal.max_value
        )
    if name is None:
        name = usual_strategy(request)
        name = "complete" if name != "complete" and complete.began(request, resources) else name
    return STRATEGIES[name]


def _run(first: Request | None, strategy: Strategy, request: Request, resources: Resources) -> SearchResult:
    """With `first`, the complete search has a short run before the strategy."""
    name, finding = "complete", complete.small_sizes(first, resources) if first else Finding()
    if finding.status == "unknown":
        if first:
            inform("the complete search cannot hope to end here, so --strategy auto takes over")
        name, cleared = strategy.name, finding.none_up_to
        finding = strategy.run(request, resources)
        if cleared and finding.none_up_to is not None and finding.none_up_to < cleared:
            finding = replace(finding, none_up_to=cleared)
    items = sum(finding.instance.copies) if finding.instance else None
    if items and finding.none_up_to == items - 1 > 0:
        finding = replace(finding, minimal=True)
    return SearchResult(
        **vars(finding),
        strategy=name,
        items=items,
        seconds=resources.deadline.elapsed,
        scope=request.goal.scope,
    )


def _fitted(request: Request, strategy: Strategy, seconds: float | None) -> Request:
    """The request with its largest value and its jobs' length, if the strategy can take it."""
    goal, top = request.goal, strategy.max_value
    if strategy.job_seconds is None and (
        request.seeded or request.copies or request.jobs or seconds is not None
    ):
        raise InputError("a start, copies, jobs and job-seconds apply to the heuristic strategies only")
    seconds = (strategy.job_seconds or 0) if seconds is None else seconds
    request = replace(request, strategy=strategy.campaign or strategy.name, seconds=seconds)
    if goal.texts and strategy.job_seconds is not None:
        refused = (
            f"the notion {goal.texts.fair}" if isinstance(goal.texts.fair, Notion) else "where or implies"
        )
        raise InputError(f"the {strategy.name} strategy cannot take {refused}; only the complete one can")
    if not (strategy.any_goal or goal.family.plain):
        able = ", ".join(name for name, other in STRATEGIES.items() if other.any_goal)
        raise InputError(
            f"the {strategy.name} strategy takes no other notion, groups or graph; these do: {able}"
        )
    if strategy.job_seconds is not None:
        if request.max_items == 0:
            raise InputError("max-items must be at least 1 for a heuristic strategy")
        if goal.agents < 2:
            raise InputError(f"the {strategy.name} strategy needs at least 2 agents")
    if request.start:
        if not strategy.any_start:
            _check_start(request, request.start)
        top = top and max(top, magnitude(request.start.tensor))
    request = replace(
        request, goal=replace(goal, domain=Domain(goal.domain.name, goal.domain.max_value or top))
    )
    if reason := strategy.obstacle(request):
        raise InputError(f"the {strategy.name} strategy {reason}")
    return request


def _check_start(request: Request, start: Start) -> None:
    goal = request.goal
    if len(start.tensor) != goal.agents:
        raise InputError(f"the start has {len(start.tensor)} agents, not {goal.agents}")
    if not goal.domain.contains(start.tensor) or magnitude(start.tensor) > LARGEST_MAX_VALUE:
        raise InputError(f"the start's values are outside the domain, or past {LARGEST_MAX_VALUE:,}")
    if request.max_items is not None and sum(start.copies) > request.max_items:
        raise InputError(f"the start has more than {request.max_items} items")
