"""Gives every expression a kind, and refuses what mixes kinds, whether or not it would ever be evaluated.

Agents, holders and items are equal or not, and nothing else, and a collection has no first element. So a
text cannot tell two copies apart, and means the same however agents and items are numbered.
"""

import ast
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..reading import Rejected
from . import remedies
from .syntax import Function, Source

NUMBER, TRUTH, AGENT, HOLDER, ITEM, ALLOCATION = "number", "truth", "agent", "holder", "item", "allocation"
ANY = "anything"  # A parameter of a function that nothing calls.
MANY = "collection of "
_MAX_NODES = 100_000

# Each order as <=: whether the sides change places, and whether the answer is negated.
_ORDERS = {ast.LtE: (False, False), ast.GtE: (True, False), ast.Gt: (False, True), ast.Lt: (True, True)}


@dataclass(frozen=True, eq=False)
class Node:
    """`for` binds the name `data` in its last two arguments, a condition and a collection."""

    op: str
    kind: str
    place: str
    args: tuple["Node", ...] = ()
    data: Any = None

    @cached_property
    def free(self) -> dict[str, str]:
        """The variables that it mentions, with their kinds."""
        if self.op == "variable":
            return {self.data: self.kind}
        bound = [self.data if self.op == "for" and place else None for place in range(len(self.args))]
        return {
            name: kind for arg, own in zip(self.args, bound) for name, kind in arg.free.items() if name != own
        }


class Builder:
    """Makes nodes at the current line of the current text, from parts whose kinds fit."""

    def __init__(self) -> None:
        self.mixed: str | None = None  # Where an agent first stands for a holder, which groups do not allow.
        self._nodes, self._line = 0, 1
        self._calling: list[tuple[Source, Function | None]] = []

    def _refuse(self, cause: str, remedy: str = "") -> Rejected:
        return self._calling[-1][0].mistake(self._line, f"{cause}; {remedy}" if remedy else cause)

    def _node(self, op: str, kind: str, *args: Node, data: Any = None) -> Node:
        self._nodes += 1
        if self._nodes > _MAX_NODES:
            raise self._refuse("the functions are called in too many ways")
        return Node(op, kind, self._calling[-1][0].place(self._line), args, data)

    def _as(self, kind: str, node: Node, what: str, remedy: str = "") -> Node:
        """The node, where this kind is due. A truth counts as 0 or 1."""
        if kind != node.kind and {kind.split()[-1], node.kind.split()[-1]} == {AGENT, HOLDER}:
            self.mixed = self.mixed or node.place
        wanted, found = (each.replace(HOLDER, AGENT).replace(TRUTH, NUMBER) for each in (kind, node.kind))
        if (wanted != found or (kind, node.kind) == (TRUTH, NUMBER)) and ANY not in kind + found:
            opaque = "; agents and items are only equal or not" * (kind == NUMBER and found in (AGENT, ITEM))
            remedy = remedy or remedies.KINDS.get((wanted, found), "")
            raise self._refuse(f"{what} must be {_a(kind)}, not {_a(node.kind)}{opaque}", remedy)
        return node

    def _truth(self, node: Node) -> Node:
        """As in Python, 0 and an empty collection are false."""
        if node.kind.startswith(MANY):
            return self._loop("any", TRUTH, node, lambda _: self._node("constant", TRUTH, data=True))
        if node.kind == NUMBER:
            return self._node("not", TRUTH, self._equal(node, self._node("constant", NUMBER, data=0)))
        return self._as(TRUTH, node, "a condition")

    def _element(self, collection: Node) -> str:
        if collection.kind != ANY and not collection.kind.startswith(MANY):
            remedy = remedies.BUNDLES * (collection.kind in (ALLOCATION, HOLDER))
            raise self._refuse(f"a collection is needed here, not {_a(collection.kind)}", remedy)
        return collection.kind.removeprefix(MANY)

    def _loop(self, op: str, kind: str, collection: Node, body: Callable[[Node], Node]) -> Node:
        """`op(body(e) for e in collection)`, with a name for e that no text can have."""
        element = self._node("variable", self._element(collection), data=str(self._nodes))
        true, each = self._node("constant", TRUTH, data=True), self._node("list", MANY + kind, body(element))
        return self._node(op, kind, self._node("for", each.kind, collection, true, each, data=element.data))

    def _junction(self, conjunction: bool, parts: list[Node]) -> Node:
        if len(parts) == 1:
            return parts[0]
        if len({part.kind for part in parts}) > 1:
            parts = [self._truth(part) if part.kind.startswith(MANY) else part for part in parts]
        if all(part.kind == TRUTH for part in parts):
            return self._node(
                "all" if conjunction else "any", TRUTH, self._node("list", MANY + TRUTH, *parts)
            )
        result = parts[-1]  # As in Python, `len(S) or 1` is a number.
        for part in reversed(parts[:-1]):
            result = self._choice(self._truth(part), *((result, part) if conjunction else (part, result)))
        return result

    def _choice(self, condition: Node, yes: Node, no: Node) -> Node:
        kind = no.kind if TRUTH in yes.kind or ANY in yes.kind else yes.kind
        return self._node("if", kind, condition, *(self._as(kind, side, "each branch") for side in (yes, no)))

    def _comparison(self, operator: ast.cmpop, left: Node, right: Node) -> Node:
        if type(operator) in _ORDERS:
            swapped, negated = _ORDERS[type(operator)]
            sides = [self._as(NUMBER, side, "what is ordered") for side in (left, right)]
            node = self._node("<=", TRUTH, *(reversed(sides) if swapped else sides))
        elif isinstance(operator, ast.In | ast.NotIn):
            node = self._loop("any", TRUTH, right, lambda element: self._equal(left, element))
            negated = isinstance(operator, ast.NotIn)
        else:
            node, negated = self._equal(left, right), isinstance(operator, ast.NotEq)
        return self._node("not", TRUTH, node) if negated else node

    def _equal(self, left: Node, right: Node) -> Node:
        self._as(NUMBER if left.kind == TRUTH else left.kind, right, f"what is compared with {_a(left.kind)}")
        if not left.kind.startswith(MANY):
            return self._node("==", TRUTH, left, right)
        if left.kind not in (MANY + ITEM, MANY + ANY):
            raise self._refuse(
                "collections have no order, and only those of items can be compared", remedies.ALIKE
            )

        def alike(x: Node) -> Node:
            counts = (self._loop("sum", NUMBER, side, lambda y: self._equal(x, y)) for side in (left, right))
            return self._equal(*counts)

        return self._loop("all", TRUTH, self._node("items", MANY + ITEM), alike)

    def _aggregate(self, name: str, collection: Node, default: list[Node]) -> Node:
        element = self._node("unused", self._element(collection))
        if name == "subsets":
            return self._node(name, MANY + MANY + element.kind, collection)
        if name == "len":
            return self._loop("sum", NUMBER, collection, lambda _: self._node("constant", NUMBER, data=1))
        if name in ("all", "any"):
            plain = element.kind == TRUTH
            return (
                self._node(name, TRUTH, collection)
                if plain
                else self._loop(name, TRUTH, collection, self._truth)
            )
        for each in (element, *default):
            self._as(NUMBER, each, f"what {name} takes")
        return self._node(name, NUMBER, collection, *default)


def _a(kind: str) -> str:
    if kind.startswith(MANY):
        return f"a {MANY}{kind.removeprefix(MANY).split()[0]}s"
    return "true or false" if kind == TRUTH else f"{'an' if kind[0] in 'ai' else 'a'} {kind}"
