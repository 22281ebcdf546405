"""What the formats with a list of nodes and a list of edges have in common."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from fairsearch.formats.networks.ties import (
    Edge,
    EdgeList,
    attribute,
    direction,
    is_relation,
    with_attributes,
)
from fairsearch.model.errors import InputError, brief, some, warn

Attributes = dict[str, Any]

HYPEREDGES = "a hyperedge ties more than two nodes, and is not read: write an edge for each pair"


@dataclass(frozen=True)
class Link:
    """An edge between two nodes' ids. `directed` is what its graph says, which an attribute may overrule."""

    source: str
    target: str
    attributes: Mapping[str, Any]
    directed: bool | None


def edge_list(nodes: Iterable[tuple[str, Attributes]], links: list[Link]) -> EdgeList:
    """From each node's id and attributes, and the edges."""
    declared: dict[str, Attributes] = {}
    for node, attributes in nodes:
        if declared.setdefault(node, attributes) != attributes:
            raise InputError(f"two nodes have the id {brief(node)}: give each its own")
    strays = {
        end: Attributes() for link in links for end in (link.source, link.target) if end not in declared
    }
    if strays and declared:
        warn(f"added {some([*strays], 'node')} that only the edges name; if that is a slip, mend the edges")
    names = _names(declared | strays)
    return EdgeList(with_attributes(_edge(link, names) for link in links), [*names.values()])


def require_one_graph(count: int) -> None:
    """Several may be parts of one network, or one network at several times."""
    if count != 1:
        advice = ": save each in a file of its own, or put all the edges in one graph" * bool(count)
        raise InputError(f"the file holds {count} graphs{advice}")


def link_of(attributes: Attributes, directed: bool | None) -> Link:
    """The edge whose ends are among its attributes."""
    rest = dict(attributes)
    source, target = rest.pop("source", None), rest.pop("target", None)
    if any(end is None or isinstance(end, Mapping | list) for end in (source, target)):
        raise InputError("each edge needs a 'source' and a 'target', which are the ids of two nodes")
    return Link(str(source), str(target), rest, directed)


def merged(pairs: Iterable[tuple[str, Any]]) -> Attributes:
    """Attributes from their names and values. One that bears on a tie may not have two values."""
    attributes: Attributes = {}
    for name, value in pairs:
        earlier = attributes.setdefault(name, value)
        bears = attribute(name) in ("weight", "value", "sign", "relation") or name in ("source", "target")
        if earlier != value and (bears or is_relation(value) or is_relation(earlier)):
            raise InputError(
                f"an edge has both {brief(earlier)} and {brief(value)} for {brief(name)}: keep one of them "
                "or, if it changes over time, save the ties of one moment"
            )
    return attributes


def stated(name: str, value: object) -> bool | None:
    """Whether a graph's attribute with this name calls its edges one-way."""
    one_way = direction("directed", str(value))
    if one_way is None and value is not None:
        raise InputError(f"{name} must say whether the edges are directed, but is {brief(value)}")
    return one_way


def number(text: str) -> float | str:
    """A binary float's text, whose digits past the shortest form are noise. Anything else stays as it is."""
    try:
        return float(text)
    except ValueError:
        return text


def _edge(link: Link, names: Mapping[str, str]) -> tuple[Edge, Attributes]:
    source, target, directed = names[link.source], names[link.target], link.directed
    rest = {}
    for key, value in link.attributes.items():
        one_way = direction(key, str(value)) if str(key).lower() in ("directed", "type") else None
        if one_way is None:
            rest[key] = value
        else:
            directed = one_way
    return Edge(f"edge {brief(source)} to {brief(target)}", source, target, directed=directed), rest


def _names(nodes: Mapping[str, Attributes]) -> dict[str, str]:
    """Gephi and igraph keep a node's name apart from its id."""
    unused = []
    for key in ("label", "Label", "name"):
        names = {node: "" if own.get(key) is None else str(own[key]).strip() for node, own in nodes.items()}
        if all(names.values()) and len({*names.values()}) == len(names):
            return names
        if any(name not in ("", node) for node, name in names.items()):
            unused.append(key)
    if unused:
        warn(f"named the nodes by their ids, since not every node has a {brief(unused[0])} of its own")
    return {node: node for node in nodes}
