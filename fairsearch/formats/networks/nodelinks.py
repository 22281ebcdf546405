"""Node-link JSON, as networkx and D3 write it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fairsearch.formats.networks.graphs import HYPEREDGES, Link, edge_list, link_of, stated
from fairsearch.formats.networks.ties import EdgeList
from fairsearch.model.errors import InputError, brief, inform
from fairsearch.model.values import is_list


def from_node_links(document: Mapping[str, Any]) -> EdgeList:
    if document.get("hyperedges"):
        raise InputError(HYPEREDGES)
    if document.get("links") and document.get("edges"):
        raise InputError("the network has both 'links' and 'edges': put them all under one of the two")
    nodes, edges = _objects(document, "nodes"), _objects(document, "links") or _objects(document, "edges")
    graph = document["graph"] if isinstance(document.get("graph"), Mapping) else {}
    defaults = graph["edge_default"] if isinstance(graph.get("edge_default"), Mapping) else {}
    directed = stated("directed", document.get("directed", graph.get("directed")))
    links = [link_of({**defaults, **edge}, directed) for edge in edges]
    ids = [str(node.get("id", position)) for position, node in enumerate(nodes)]
    links = _by_id(links, ids, numbered=all("id" not in node for node in nodes))
    return edge_list(zip(ids, nodes), links)


def _objects(document: Mapping[str, Any], key: str) -> list[dict[str, Any]]:
    entries = document.get(key, [])
    if not is_list(entries) or not all(isinstance(entry, Mapping) for entry in entries):
        example = '{"id": "Ann"}' if key == "nodes" else '{"source": "Ann", "target": "Bo"}'
        raise InputError(f"'{key}' must be a list of objects such as {example}")
    return [*map(dict, entries)]


def _by_id(links: list[Link], ids: list[str], numbered: bool) -> list[Link]:
    """D3 and old networkx give an edge's ends by their positions in the list of nodes."""
    ends = {end for link in links for end in (link.source, link.target)}
    strays, at = ends - {*ids}, {str(position): node for position, node in enumerate(ids)}
    if not strays or not ids:
        return links
    if strays == ends and ends <= at.keys():
        inform(f"took the links' ends for positions in the list of nodes, where 0 is {brief(ids[0])}")
        return [replace(link, source=at[link.source], target=at[link.target]) for link in links]
    if numbered or strays == ends or strays & at.keys():
        raise InputError(
            f"a link names {brief(min(strays))}, which is no node's id: give each node an 'id', and use "
            "those for every 'source' and 'target'"
        )
    return links
