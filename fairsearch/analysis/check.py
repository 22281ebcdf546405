"""How fair a given allocation is, and whether it is efficient."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from fairsearch.fairness.constraints import breaches, side_constraints, stated
from fairsearch.fairness.notion import Notion, NotionLike, resolve, result_name
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.fairness.witnesses import Failure, failures_of
from fairsearch.fairness.worlds import require_spellable
from fairsearch.formats.allocations import load_counts
from fairsearch.formats.timed import load_within
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.arrays import Array
from fairsearch.model.envy import Costs, consensus_costs, discontent, pair_costs
from fairsearch.model.errors import InputError, LoadTimeout
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact, ratio
from fairsearch.model.reduction import Reduced, reduce
from fairsearch.model.result import Given, Kept, Result
from fairsearch.model.utilities import require_utilities, utilities
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import interruptible
from fairsearch.runtime.workers import call


@dataclass(frozen=True)
class Envy:
    """`agent` envies `towards` until the `c` items in `remove` are gone.

    `bundles` names the holders of the two bundles compared. Under consensus they can be any two agents.
    With groups, `agent` is a member and the others are groups.
    """

    agent: str
    towards: str
    c: int
    remove: dict[str, int]
    bundles: tuple[str, str]


@dataclass(frozen=True, kw_only=True)
class CheckResult(Result):
    """`c` is the allocation's least c. `fair` says if it meets the c or the notion that was asked for.

    `unfair` lists each (agent, towards) that keeps it from being so; `towards` is None where a notion fails
    for one agent. For a notion's text, `failures` has the witnesses, and `fair` is None if time ran out.
    `utilities` is None for an asymmetric instance. `pareto_optimal` is None unless it was asked for and
    decided in time; if false, the allocation `dominating` shows it. `decided_by` names the method on whose
    word an answer rests, unless it is `welfare`: no allocation has more. Even `c` is None if time ran out
    while the instance was loading.

    `broken` says in words how the allocation breaks the side `constraints`. If it does, `fair` is false.
    """

    c: int
    consensus: bool
    fair: bool | None
    envy: tuple[Envy, ...]
    notion: str = "ef"
    unfair: tuple[tuple[str, str | None], ...] = ()
    pareto_optimal: bool | None = None
    dominating: Allocation | None = None
    decided_by: str | None = None
    utilities: dict[str, Exact] | None = None
    failures: tuple[Failure, ...] = ()
    constraints: dict[str, Any] | None = None
    broken: tuple[str, ...] = ()
    _met: bool = field(default=False, repr=False, compare=False)  # The notion is, whatever is `broken`.


def check(
    instance: Any,
    allocation: Any,
    *,
    c: int | None = None,
    consensus: bool = False,
    notion: NotionLike = "ef",
    pareto: bool = False,
    time_limit: float | None = None,
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> CheckResult:
    """Each agent's utility, the allocation's least c, and for each envious pair the items to remove.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        allocation: each agent's or group's items, as a dict or a path; or a result or a certificate with one.
        c: also say whether the allocation is EF-c.
        consensus: every row must accept every pair of bundles.
        notion: any that `solve` takes, to say whether the allocation meets it, and if not, for whom.
        pareto: also say whether it is Pareto optimal among all allocations.
        time_limit: seconds for `pareto` or a notion's text, which can be NP-hard to decide, and for loading.
        give, deny, apart, capacity: side constraints, as `solve` takes them.

    The result has no status: see `fair` and `pareto_optimal`.

    >>> result = check([[3, 1], [3, 1]], {"a1": ["x1"], "a2": ["x2"]})
    >>> result.c, result.envy[0].agent, result.envy[0].remove
    (1, 'a2', {'x1': 1})
    """
    deadline = Deadline.after(time_limit)
    fairness = resolve(c, consensus, notion)
    name = result_name(notion, fairness)
    if time_limit is not None and not pareto and isinstance(fairness, Fairness):
        raise InputError("time-limit applies only to pareto, and to notions other than EF-c and EFX")
    unloaded: Any = None
    result = CheckResult(c=unloaded, consensus=bool(consensus), fair=None, envy=(), notion=name)
    try:
        instance = load_within(instance, deadline)
    except LoadTimeout:
        return result
    warn_of_omissions(instance, fairness)
    if pareto:
        require_utilities(instance, "pareto")
    counts = load_counts(instance, allocation)
    if constraints := side_constraints(instance, give, deny, apart, capacity):
        broken = tuple(breaches(instance, constraints, counts))
        result = replace(result, fair=False if broken else None, broken=broken, **stated(constraints))
    given = Given(Kept(instance), named(instance, counts), c, bool(pareto))

    def work() -> CheckResult:
        nonlocal result
        result = _with_envy(result, instance, counts, fairness, judged=c is not None or name != "ef")
        if isinstance(fairness, Notion):
            require_spellable(instance, fairness)
            answer = call(partial(_with_notion, result, instance, counts, fairness), deadline)
            result = result if answer is None else answer
        return (_with_efficiency(result, instance, counts, deadline) if pareto else result)._keeping(given)

    return interruptible(deadline, work, lambda: result._keeping(given))


def _with_envy(
    result: CheckResult, instance: Instance, counts: Array, fairness: Fairness | Notion, judged: bool
) -> CheckResult:
    envy = tuple(_consensus_envy(instance, counts) if result.consensus else _plain_envy(instance, counts))
    result = replace(result, c=max((pair.c for pair in envy), default=0), envy=envy)
    if instance.model != "asymmetric":
        exact = map(ratio, utilities(instance, counts), instance._denominators)
        result = replace(result, utilities=dict(zip(instance.agents, exact)))
    if isinstance(fairness, Fairness) and judged:
        past_c = ((pair.agent, pair.towards) for pair in envy if pair.c > fairness.c)
        unfair = tuple(past_c if fairness.notion.graded else _rejecting(instance, counts, fairness))
        result = replace(result, fair=not (unfair or result.broken), unfair=unfair, _met=not unfair)
    return result


def _with_notion(result: CheckResult, instance: Instance, counts: Array, notion: Notion) -> CheckResult:
    from fairsearch.solving.texts.modelling import ModellingSweep

    failures = failures_of(instance, notion, counts, sweep := ModellingSweep())
    unfair = dict.fromkeys((failure.agent, failure.towards) for failure in failures if failure.agent)
    return replace(
        result,
        fair=not (failures or result.broken),
        unfair=tuple(unfair),
        failures=failures,
        _met=not failures,
        decided_by=sweep.relied_on,
    )


def _with_efficiency(
    result: CheckResult, instance: Instance, counts: Array, deadline: Deadline
) -> CheckResult:
    from fairsearch.analysis.pareto import efficiency

    answer = efficiency(instance, counts, deadline)
    dominating = None if answer.dominating is None else named(instance, answer.dominating)
    return replace(
        result,
        pareto_optimal=answer.optimal,
        dominating=dominating,
        decided_by=result.decided_by or answer.by,
    )


def _envy(instance: Instance, pair: tuple[int, int], costs: Costs, k: int, items: list[int]) -> Envy:
    remove = {
        instance.items[items[column]]: copies
        for column, copies in zip(costs.columns[k].tolist(), costs.removed[k].tolist())
        if copies
    }
    holders = instance._holders
    bundles = holders[costs.own], holders[costs.others[k]]
    return Envy(instance.agents[pair[0]], holders[pair[1]], sum(remove.values()), remove, bundles)


def _plain_envy(instance: Instance, counts: Array) -> Iterator[Envy]:
    items, everyone = list(range(len(instance.items))), np.arange(len(counts))
    homes = [(i, own) for own, members in enumerate(instance._members) for i in members]
    if instance.model == "standard":
        judges = ((own, instance._numerators, np.full_like(everyone, i)) for i, own in homes)
    else:
        judges = ((own, instance._differences(i), everyone) for i, own in homes)
    for (i, _), costs in zip(homes, pair_costs(judges, counts)):
        for k, other in enumerate(costs.others.tolist()):
            yield _envy(instance, (i, other), costs, k, items)


def _seats(instance: Instance, reduced: Reduced) -> Iterator[tuple[int, int, int, int, int]]:
    """Each agent, its bundle, another bundle, and the agent's place and row among the judges of the two."""
    judges = reduced.judges(Fairness(0)).tolist()
    for own, members in enumerate(instance._members):
        for place, agent in enumerate(members):
            yield from ((agent, own, other, place, rows[place]) for other, rows in enumerate(judges[own]))


def _consensus_envy(instance: Instance, counts: Array) -> Iterator[Envy]:
    reduced = reduce(instance)
    items = [item for group in reduced.members for item in group]
    rows = reduced.rows[:, [kind for kind, group in enumerate(reduced.members) for _ in group]]
    worst = {
        row: (costs, k)
        for costs in consensus_costs(rows, counts[:, items])
        for k, row in enumerate(costs.rows.tolist())
    }
    for agent, _, other, _, row in _seats(instance, reduced):
        if row in worst:
            yield _envy(instance, (agent, other), *worst[row], items)


def _rejecting(instance: Instance, counts: Array, fairness: Fairness) -> Iterator[tuple[str, str]]:
    reduced = reduce(instance)
    rejected = discontent(reduced, reduced.merge(counts), fairness)
    by_row = np.asarray(rejected.any(axis=(0, 1)))
    for agent, own, other, place, row in _seats(instance, reduced):
        if by_row[row] if fairness.consensus else rejected[own, other, place]:
            yield instance.agents[agent], instance._holders[other]
