"""Externalities from a social network of friends and rivals."""

import re
from fractions import Fraction
from typing import Any

import numpy as np

from fairsearch.core.errors import InputError, brief
from fairsearch.core.instance import Instance
from fairsearch.core.limits import require_fit
from fairsearch.core.numbers import Exact
from fairsearch.core.tables import exact_at, is_list
from fairsearch.formats.grid import text_grid
from fairsearch.formats.text import decode, is_path, located, read_bytes

Ties = dict[tuple[str, str], Exact]

_RELATIONS = {"friend": Fraction(1, 2), "rival": Fraction(-1, 2)}
_HEADERS = (["source", "target"], ["from", "to"])
_RIVAL_SHARE = 0.25


def read_network(graph: Any) -> tuple[list[str], Ties]:
    """The people and each tie's weight, from a networkx graph, a list of edges or an edge list's path."""
    if is_path(graph):
        with located(graph):
            return _from_edges(_edge_lines(decode(read_bytes(graph))), [], directed=False)
    if hasattr(graph, "is_directed"):
        edges = [
            (f"edge {brief(a)} to {brief(b)}", [a, b, _weight_of(data)])
            for a, b, data in graph.edges(data=True)
        ]
        return _from_edges(edges, list(map(str, graph.nodes)), graph.is_directed())
    if not is_list(graph):
        raise InputError(f"graph: expected a networkx graph, a list of edges or a path, found {brief(graph)}")
    return _from_edges([(f"edge {k}", edge) for k, edge in enumerate(graph, 1)], [], directed=False)


def _weight_of(attributes: dict[str, Any]) -> Any:
    if "sign" in attributes and "weight" not in attributes:
        return "rival" if exact_at("sign", attributes["sign"]) < 0 else "friend"
    return attributes.get("weight", attributes.get("relation", "friend"))


def _edge_lines(text: str) -> list[tuple[str, Any]]:
    text = re.sub(r"(?m)^\s*?#.*$", "", text)
    if re.search("[,;\t]", text):
        grid = text_grid(text)[0]
    else:
        grid = [(number, line.split()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    if grid and [cell.lower() for cell in grid[0][1][:2]] in _HEADERS:
        grid = grid[1:]
    return [(f"line {number}", cells) for number, cells in grid]


def _from_edges(edges: list[tuple[str, Any]], people: list[str], directed: bool) -> tuple[list[str], Ties]:
    ties: Ties = {}
    for place, edge in edges:
        if not is_list(edge) or len(edge) not in (2, 3):
            raise InputError(f"{place}: expected two names, then perhaps friend, rival or a weight")
        a, b, label = str(edge[0]), str(edge[1]), edge[2] if len(edge) == 3 else "friend"
        weight = _RELATIONS.get(str(label).lower()) or exact_at(place, label)
        if a == b:
            raise InputError(f"{place}: {brief(a)} is tied to itself")
        for pair in [(a, b)] if directed else [(a, b), (b, a)]:
            if ties.setdefault(pair, weight) != weight:
                raise InputError(f"{place}: {brief(a)} and {brief(b)} already have a tie of another weight")
    return list(dict.fromkeys([*people, *(name for pair in ties for name in pair)])), ties


def random_network(people: tuple[str, ...], generator: np.random.Generator) -> Ties:
    """A Watts-Strogatz small world of mean degree four, in which a quarter of the ties are rivalries."""
    import networkx

    graph = networkx.watts_strogatz_graph(
        len(people), min(4, len(people)), 0.2, int(generator.integers(2**32))
    )
    labels = ["rival" if draw < _RIVAL_SHARE else "friend" for draw in generator.random(len(graph.edges))]
    return read_network([(people[a], people[b], label) for (a, b), label in zip(graph.edges, labels)])[1]


def with_externalities(base: Instance, ties: Ties) -> Instance:
    """V_i(j, x) is the weight of the tie from i to j, times i's own value for x."""
    place = {name: i for i, name in enumerate(base.agents)}
    require_fit(len(place), len(base.items))
    if unknown := {name for pair in ties for name in pair} - place.keys():
        raise InputError(f"graph: {brief(min(unknown))} is not an agent of the instance")
    own, zeros = base.values, [0] * len(base.items)
    values = [[row if i == j else zeros for j in range(len(place))] for i, row in enumerate(own)]
    for (a, b), weight in ties.items():
        values[place[a]][place[b]] = [weight * value for value in own[place[a]]]
    return base._with(values, "externalities")
