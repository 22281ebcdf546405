"""The allocators behind one function."""

import random
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

from fairsearch.allocators import baselines, mechanisms
from fairsearch.allocators.algorithms.algorithm import Algorithm, names_algorithm, read_algorithm
from fairsearch.allocators.algorithms.running import detached
from fairsearch.allocators.discrepancy.tabu_kernel import round_by_tabu
from fairsearch.allocators.local_search.search import descend
from fairsearch.allocators.local_search.swap_kernel import swap_search
from fairsearch.allocators.mechanisms import Balanced
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.fairness.worlds import counts_of
from fairsearch.formats.timed import load_within
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.arguments import whole
from fairsearch.model.arrays import Array
from fairsearch.model.envy import least_c
from fairsearch.model.errors import InputError, LoadTimeout, brief, warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import Reduced, reduce
from fairsearch.model.result import Given, Kept, Result
from fairsearch.model.status import Status
from fairsearch.runtime.child import tell
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.compiling.native import native
from fairsearch.runtime.interrupts import Interrupted, interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import Workers, without_ortools

METHODS = ("discrepancy", "truthful", "consensus", "round-robin", "random", "local-search", "two-agent")
SPOILT = "polishing would spoil the guarantee: the polished allocation, reported apart, is not truthful"
_LOTTERIES = ("truthful", "consensus")
_STEPS_PER_AGENT = 3_000
_MOST_PRINTED = 200  # Characters.
_SEED_BITS = 53  # Any reader of JSON keeps so many.
_PLAIN, _CONSENSUS = Fairness(0), Fairness(0, consensus=True)


@dataclass(frozen=True, kw_only=True)
class AllocateResult(Result):
    """`c` is the true least c of `allocation`, before any polishing, and `seed` repeats it.

    There is no status unless time ran out before there was an allocation, or the worker died. Then it is
    `unknown`, with the c and the allocation that had been reached, if any.

    The three mechanisms add the measured `discrepancy`, a whole number `T` at or above it, and the proven
    `bound` of 14 T, which is `vacuous` if no two bundles hold more items than that between them.
    `printed` is the start of what an algorithm of your own has printed, if anything.
    """

    status: Status | None = None
    method: str
    c: int | None
    allocation: Allocation | None
    seconds: float
    seed: int = 0
    consensus_c: int | None = None
    discrepancy: Fraction | None = None
    T: int | None = None
    bound: int | None = None
    vacuous: bool | None = None
    polished_c: int | None = None
    polished_allocation: Allocation | None = None
    printed: str | None = None


def allocate(
    instance: Any,
    method: Any,
    *,
    seed: int | None = None,
    polish: bool = False,
    time_limit: float | None = None,
    progress: Reporter | None = None,
) -> AllocateResult:
    """A complete allocation by one of the fast methods.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        method: `discrepancy` (the paper's M1), `truthful` (M1 as a lottery in which each item reaches each
            agent with chance 1/n), `consensus` (the paper's M2), `round-robin`, `random`, `local-search` or
            `two-agent`. Or an algorithm of your own: a function, `FILE.py:NAME` or `package.module:NAME`.
        seed: fixes the random choices. Without it they use 0, but `truthful` and `consensus` draw a fresh
            one: they are truthful only if their lottery cannot be foreseen.
        polish: also run local search from the allocation, and report that apart. What it gives is not
            truthful, so `truthful` warns.
        time_limit: seconds, after which the status is `unknown`. A local search stops with its best so far.
        progress: called with a `Progress` as the work goes on.

    Returns an `AllocateResult`, whose `seconds` leave out loading and compiling unless time ran out.

    >>> allocate([[3, 2, 1], [3, 2, 1]], "round-robin").allocation
    {'a1': {'x1': 1, 'x3': 1}, 'a2': {'x2': 1}}
    """
    deadline, report = Deadline.after(time_limit), reporter(progress)
    method = read_algorithm(method) if names_algorithm(method) else require_method("method", method)
    if seed is None:
        seed = random.SystemRandom().getrandbits(_SEED_BITS) if method in _LOTTERIES else 0
    seed = whole("seed", seed)
    if polish and method == "truthful":
        warn(SPOILT)
    unknown = partial(
        AllocateResult, status=Status.UNKNOWN, method=name_of(method), c=None, allocation=None, seed=seed
    )
    try:
        instance = load_within(instance, deadline)
    except LoadTimeout:
        return unknown(seconds=deadline.elapsed)
    instance._refuse_groups("allocate")
    warn_of_omissions(instance, Fairness(0))
    results = partial(results_of, instance, method, seed, polish)
    reached: list[AllocateResult] = []

    def latest() -> AllocateResult:
        return (reached[-1] if reached else unknown(seconds=deadline.elapsed))._keeping(Given(Kept(instance)))

    def in_a_worker() -> AllocateResult:
        with without_ortools(), Workers() as workers:
            workers.start(0, partial(detached, partial(results, tell)))
            for _, event in workers.events(deadline):
                if isinstance(event, Progress):
                    report(event)
                elif isinstance(event, AllocateResult):
                    reached[:] = [event]
                elif event.killed:
                    return replace(latest(), status=Status.UNKNOWN)._keeping(Given(Kept(instance)))
        return latest()

    # Code from a file might write past `sys.stdout`, or end the process.
    if time_limit is not None or (isinstance(method, Algorithm) and method.origin):
        return interruptible(deadline, in_a_worker)
    try:
        for result in results(report):
            reached[:] = [result]
    except KeyboardInterrupt:
        raise Interrupted(latest()) from None
    return latest()


def require_method(option: str, name: object) -> str:
    if not isinstance(name, str) or name not in METHODS:
        raise InputError(f"{option} must be one of {', '.join(METHODS)}, or FILE.py:NAME, not {brief(name)}")
    return name


def name_of(method: str | Algorithm) -> str:
    if isinstance(method, str):
        return method
    return method.long_name if method.name in METHODS else method.name


def results_of(
    instance: Instance, method: str | Algorithm, seed: int, polish: bool, report: Reporter
) -> Iterator[AllocateResult]:
    """The result, and a new one whenever local search has improved on it."""
    if method in ("discrepancy", *_LOTTERIES):
        native(round_by_tabu)
    if method == "local-search":
        native(swap_search)
    clock = Deadline.after(None)
    report(Progress("allocating"))
    reduced, consensus = reduce(instance), method == "consensus"
    balanced = printed = None
    if isinstance(method, str):
        by_item, balanced = _first_allocation(instance, reduced, method, seed, report)
    else:
        by_item, printed = _by_algorithm(instance, method, seed)
    order, counts = list(range(reduced.agents)), reduced.merge(by_item)
    if consensus:
        # The assignment depends on the seed alone, never on the reports: that makes M2 truthful.
        random.Random(seed).shuffle(order)
    c = least_c(reduced, counts[order], _PLAIN)
    consensus_c = least_c(reduced, counts, _CONSENSUS) if consensus else None
    allocation = named(instance, by_item[order])
    result = AllocateResult(
        method=name_of(method),
        c=c,
        allocation=allocation,
        consensus_c=consensus_c,
        seed=seed,
        seconds=clock.elapsed,
        printed=printed,
    )
    if balanced:
        balanced.require(max(c, consensus_c or 0))
        vacuous = balanced.bound >= sum(sorted(counts.sum(axis=1).tolist())[-2:])
        result = replace(
            result,
            discrepancy=balanced.discrepancy,
            T=balanced.threshold,
            bound=balanced.bound,
            vacuous=vacuous,
        )
    yield result

    def improved(start: Array, fairness: Fairness) -> Iterator[tuple[Array, int, Allocation]]:
        steps = _STEPS_PER_AGENT * reduced.agents
        for better in chain([start], descend(reduced, fairness, 0 if consensus else seed, start, steps)):
            reached = least_c(reduced, better, fairness)
            report(Progress(f"local search has reached c = {reached}"))
            yield better, reached, named(instance, reduced.expand(better[order]))

    if method == "local-search":
        for better, c, allocation in improved(counts, _PLAIN):
            counts, result = better, replace(result, c=c, allocation=allocation, seconds=clock.elapsed)
            yield result
        yield (result := replace(result, seconds=clock.elapsed))
    if polish:
        for _, c, allocation in improved(counts, _CONSENSUS if consensus else _PLAIN):
            yield replace(result, polished_c=c, polished_allocation=allocation)


def _by_algorithm(instance: Instance, algorithm: Algorithm, seed: int) -> tuple[Array, str | None]:
    """Counts by item, and the start of what it has printed."""
    run = algorithm.run_on(instance, seed)
    if run.holders is None:
        raise InputError(f"{algorithm.name} {run.error}")
    return counts_of(instance, run.holders), run.printed[:_MOST_PRINTED] or None


def _first_allocation(
    instance: Instance, reduced: Reduced, method: str, seed: int, report: Reporter
) -> tuple[Array, Balanced | None]:
    """Counts by item, and what a mechanism has proved of them."""
    match method:
        case "truthful":
            draw = random.Random(seed).randrange
            balanced = mechanisms.truthful_lottery(reduced, draw, report)
            return mechanisms.deal_by_lot(reduced, balanced.counts, draw), balanced
        case "discrepancy":
            balanced = mechanisms.discrepancy_allocation(reduced, report)
        case "consensus":
            balanced = mechanisms.consensus_bundles(reduced, reduced.agents, report)
        case "round-robin":
            return baselines.round_robin(instance), None
        case "random":
            return baselines.at_random(instance, seed), None
        case "two-agent":
            return reduced.expand(baselines.two_agents(reduced)), None
        case _:
            return reduced.expand(baselines.spread_evenly(reduced, seed)), None
    return reduced.expand(balanced.counts), balanced
