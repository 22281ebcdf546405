"""Find an instance with no fair allocation."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairsearch.fairness.notion import Notion, NotionLike
from fairsearch.finding import seeds
from fairsearch.finding.planning import plan, takes
from fairsearch.finding.strategies import STRATEGIES, complete
from fairsearch.finding.strategies.choice import jobs_of_auto, usual_strategy
from fairsearch.finding.strategy import Request
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.errors import InputError, LoadTimeout, MissingExtra
from fairsearch.model.instance import Instance
from fairsearch.model.result import Given
from fairsearch.model.status import Status
from fairsearch.proving.arguments import USUAL_C, algorithm_named, item_limit, read_goal, read_notions
from fairsearch.proving.goal import AlgorithmGoal, EnvyGoal, Goal
from fairsearch.proving.method import Task
from fairsearch.proving.outcome import STOPPED, GoalResult, Outcome, shared_fields
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.progress import Reporter
from fairsearch.verifier.claims import MAX_FAMILY_AGENTS


@dataclass(frozen=True, kw_only=True)
class SearchResult(GoalResult):
    """`status` is `found`, `none` (within `none_up_to` items; None means any number) or `unknown`.

    `question` is the statement that was put to the test. A counterexample is in `instance`, and one to an
    implication has an `allocation`. It is `minimal` only if every smaller size was ruled out, and a size in
    which no instance meets `where` is `skipped` instead. `empty_class` says that all sizes were.
    `certified` speaks of the instance found, or of the "none". `best` describes a heuristic's nearest miss,
    and `reason` what stopped the complete search. After a search from a seed, `kept` says what the find has
    in common with it.
    """

    strategy: str
    none_up_to: int | None = 0
    items: int | None = None
    best: str | None = None
    kept: str | None = None


def search(
    domain: str | None = None,
    agents: int | None = None,
    *,
    max_items: int | None = None,
    items: int | None = None,
    c: int = USUAL_C,
    max_value: int | None = None,
    consensus: bool = False,
    notion: NotionLike = "ef",
    implies: NotionLike | None = None,
    algorithm: Any = None,
    where: str | None = None,
    max_weight: int | None = None,
    groups: Sequence[int] | str | None = None,
    graph: Any = None,
    directed: bool | None = None,
    nonnegative: bool = False,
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
        c: how many items may be removed. It belongs to the notion `ef`, or else to an implied `ef`.
        max_value: whole differences up to this size, and for a text whole values too. Without it, they are
            real, unless the domain is binary.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, another built-in name, a `.notion` file, a combination, or a `Notion`.
        implies: a counterexample is then an instance with an `allocation` that meets `notion` and fails this.
        algorithm: a function, `FILE.py:NAME`, or a method of `allocate`. A counterexample is then an instance
            on which its own `allocation` fails `notion`, or on which it ends with an `error`.
        where: only instances for which this expression, in the language of notions, is true.
        max_weight: where a text uses weights, they are whole, from 1 to this; by default 3.
        groups: the sizes of groups that each share a bundle, in place of `agents`.
        graph: who may affect whom: `none`, `star`, `path`, `cycle`, an edge list or a networkx graph.
        directed: whether the graph's ties run one way or both, in place of what the file or the shape says.
        nonnegative: only instances in which every V is 0 or more.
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
            status=Status.UNKNOWN, strategy=strategy or "anneal", seconds=resources.deadline.elapsed
        )
    if start is not None and (groups is not None or graph is not None or (origin and origin.groups)):
        raise InputError("a start goes with neither groups nor a graph")
    if family:
        domain = domain or "binary-no-chores"
    elif origin:
        domain, agents = domain or origin.domain, len(origin.agents) if agents is None else agents
    if domain is None or (agents is None and groups is None and graph is None):
        raise InputError("search needs a domain and a number of agents, or an instance to start from")
    fair, implied = read_notions(c, consensus, notion, implies)
    goal = read_goal(
        *(domain, max_value, agents, fair, groups, graph, directed),
        implies=implied,
        algorithm=algorithm_named(algorithm, whole("seed", seed), implies, groups),
        where=where,
        max_weight=max_weight,
        nonnegative=nonnegative,
        max_items=max_items,
    )
    shape = tuple(whole("copies", count, 1) for count in copies) if copies else None
    if shape and (start is not None or sum(shape) > (max_items or sum(shape))):
        raise InputError("copies go neither with a start nor past max-items")
    seconds = None if job_seconds is None else Deadline.after(job_seconds).left
    jobs = None if jobs is None else whole("jobs", jobs, 1)
    if isinstance(goal, EnvyGoal):
        request = Request("complete", goal, copies=shape, seed=seed, jobs=jobs, certify=certify)
        if start is not None:
            request = _seeded(request, origin, family, strategy)
        chosen = plan(strategy, request, seconds, resources)
        name, run = chosen.strategy.name, partial(chosen.run, resources)
    else:
        _require_complete(goal, strategy, any(given is not None for given in (start, shape, jobs, seconds)))
        name, run = "complete", partial(_by_complete, Task(goal, resources, seed, certify))
    result = partial(
        _result, goal, resources.deadline, Given(campaign=os.fspath(campaign) if campaign else None)
    )
    return interruptible(
        resources.deadline,
        lambda: result(_advised(run, goal, resources)),
        lambda: result(replace(STOPPED, by=name)),
    )


def _require_complete(goal: Goal, strategy: str | None, heuristic_options: bool) -> None:
    """The heuristics go by differences, so a text has the complete search alone."""
    if not takes("complete", goal):
        raise InputError(
            f"only the complete strategy takes a text, an algorithm, where or implies, and it takes at most "
            f"{MAX_FAMILY_AGENTS} agents"
        )
    if strategy not in (None, "complete"):
        refused = "where, implies, or nonnegative with a graph"
        if isinstance(goal, AlgorithmGoal):
            refused = "an algorithm"
        elif isinstance(goal.fairness, Notion):
            refused = f"the notion {goal.fairness}"
        raise InputError(f"the {strategy} strategy cannot take {refused}; only the complete one can")
    if heuristic_options:
        raise InputError(
            "a start, copies, jobs and job-seconds apply to the heuristic strategies only, "
            "and those take no text, algorithm, where or implies"
        )


def _advised(run: Callable[[], Outcome], goal: Goal, resources: Resources) -> Outcome:
    """Where z3 is missing, the error also says how to do without it."""
    try:
        return run()
    except MissingExtra as error:
        if resources.scheduler:
            raise
        other = " or --strategy auto" * takes("auto", goal)
        raise InputError(f"{error}. Or give --max-value{other}, which needs no extra") from None


def _by_complete(task: Task[Goal]) -> Outcome:
    return replace(complete.run(task), by=complete.STRATEGY.name)


def _result(goal: Goal, deadline: Deadline, given: Given, outcome: Outcome) -> SearchResult:
    return SearchResult(
        **shared_fields(goal, outcome, deadline.elapsed),
        status=outcome.status,
        strategy=outcome.by,
        none_up_to=outcome.cleared,
        items=sum(outcome.instance.copies) if outcome.instance else None,
        best=outcome.best,
        kept=outcome.kept,
    )._keeping(given)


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
