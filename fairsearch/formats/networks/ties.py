"""A network of people and directed ties, from edges however they were given."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from fairsearch.formats.tables.cells import MISSING_NAMES
from fairsearch.formats.tables.headings import role, words
from fairsearch.model.errors import InputError, brief, some, warn
from fairsearch.model.numbers import Exact
from fairsearch.model.values import exact_at

Ties = dict[tuple[str, str], Exact]

FRIEND = Fraction(1, 2)

_FRIENDS = "friend friends friendship ally allies positive pos trust like likes + freund ami amigo"
_RIVALS = """rival rivals rivalry enemy enemies foe foes negative neg distrust dislike dislikes -
    rivale feind ennemi enemigo"""
_RELATIONS = dict.fromkeys(_FRIENDS.split(), FRIEND) | dict.fromkeys(_RIVALS.split(), -FRIEND)
_DIRECTIONS = {"directed": True, "undirected": False, "mutual": False}
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_ATTRIBUTES = {
    "weight": "weight weights w wt strength gewicht poids peso вес",
    "sign": "sign signs polarity sentiment vorzeichen signe signo",
    "relation": "relation relationship beziehung relacion",
    "time": "ts unixts unixtime epoch year",
    "id": "key",
}


@dataclass(frozen=True)
class Edge:
    """`directed` is None where the source does not say. Of two edges for one tie, the later `time` wins."""

    place: str
    source: str
    target: str
    weight: Exact = FRIEND
    directed: bool | None = None
    time: Exact | None = None


@dataclass(frozen=True)
class EdgeList:
    """`people` may have some without a tie. `first` is the first node's number, if the format fixes it."""

    edges: list[Edge]
    people: Sequence[str] = field(default_factory=list)
    first: int | None = None


@dataclass(frozen=True)
class Network:
    """`ties[a, b]` is the weight of the tie from a to b. A mutual tie is there twice."""

    people: list[str]
    ties: Ties
    first: int | None = None


def attribute(heading: object) -> str | None:
    """What a column or an edge's attribute holds, by its name: weight, sign, relation, time or id."""
    parts = words(str(heading))
    own = next((kind for kind, names in _ATTRIBUTES.items() if set(parts) & set(names.split())), None)
    return own or {"value": "value", "time": "time", "id": "id"}.get(role(str(heading)) or "")


def is_relation(value: object) -> bool:
    return str(value).lower() in _RELATIONS


def names_rivals(heading: str) -> bool:
    return any(_RELATIONS.get(word, 0) < 0 for word in words(heading))


def direction(heading: str, cell: str) -> bool | None:
    """Whether the cell calls its tie one-way, if it speaks of that."""
    return (_DIRECTIONS | _TRUTHS if heading.lower() == "directed" else _DIRECTIONS).get(cell.lower())


def weight_at(place: str, value: object) -> Exact:
    if is_relation(value):
        return _RELATIONS[str(value).lower()]
    try:
        return exact_at(place, value)
    except InputError as error:
        raise InputError(f"{error}: expected friend, rival or a weight") from None


def signed(place: str, weight: Exact | None, sign: Exact | None) -> Exact:
    """The weight, under the sign or the relation that stands beside it."""
    if weight is None or sign is None:
        return weight if weight is not None else FRIEND if sign is None else sign
    if sign == 0:
        return 0
    if sign > 0 > weight:
        raise InputError(f"{place}: the weight is negative, but the sign or relation is positive")
    return -weight if sign < 0 < weight else weight


def doubt_weights(unweighted: list[str], unsigned: list[str]) -> None:
    """Of the places of ties that lack the weight that others have, and of those with the sign 0."""
    if unweighted:
        warn(f"{unweighted[0]} has no weight, though others have; such a tie gets the weight 1/2")
    if unsigned:
        warn(f"{unsigned[0]} has the sign 0; such a tie gets the weight 0, so write -1 if it marks rivals")


def with_attributes(edges: Iterable[tuple[Edge, Mapping[Any, Any]]]) -> list[Edge]:
    """Edges weighted by their attributes, as networkx holds them. A sign alone makes a friend or a rival."""
    weighted, ignored, unweighted, unsigned = [], set(), [], []
    sized = worded = False
    for edge, given in edges:
        attributes = {key: value for key, value in given.items() if value is not None}
        kinds = {key: "relation" if is_relation(v) else attribute(key) for key, v in attributes.items()}
        keys = {kind: key for key, kind in sorted(kinds.items(), key=lambda pair: pair[0] == pair[1])}
        size = keys.get("weight", keys.get("value"))
        mood = keys.get("sign", keys.get("relation"))
        weight, sign = (
            None if key is None else weight_at(edge.place, attributes[key]) for key in (size, mood)
        )
        if sign:
            sign = -FRIEND if sign < 0 else FRIEND
        sized, worded = sized or weight is not None, worded or (weight is None and "relation" in keys)
        unweighted += [edge.place] * (weight is None)
        unsigned += [edge.place] * (sign == 0 and weight != 0)
        ignored |= {str(key) for key, kind in kinds.items() if key not in (size, mood) and kind != "id"}
        weighted.append(replace(edge, weight=signed(edge.place, weight, sign)))
    # Among friends and rivals, a bare tie is a friend.
    doubt_weights(unweighted if sized and not worded else [], unsigned)
    if ignored:
        warn(
            f"ignored the edges' {some(sorted(ignored), 'attribute')}; a tie takes a weight, sign or relation"
        )
    return weighted


def tied(listed: EdgeList, directed: bool | None) -> Network:
    """Edges of no stated direction hold both ways, unless some pair's two directions differ."""
    ends = (name for edge in listed.edges for name in (edge.source, edge.target))
    people = list(dict.fromkeys([*listed.people, *ends]))
    _doubt_names(people)
    edges = [edge for edge in listed.edges if edge.source != edge.target]
    if loops := [edge.source for edge in listed.edges if edge.source == edge.target]:
        warn(f"left out the ties of {some(list(dict.fromkeys(loops)), 'agent')} to themselves")
    usual = directed is None and _seems_directed([edge for edge in edges if edge.directed is None])
    chosen: dict[tuple[str, str], Edge] = {}
    replaced = 0
    for edge in edges:
        pair = edge.source, edge.target
        one_way = next(said for said in (directed, edge.directed, usual) if said is not None)
        for arc in [pair] if one_way else [pair, pair[::-1]]:
            earlier = chosen.setdefault(arc, edge)
            if earlier.weight == edge.weight and (edge.time is None or earlier.time is None):
                continue
            if earlier.weight != edge.weight:
                if edge.time is None or earlier.time is None or edge.time == earlier.time:
                    raise InputError(
                        f"{edge.place}: {brief(pair[0])} and {brief(pair[1])} already have a tie of another "
                        f"weight, from {earlier.place}: keep one edge, with the weight that counts"
                    )
                replaced += arc == pair
            chosen[arc] = max(earlier, edge, key=lambda candidate: candidate.time or 0)
    if replaced:
        warn(f"kept the latest weight of each tie that changes over time, and left out {replaced:,} more")
    _doubt_repeats(edges)
    return Network(people, {arc: edge.weight for arc, edge in chosen.items()}, listed.first)


def _doubt_repeats(edges: list[Edge]) -> None:
    """Parallel edges often stand for a stronger tie."""
    seen = set()
    for edge in edges:
        if (key := (edge.source, edge.target, edge.time)) in seen:
            warn(
                f"{edge.place} repeats a tie, and a repeated tie counts once; if it is meant to be stronger, "
                "write one edge with the whole weight"
            )
            return
        seen.add(key)


def _doubt_names(people: list[str]) -> None:
    if missing := MISSING_NAMES.intersection(people):
        warn(f"took {brief(min(missing))} for a node; if it marks a missing name, remove its ties")
    first: dict[str, str] = {}
    for name in people:
        if (earlier := first.setdefault(name.casefold(), name)) != name and len(name) > 1:
            warn(f"took {brief(earlier)} and {brief(name)} for two nodes; if they are one, spell them alike")
            return


def _seems_directed(edges: list[Edge]) -> bool:
    weights = {(edge.source, edge.target): edge.weight for edge in edges}
    returned = [(a, b) for a, b in weights if (b, a) in weights]
    for a, b in returned:
        if weights[a, b] != weights[b, a]:
            warn(
                f"read every tie as one-way, since the ties between {brief(a)} and {brief(b)} differ; "
                "--directed confirms it"
            )
            return True
    if 0 < len(returned) < len(weights):
        warn("read every tie as mutual, but only some are listed both ways: say --directed or --undirected")
    return False
