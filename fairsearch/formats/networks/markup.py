"""GraphML and GEXF. networkx drops nested graphs, some defaults and attributes, and an edge's orientation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, fromstring

from fairsearch.formats.networks.graphs import (
    HYPEREDGES,
    Attributes,
    Link,
    edge_list,
    link_of,
    merged,
    number,
    require_one_graph,
    stated,
)
from fairsearch.formats.networks.ties import EdgeList
from fairsearch.formats.text import damage_reported
from fairsearch.model.errors import InputError


def from_markup(kind: str, content: bytes | str) -> EdgeList:
    """`kind` is "GraphML" or "GEXF". As bytes, XML states its own encoding."""
    with damage_reported(kind):
        root = fromstring(content)
        for element in root.iter():
            element.tag = element.tag.rpartition("}")[2]
        graphs = root.findall("graph")
        require_one_graph(len(graphs))
        nodes, links = _graphml(root) if kind == "GraphML" else _gexf(graphs[0])
    return edge_list(nodes, links)


def _graphml(root: Element) -> tuple[list[tuple[str, Attributes]], list[Link]]:
    if root.find(".//hyperedge") is not None:
        raise InputError(HYPEREDGES)
    if root.find(".//locator") is not None:
        raise InputError("a locator points to a graph in another file, which is not read: copy it in here")
    keys = {key.attrib["id"]: key for key in root.findall("key")}
    node_defaults, edge_defaults = (_graphml_defaults(keys, scope) for scope in ("node", "edge"))
    nodes = [(_id(node), node_defaults | dict(_graphml_data(node, keys))) for node in root.iter("node")]
    links = []
    for graph in root.iter("graph"):
        directed = stated("edgedefault", graph.get("edgedefault"))
        for edge in graph.findall("edge"):
            links.append(
                link_of(edge_defaults | merged([*edge.items(), *_graphml_data(edge, keys)]), directed)
            )
    if len(links) < len(root.findall(".//edge")):
        raise InputError("an edge stands outside the graph: move it directly under <graph>")
    return nodes, links


def _graphml_defaults(keys: Mapping[str, Element], scope: str) -> Attributes:
    return {
        _apart(key.get("attr.name", name)): _typed(key.get("attr.type"), default)
        for name, key in keys.items()
        if key.get("for", "all") in (scope, "all") and (default := key.findtext("default", "").strip())
    }


def _graphml_data(owner: Element, keys: Mapping[str, Element]) -> Iterator[tuple[str, Any]]:
    for child in owner:
        name = child.get("key", child.tag)
        key = keys.get(name, child)
        if key.get("yfiles.type"):  # yEd's drawing, in which only the labels matter.
            labels = (part.text or "" for part in child.iter() if part.tag in ("NodeLabel", "EdgeLabel"))
            yield from [("label", label.strip()) for label in labels if label.strip()][:1]
        elif child.tag not in ("graph", "port", "desc") and (text := "".join(child.itertext()).strip()):
            yield _apart(key.get("attr.name", name)), _typed(key.get("attr.type"), text)


def _gexf(graph: Element) -> tuple[list[tuple[str, Attributes]], list[Link]]:
    node_keys, edge_keys = (
        {key.attrib["id"]: key for key in graph.findall(f"attributes[@class='{scope}']/attribute")}
        for scope in ("node", "edge")
    )
    nodes = [
        (_id(node), dict(_gexf_values(node, node_keys)) | {"label": node.get("label")})
        for node in graph.iter("node")
    ]
    defaults = {
        _title(name, key): _typed(key.get("type"), default)
        for name, key in edge_keys.items()
        if (default := key.findtext("default", "").strip())
    }
    directed = stated("defaultedgetype", graph.get("defaultedgetype", "undirected"))
    links = [link_of(defaults | _gexf_edge(edge, edge_keys), directed) for edge in graph.iter("edge")]
    if any("weight" in link.attributes for link in links):  # The format's default, which Gephi leaves out.
        links = [replace(link, attributes={"weight": 1, **link.attributes}) for link in links]
    return nodes, links


def _gexf_edge(edge: Element, keys: Mapping[str, Element]) -> Attributes:
    own = [(name, number(value) if name == "weight" else value) for name, value in edge.items()]
    # Such as spells, which are named in a warning. The others are the edge's looks.
    rest = [(part.tag, "") for part in edge if part.tag not in ("attvalues", "color", "thickness", "shape")]
    return merged([*own, *_gexf_values(edge, keys), *rest])


def _gexf_values(owner: Element, keys: Mapping[str, Element]) -> Iterator[tuple[str, Any]]:
    for given in owner.findall("attvalues/attvalue"):
        name = given.get("for") or given.attrib["id"]
        key = keys.get(name, given)
        title = _title(name, key)
        yield title, _typed("double" if title == "weight" else key.get("type"), given.attrib["value"])
        yield from ((bound, when) for bound, when in given.items() if bound not in ("for", "id", "value"))


def _title(name: str, key: Element) -> str:
    title = key.get("title", name)
    return "weight" if title.lower() == "weight" else _apart(title)


def _id(node: Element) -> str:
    if "id" not in node.attrib:
        raise InputError("each node needs an id")
    return node.attrib["id"]


def _apart(name: str) -> str:
    """An attribute of the user's is not one of the edge's ends, whatever it is called."""
    return f"{name} (data)" if name in ("source", "target") else name


def _typed(kind: str | None, text: str) -> float | str:
    return number(text) if kind in ("float", "double") else text
