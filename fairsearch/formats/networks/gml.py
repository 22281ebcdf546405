"""GML. networkx splits a number such as 5e-05 in two, and forgets an undirected edge's orientation."""

import html
import re
from typing import Any

from fairsearch.formats.networks.graphs import edge_list, link_of, merged, number, require_one_graph, stated
from fairsearch.formats.networks.ties import EdgeList
from fairsearch.model.errors import InputError, brief
from fairsearch.verifier.files import MAX_NESTING

_TOKEN = re.compile(r'"[^"]*"|#.*|[^\s"\[\]]+|\S')
_KEY = re.compile(r"[^\W\d]\w*")


class _Block(list[tuple[str, Any]]):
    """The keys and values between two brackets. A key may come many times."""

    def blocks(self, name: str) -> list["_Block"]:
        found = [value for key, value in self if key == name]
        if not all(isinstance(value, _Block) for value in found):
            raise InputError(f"not a readable GML file: {brief(name)} must be followed by [")
        return found


def from_gml(text: str) -> EdgeList:
    whole = _parsed(text)
    graphs = whole.blocks("graph")
    require_one_graph(len(graphs))
    graph = graphs[0]
    nodes, edges = graph.blocks("node"), graph.blocks("edge")
    inner = [value for block in (graph, *nodes, *edges) for key, value in block if key == "graph"]
    if any(isinstance(value, _Block) for value in inner) or any(b.blocks("edge") for b in (whole, *nodes)):
        raise InputError("GML is read as one flat graph: move every node and edge directly into it")
    if not all("id" in dict(node) for node in nodes):
        raise InputError("each node needs an id")
    directed = stated("directed", dict(graph).get("directed", 0))
    return edge_list(
        ((str(node["id"]), node) for node in map(dict, nodes)),
        [link_of(merged(edge), directed) for edge in edges],
    )


def _parsed(text: str) -> _Block:
    open_blocks, key = [_Block()], None
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token.startswith("#"):
            continue
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and _KEY.fullmatch(token):
            key = token.lower() if token.lower() in ("node", "edge", "directed") else token
        elif key is not None and token not in ("]", '"'):
            value = _Block() if token == "[" else _value(token)
            open_blocks[-1].append((key, value))
            if isinstance(value, _Block):
                open_blocks.append(value)
            if len(open_blocks) > MAX_NESTING:
                raise InputError(f"the GML is nested past the limit of {MAX_NESTING} levels")
            key = None
        else:
            line, due = text.count("\n", 0, match.start()) + 1, "a value" if key else "a key"
            raise InputError(f"not a readable GML file: line {line}: expected {due}, found {brief(token)}")
    if key or len(open_blocks) > 1:
        raise InputError("not a readable GML file: it is cut short, or a ] is missing")
    return open_blocks[0]


def _value(token: str) -> Any:
    if token.startswith('"'):
        return re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), token[1:-1])
    return int(token) if re.fullmatch(r"[+-]?\d{1,4000}", token) else number(token)
