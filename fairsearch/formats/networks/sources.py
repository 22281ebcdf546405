"""Networks from files, networkx graphs, data frames and lists of edges."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from fairsearch.formats.networks.gml import from_gml
from fairsearch.formats.networks.lines import COMMENT, from_text
from fairsearch.formats.networks.markup import from_markup
from fairsearch.formats.networks.nodelinks import from_node_links
from fairsearch.formats.networks.pajek import from_pajek
from fairsearch.formats.networks.rows import Stated, from_rows
from fairsearch.formats.networks.ties import Edge, EdgeList, Network, tied, with_attributes
from fairsearch.formats.tables.frames import frame_grid
from fairsearch.formats.tables.reading import Reading
from fairsearch.formats.text import decode, is_path, located, parse_json, read_bytes, suffix
from fairsearch.model.errors import InputError, brief, inform, some, warn
from fairsearch.model.values import is_list
from fairsearch.runtime.files import PathLike

# Each "# name" is a node, and the lines below it are its neighbours with their weights.
_LGL = re.compile(r"(?:# \S+\n(?:[^\W\d][^\s,;]*(?: [-+.\de]*\d)?\n)+){2,}")


def load_network(graph: Any, directed: bool | None = None) -> Network:
    """`directed` overrules what the source says of its ties' direction."""
    if directed is not None and not isinstance(directed, bool):
        raise InputError(f"directed must be true or false, not {brief(directed)}")
    if not is_path(graph):
        return tied(_from_object(graph), directed)
    with located(graph):
        network = tied(_from_file(graph), directed)
    if not network.ties:
        warn(f"{graph} holds no ties")
    mutual = sum(network.ties.get(arc[::-1]) == weight for arc, weight in network.ties.items())
    inform(
        f"read {graph} as a network of {some(network.people, 'node')}; ties: {mutual // 2:,} mutual, "
        f"{len(network.ties) - mutual:,} one-way"
    )
    return network


def _from_object(graph: Any) -> EdgeList:
    if hasattr(graph, "is_directed") and hasattr(graph, "nodes"):
        return _from_networkx(graph)
    if type(graph).__module__.startswith("networkx") and "Edge" in type(graph).__name__:
        return _from_view(graph)
    if isinstance(graph, Mapping) and ("links" in graph or "edges" in graph):
        return from_node_links(graph)
    if frame := frame_grid(graph, Reading()):
        return from_rows(frame[0], Stated())
    if isinstance(graph, Mapping | bytes) or not isinstance(graph, Iterable):
        raise InputError(f"graph: expected a networkx graph, a list of edges or a path, found {brief(graph)}")
    if isinstance(graph, np.ndarray) and graph.shape == (3, 3) and not graph.diagonal().any():
        raise InputError(
            "graph: this may be a matrix of ties; pass networkx.from_numpy_array of it, or a list"
        )
    return _from_tuples(sorted(graph, key=str) if isinstance(graph, set) else list(graph), None)


def _from_view(view: Any) -> EdgeList:
    """A networkx graph's `edges`, called or not. Only its class tells whether the graph is directed."""
    directed = type(view).__name__.startswith(("Out", "In"))
    if isinstance(view, Mapping):
        view = view.data()  # type: ignore[attr-defined]
    keyed = getattr(view, "keys", False)
    return _from_tuples([(*edge[:2], *edge[2 + keyed :]) for edge in view], directed)


def _from_tuples(tuples: list[Any], directed: bool | None) -> EdgeList:
    edges, keys = [], 0
    earlier: Counter[tuple[str, str]] = Counter()
    for number, edge in enumerate(tuples, 1):
        place = f"edge {number}"
        if not is_list(edge) or len(edge) not in (2, 3):
            raise InputError(f"{place}: expected two names, then perhaps friend, rival or a weight")
        pair, third = (_name(edge[0]), _name(edge[1])), edge[2] if len(edge) == 3 else {}
        keys += isinstance(third, int) and third == earlier[pair]
        earlier[pair] += 1
        attributes = third if isinstance(third, Mapping) else {"weight": third}
        edges.append((Edge(place, *pair, directed=directed), attributes))
    if edges and keys == len(edges) and directed is None:
        warn("the edges' third parts were read as weights, but may be a multigraph's keys: pass the graph")
    return EdgeList(with_attributes(edges))


def _name(node: Any) -> str:
    """An array with weights holds its nodes' numbers as floats."""
    return str(node).removesuffix(".0") if isinstance(node, float | np.floating) else str(node)


def _from_networkx(graph: Any) -> EdgeList:
    defaults, directed = graph.graph.get("edge_default", {}), graph.is_directed()
    edges = (
        (Edge(f"edge {brief(a)} to {brief(b)}", str(a), str(b), directed=directed), defaults | data)
        for a, b, data in graph.edges(data=True)
    )
    return EdgeList(with_attributes(edges), [*map(str, graph.nodes)])


def _from_file(path: PathLike) -> EdgeList:
    content = read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from fairsearch.formats.workbooks import xlsx_grid

        return from_rows(xlsx_grid(content, None, flags=False), Stated(spreadsheet=True))
    if re.search(rb"<(graphml|gexf)\b", content[:4096]):
        return from_markup("GraphML" if b"<graphml" in content[:4096] else "GEXF", content)
    text = decode(content)
    head = COMMENT.sub("", text[:8192]).lstrip()
    if head.startswith("<") and (root := re.search(r"<(?:\w+:)?(graphml|gexf)\b", text)):
        return from_markup("GraphML" if root[1] == "graphml" else "GEXF", text)
    if re.search(r"(?m)^\s*graph\s*\[", head):
        return from_gml(text)
    if re.match(r"(?i)\*(network|vertices)", head):
        return from_pajek(text)
    if head.startswith(("{", "[")):
        return _from_object(parse_json(text))
    if head.startswith("<") or re.match(r"(strict )?(di)?graph\b[^\n]*\s*\{|(?i:dl\s+n\b|nodedef>)", head):
        raise InputError("this format is not read: save the network as an edge list, GraphML, GML or GEXF")
    if suffix(path) in (".adjlist", ".lgl") or _LGL.fullmatch(text.rstrip() + "\n"):
        raise InputError(
            "an adjacency list, such as LGL, is not read: save the network as an edge list, GraphML or GML"
        )
    return from_text(text)
