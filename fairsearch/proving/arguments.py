"""From the arguments of `search`, `prove` and `shrink` to a `Goal`."""

from dataclasses import replace
from typing import Any

from fairsearch.allocators.algorithms.algorithm import Algorithm, names_algorithm, read_algorithm
from fairsearch.fairness.notion import Notion, resolve
from fairsearch.model.arguments import whole
from fairsearch.model.domains import Domain
from fairsearch.model.errors import InputError, brief
from fairsearch.model.fairness import Fairness, is_fast
from fairsearch.model.limits import MAX_AGENTS
from fairsearch.model.membership import group_sizes
from fairsearch.proving.goal import USUAL_MAX_WEIGHT, AlgorithmGoal, EnvyGoal, Goal, TextGoal
from fairsearch.proving.network import Network
from fairsearch.verifier.notions.program import tokens

_LARGEST_MAX_WEIGHT = 100


class _Usual(int):
    """A default that can be told from the same number when a caller gives it."""


USUAL_C: int = _Usual(1)


def read_notions(
    c: object, consensus: object, notion: object, implies: object = None
) -> tuple[Fairness | Notion, Fairness | Notion | None]:
    """The notion, and the one that it may imply. `c` belongs to the notion `ef`, and else to an implied `ef`.

    Without a `c`, the notion `ef` is EF1, and an implied `ef` is envy-freeness.
    """
    given = None if isinstance(c, _Usual) else whole("c", c)
    if _is_ef(notion):
        own, passed_on = 1 if given is None else given, None
    elif _is_ef(implies):
        own, passed_on = None, given
    else:
        own, passed_on = None if given == 1 and not is_fast(str(notion).strip().lower()) else given, None
    fair = resolve(own, consensus, notion)
    implied = None if implies is None else resolve(passed_on, False, implies)
    if given == 1 and not _is_ef(notion) and passed_on is None:
        for part in (fair, implied):
            if isinstance(part, Notion) and "ef" in tokens(str(part)):
                raise InputError(f"in {brief(str(part))}, ef is envy-freeness and takes no c: write ef1")
    return fair, implied


def _is_ef(notion: object) -> bool:
    return isinstance(notion, str) and notion.strip().lower() == "ef"


def algorithm_named(given: Any, seed: int, implies: object = None, groups: object = None) -> Algorithm | None:
    """The argument `algorithm`: a function, its file and name, or one of our methods."""
    if given is None:
        return None
    if implies is not None or groups is not None:
        raise InputError(f"algorithm does not go with {'groups' if implies is None else 'implies'}")
    if names_algorithm(given):
        return read_algorithm(given)
    from fairsearch.allocators.allocate import require_method
    from fairsearch.proving.algorithms.own_methods import own_method

    return own_method(require_method("algorithm", given), seed)


def item_limit(items: object, max_items: object) -> int | None:
    """The most items, which has two names."""
    names = {"items": items, "max-items": max_items}
    given = {whole(name, value) for name, value in names.items() if value is not None}
    if len(given) > 1:
        raise InputError("items and max-items both mean the most items: give one of them")
    return given.pop() if given else None


def read_goal(
    domain: str,
    max_value: int | None,
    agents: object,
    fairness: Fairness | Notion,
    groups: Any = None,
    graph: Any = None,
    directed: bool | None = None,
    *,
    implies: Fairness | Notion | None = None,
    where: object = None,
    max_weight: object = None,
    nonnegative: object = False,
    max_items: int | None = None,
    algorithm: Algorithm | None = None,
) -> Goal:
    """An `EnvyGoal` where the differences say all that is asked, and else a kind of `TextGoal`."""
    values, nonnegative = Domain.named(domain, max_value), bool(nonnegative)
    count, sizes, network = _structure(agents, groups, graph, directed)
    # In the standard model a chore is a negative value, and no binary value is one.
    if sizes and values.binary:
        values = replace(values, name="binary-no-chores")
    if where is not None and not isinstance(where, str):
        raise InputError(f"where must be an expression, as text, not {brief(where)}")
    goal: Goal
    bounds_v = nonnegative and not values.binary and network is not None and bool(network.arcs)
    if isinstance(fairness, Fairness) and implies is None and where is None and not (bounds_v or algorithm):
        if nonnegative and (sizes or network) and values.name == "additive":
            values = replace(values, name="no-chores")
        goal = EnvyGoal(values, count, fairness, sizes, network, nonnegative, max_items)
    else:
        top = USUAL_MAX_WEIGHT if max_weight is None else max_weight
        top = whole("max-weight", top, 1, _LARGEST_MAX_WEIGHT)
        fields = values, count, fairness, sizes, network, nonnegative, max_items, implies, where, top
        goal = TextGoal(*fields) if algorithm is None else AlgorithmGoal(*fields, algorithm=algorithm)
    if algorithm and algorithm.ours and algorithm.name == "two-agent" and count != 2:
        raise InputError(f"the two-agent method needs 2 agents, not {count}")
    if not (isinstance(goal, TextGoal) and goal.uses("weight")) and max_weight is not None:
        raise InputError("max-weight applies only where a text uses weight(i), or an algorithm takes weights")
    return goal


def _structure(
    agents: object, groups: Any, graph: Any, directed: bool | None
) -> tuple[int, tuple[int, ...] | None, Network | None]:
    """The number of bundles, the groups' sizes and the network."""
    if graph is None and directed is not None:
        raise InputError("directed and undirected apply to a graph only")
    if groups is not None:
        if agents is not None or graph is not None:
            raise InputError("groups stand in place of a number of agents, and go with no graph")
        sizes = group_sizes(groups)
        return len(sizes), sizes, None
    count = None if agents is None else whole("agents", agents, 1, MAX_AGENTS)
    if graph is not None:
        network = graph if isinstance(graph, Network) else Network.named(graph, count, directed)
        return len(network.people), None, network
    if count is None:
        raise InputError("give a number of agents, or groups, or a graph")
    return count, None, None
