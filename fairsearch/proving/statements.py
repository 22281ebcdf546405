"""A goal in words. Results and sentences take theirs from here, so that none leaves out a part of it."""

from fairsearch.fairness.notion import Notion
from fairsearch.model.fairness import Fairness
from fairsearch.proving.goal import AlgorithmGoal, Goal, TextGoal

_MOST_ARCS = 12


def notion_name(notion: Fairness | Notion) -> str:
    name = str(notion)
    return f"'{name}'" if " " in name.removeprefix("consensus ") else name


def instances(goal: Goal, items: int | None, *, plural: bool = False) -> str:
    """The class, as in "no-chores instance with 3 agents, real values and at most 4 items"."""
    traits = [_agents(goal), *_externalities(goal), *_values(goal), _items(goal, items)]
    listed = f"{', '.join(traits[:-1])} and {traits[-1]}"
    return (
        f"{goal.domain.name} instance{'s' * plural} with {listed}{''.join(f' {c}' for c in _condition(goal))}"
    )


def theorem(goal: Goal, items: int | None) -> str:
    """That no counterexample has so many items or fewer, as a clause."""
    among, fair = instances(goal, items), notion_name(goal.fairness)
    if isinstance(goal, AlgorithmGoal):
        return f"in every {among}, the allocation of {goal.algorithm.name} is {fair}"
    if isinstance(goal, TextGoal) and goal.implies:
        return f"in every {among}, every complete {fair} allocation is {notion_name(goal.implies)}"
    return f"every {among} has a complete {fair} allocation"


def fault(goal: Goal, error: str | None = None) -> str:
    """What makes a find a counterexample, as a clause."""
    fair = notion_name(goal.fairness)
    if isinstance(goal, AlgorithmGoal):
        return f"on this instance, {error or f'{goal.algorithm.name} gives an allocation that is not {fair}'}"
    if isinstance(goal, TextGoal) and goal.implies:
        return f"this allocation is {fair} and not {notion_name(goal.implies)}"
    return f"this instance has no {fair} allocation"


def grounds(goal: Goal, paths: int, instances: int, divides: bool) -> str | None:
    """What it rests on that an algorithm has no smaller counterexample, as a noun."""
    if not (isinstance(goal, AlgorithmGoal) and paths + instances):
        return None
    ways = [f"following all {paths:,} of its paths, with a solver's word for each"] * bool(paths)
    ways += [f"running it on all {instances:,} {'other ' * bool(paths)}instances"] * bool(instances)
    if divides and goal.domain.max_value is None:  # Floats can tie where whole numbers have many digits.
        ways.append("taking / as exact")
    pure = "" if goal.algorithm.ours else ", and on its depending on nothing but the values"
    return f"{', on '.join(ways)}{pure}"


def restrictions(goal: Goal) -> list[str]:
    """What narrows the class, but for the domain and the numbers of agents and items."""
    return [*_externalities(goal), *_sign(goal), *_only_where(goal)]


def scope(goal: Goal) -> str | None:
    """What the goal ranges over, beyond its domain's name and its numbers of agents and items."""
    if not isinstance(goal, TextGoal):
        return "; ".join(restrictions(goal)) or None
    first, *others = _values(goal)
    return "; ".join([first, "at least one item", *others, *_externalities(goal), *_only_where(goal)])


def _agents(goal: Goal) -> str:
    words = f"{goal.people} agent{'s' * (goal.people != 1)}"
    return f"{words} in groups of {', '.join(map(str, goal.groups))}" if goal.groups else words


def _externalities(goal: Goal) -> list[str]:
    if (network := goal.network) is None:
        return []
    if not network.arcs:
        return ["no externalities"]
    if network.shape:
        return [f"externalities only along the {network.shape}"]
    arcs = [f"{network.people[i]} to {network.people[j]}" for i, j in network.arcs]
    listed = f"arcs ({', '.join(arcs)})" if len(arcs) <= _MOST_ARCS else f"{len(arcs)} arcs"
    return [f"externalities only along the graph's {listed}"]


def _values(goal: Goal) -> list[str]:
    top = goal.domain.max_value
    if not isinstance(goal, TextGoal):
        size = f"whole differences up to {top} in size" if top else "real values"
        return [*([] if goal.domain.binary else [size]), *_sign(goal)]
    size = f"whole values and differences up to {top} in size" if top else "real values"
    words = ["values 0 or 1" if goal.domain.binary else size, *_sign(goal)]
    if goal.uses("weight"):
        words.append(f"whole weights from 1 to {goal.max_weight}")
    if goal.uses("impact"):
        words.append(f"whole impacts from 0 to {top}" if top else "real impacts of 0 or more")
    return words


def _sign(goal: Goal) -> list[str]:
    return ["no negative utility"] if goal.nonnegative else []


def _items(goal: Goal, items: int | None) -> str:
    if not isinstance(goal, TextGoal):
        return "any number of items" if items is None else f"at most {items} item{'s' * (items != 1)}"
    return "at least one item" if items is None else "1 item" if items == 1 else f"1 to {items} items"


def _condition(goal: Goal) -> list[str]:
    where = goal.where if isinstance(goal, TextGoal) else None
    return [] if where is None else [f"where {' '.join(where.split())}"]


def _only_where(goal: Goal) -> list[str]:
    return [f"only {clause}" for clause in _condition(goal)]
