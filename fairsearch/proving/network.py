"""Who may affect whom, in a search or a proof."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError, some
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import externality_arcs

Arc = tuple[int, int]

_SHAPES: dict[str, Callable[[int], list[Arc]]] = {
    "none": lambda n: [],
    "star": lambda n: [(i, 0) for i in range(1, n)],
    "path": lambda n: [(i, i + 1) for i in range(n - 1)],
    "cycle": lambda n: [(i, (i + 1) % n) for i in range(n) if n > 1],
}


@dataclass(frozen=True)
class Network:
    """V_i(j, x) is 0 unless j is i or (i, j) is one of the `arcs`."""

    people: tuple[str, ...]
    arcs: tuple[Arc, ...]
    shape: str | None = None  # What it is called, if it is one of the built-in shapes.

    @classmethod
    def named(cls, graph: Any, agents: int | None, directed: bool | None) -> "Network":
        """One of the shapes for so many agents, or anything that `read_network` reads.

        A shape's arcs run one way, unless `directed` is false.
        """
        if isinstance(graph, str) and graph in _SHAPES:
            if agents is None:
                raise InputError(f"the graph {graph} needs a number of agents")
            arcs = _SHAPES[graph](agents)
            arcs += [(j, i) for i, j in arcs if directed is False]
            shape = f"{'un' * (directed is False)}directed {graph}"
            return cls(tuple(f"a{i + 1}" for i in range(agents)), tuple(sorted(set(arcs))), shape)
        from fairsearch.constructions.networks import read_network

        people, ties = read_network(graph, directed)
        if all(name.isascii() and name.isdigit() for name in people):
            people = sorted(people, key=lambda name: (len(name), name))
        if not people or len(people) > (agents or len(people)):
            raise InputError(f"graph: it has {len(people)} agents{f', not {agents}' if agents else ''}")
        unused = (name for k in range(2 * (agents or 0)) if (name := f"a{k + 1}") not in people)
        people = [*people, *(next(unused) for _ in range(len(people), agents or 0))]
        place = {name: i for i, name in enumerate(people)}
        return cls(tuple(people), tuple(sorted((place[a], place[b]) for a, b in ties)))

    @classmethod
    def around(cls, instance: Instance, graph: Any, directed: bool | None) -> "Network":
        """The graph for this instance's agents. A file goes by their names, and a shape by any order."""
        n, used = len(instance.agents), externality_arcs(instance)
        if not (isinstance(graph, str) and graph in _SHAPES):
            network = cls.named(graph, None, directed)
            if not set(network.people) & set(instance.agents):
                raise InputError(
                    f"graph: it has {some(network.people, 'agent')}, and the instance has none of that name"
                )
            return network
        shape = cls.named(graph, n, directed)
        if directed is False:
            used |= {(j, i) for i, j in used}
        for order in (list(range(n)), _hub_first(n, used), _along_paths(n, used)):
            if used <= {(order[i], order[j]) for i, j in shape.arcs}:
                return replace(shape, people=tuple(instance.agents[i] for i in order))
        return replace(shape, people=instance.agents)

    def unaffected(self, agents: Sequence[str]) -> Array:
        """`[i, j]`, for these agents: whether V_i(j, x) must be 0."""
        arcs = {(self.people[i], self.people[j]) for i, j in self.arcs}
        return np.array([[a != b and (a, b) not in arcs for b in agents] for a in agents])

    def instance(self, tensor: Array, copies: Any) -> Instance:
        """From differences that the network allows."""
        unaffected = self.unaffected(self.people)
        values = utilities_for(tensor, unaffected)
        if values[unaffected].any():
            raise RuntimeError("internal error: a search left its graph")
        return Instance(values, model="externalities", agents=self.people, copies=copies)


def utilities_for(differences: Array, unaffected: Array | None) -> Array:
    """Values V with these differences. Towards one who does not affect i, they are i's own values.

    Where all may affect i, its values are the least that are 0 or more.
    """
    if unaffected is None:
        unaffected = np.zeros(differences.shape[:2], bool)
    own = [
        rows[apart][0] if apart.any() else rows.max(axis=0) for rows, apart in zip(differences, unaffected)
    ]
    return np.array(own, dtype=object).reshape(len(own), 1, -1) - differences


def _hub_first(agents: int, arcs: set[Arc]) -> list[int]:
    arcs_into = Counter(j for _, j in arcs)
    return sorted(range(agents), key=lambda i: -arcs_into[i])


def _along_paths(agents: int, arcs: set[Arc]) -> list[int]:
    """If the arcs form paths or a ring, an order in which each arc joins neighbours."""
    arcs_into, after = Counter(j for _, j in arcs), defaultdict(list)
    for i, j in sorted(arcs):
        after[i].append(j)
    order: dict[int, None] = {}
    for agent in sorted(range(agents), key=arcs_into.__getitem__):
        while agent not in order:
            order[agent] = None
            agent = next((j for j in after[agent] if j not in order), agent)
    return list(order)
