"""The class of instances that `shrink` stays in."""

from dataclasses import replace
from typing import Any

from fairsearch.allocators.algorithms.algorithm import Algorithm
from fairsearch.fairness.notion import Notion, as_input_errors
from fairsearch.fairness.worlds import world_of
from fairsearch.model.domains import WITHIN
from fairsearch.model.errors import InputError
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import externality_arcs, has_negative_utility, require_utilities
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.goal import Goal, TextGoal
from fairsearch.proving.network import Network
from fairsearch.verifier.notions.interpreter import Interpreter


def goal_around(
    instance: Instance,
    fair: Fairness | Notion,
    where: object,
    graph: Any,
    directed: bool | None,
    nonnegative: bool,
    algorithm: Algorithm | None,
) -> Goal:
    """The instance's own domain, narrowed as asked. Its numbers of agents and items are upper limits."""
    if where is not None or graph is not None:
        require_utilities(instance, "where" if graph is None else "graph")
    network = None if graph is None else Network.around(instance, graph, directed)
    # Only the class matters here, and in the standard model a group is to it like an agent.
    goal = read_goal(
        *(
            instance.domain,
            None,
            len(instance.agents) if algorithm and not network else 1,
            fair,
            None,
            network,
            directed,
        ),
        where=where,
        nonnegative=nonnegative,
        algorithm=algorithm,
    )
    return replace(goal, agents=len(instance.agents), max_items=sum(instance.copies))


def departure(goal: Goal, instance: Instance) -> str | None:
    """How the instance leaves the goal's class, if it does."""
    if instance.domain not in WITHIN[goal.domain.name]:
        return f"it is not {goal.domain.name}"
    if goal.nonnegative and has_negative_utility(instance):
        return "it has a negative utility"
    if goal.network:
        unaffected, agents = goal.network.unaffected(instance.agents), instance.agents
        for i, j in sorted(externality_arcs(instance)):
            if unaffected[i, j]:
                return f"what {agents[j]} holds affects {agents[i]}, and the graph has no such arc"
    if isinstance(goal, TextGoal) and goal.condition:
        with as_input_errors():
            if not Interpreter(world_of(instance)).holds(goal.condition):
                return "where is not true of it"
    return None


def require_member(goal: Goal, instance: Instance) -> None:
    if cause := departure(goal, instance):
        raise InputError(f"the instance is not in the class that shrink is to stay in: {cause}")
