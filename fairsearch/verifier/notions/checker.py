"""From the functions of a text to nodes with kinds. Every name is a word, a variable or a function."""

import ast
from collections.abc import Callable
from typing import Any

from ..reading import Rejected, number
from . import remedies
from .kinds import AGENT, ALLOCATION, ANY, HOLDER, ITEM, MANY, NUMBER, TRUTH, Builder, Node
from .syntax import MAX_DEPTH, Function, Source

_NAMES = {"agents": MANY + AGENT, "holders": MANY + HOLDER, "items": MANY + ITEM}
_NAMES |= {"allocations": MANY + ALLOCATION, "n": NUMBER, "m": NUMBER}
_WORDS = {  # The kinds of the arguments, and last of the result.
    "own": (AGENT, HOLDER),
    "V": (AGENT, HOLDER, ITEM, NUMBER),
    "utility": (AGENT, ALLOCATION, NUMBER),
    "bundle": (ALLOCATION, HOLDER, MANY + ITEM),
    "swap": (ALLOCATION, HOLDER, HOLDER, ALLOCATION),
    "move": (ALLOCATION, ITEM, HOLDER, ALLOCATION),
    "permutations": (ALLOCATION, MANY + ALLOCATION),
    "weight": (AGENT, NUMBER),
    "impact": (HOLDER, ITEM, NUMBER),
    "abs": (NUMBER, NUMBER),
    "value": (AGENT, MANY + ITEM, NUMBER),
}
_LOOPS = ("all", "any", "sum", "min", "max", "len", "subsets")
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}


class Checker(Builder):
    """Checks a function once for each way in which it is called. `library` finds a built-in notion."""

    def __init__(self, library: Callable[[str], Source | None]) -> None:
        super().__init__()
        self.words: set[str] = set()
        self._library, self._depth = library, 0
        self._bodies: dict[tuple[Function, tuple[str, ...]], Node] = {}

    def entry(self, source: Source, name: str, kinds: tuple[str, ...]) -> Node:
        """The function as a truth. The rest of its text is checked too."""
        if name not in source.functions or len(source.functions[name].parameters) != len(kinds):
            line = source.functions[name].line if name in source.functions else 1
            raise source.mistake(line, "a notion needs the function fair(A), with one parameter")
        for function in source.functions.values():
            if function.name in (*_NAMES, *_WORDS, *_LOOPS):
                raise source.mistake(function.line, f"{function.name} is a word of the language already")
        self._calling.append((source, None))
        self._line = source.functions[name].line
        variables = [self._node("variable", kind, data="A") for kind in kinds]
        call = self._as(
            TRUTH, self._apply(source, source.functions[name], variables), f"the result of {name}"
        )
        before = self.mixed, set(self.words), dict(self._bodies)
        for function in source.functions.values():
            if all(function is not called for called, _ in self._bodies):
                self._apply(source, function, [self._node("unused", ANY) for _ in function.parameters])
        self.mixed, self.words, self._bodies = before
        self._calling.pop()
        return call

    def _expression(self, tree: ast.expr, scope: dict[str, str], truth: bool = False) -> Node:
        outer, self._line = self._line, tree.lineno
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self._refuse("this is nested too deeply")
        node = self._form(tree, scope, truth)
        node = self._truth(node) if truth else node
        self._line, self._depth = outer, self._depth - 1
        return node

    def _form(self, tree: ast.expr, scope: dict[str, str], truth: bool) -> Node:
        def read(part: ast.expr, truth: bool = False) -> Node:
            return self._expression(part, scope, truth)

        match tree:
            case ast.Constant(value=bool(value)):
                return self._node("constant", TRUTH, data=value)
            case ast.Constant():
                return self._node("constant", NUMBER, data=self._number(tree))
            case ast.Name(id=name) if name in scope:
                return self._node("variable", scope[name], data=name)
            case ast.Name(id=name) if name in _NAMES:
                return self._node(name, _NAMES[name])
            case ast.Name(id=name):
                if name in (*_WORDS, *_LOOPS, *self._calling[-1][0].functions) or self._library(name):
                    raise self._refuse(f"{name:.60} is a function: call it", _usage(name))
                raise self._refuse(f"{name:.60} is an unknown name", remedies.NAMES)
            case ast.UnaryOp(op=ast.Not()):
                return self._node("not", TRUTH, read(tree.operand, True))
            case ast.UnaryOp():
                sides = self._node("constant", NUMBER, data=0), self._as(NUMBER, read(tree.operand), "this")
                return self._node("-" if isinstance(tree.op, ast.USub) else "+", NUMBER, *sides)
            case ast.BinOp():
                sign = _OPERATORS[type(tree.op)]
                operands = (
                    self._as(NUMBER, read(side), f"each side of {sign}") for side in (tree.left, tree.right)
                )
                return self._node(sign, NUMBER, *operands)
            case ast.BoolOp():
                return self._junction(
                    isinstance(tree.op, ast.And), [read(part, truth) for part in tree.values]
                )
            case ast.IfExp():
                return self._choice(read(tree.test, True), read(tree.body, truth), read(tree.orelse, truth))
            case ast.Compare():
                terms = [read(side) for side in (tree.left, *tree.comparators)]
                return self._junction(True, list(map(self._comparison, tree.ops, terms, terms[1:])))
            case ast.Subscript():
                allocation = self._as(ALLOCATION, read(tree.value), "what is indexed", remedies.INDEX)
                item = self._as(ITEM, read(tree.slice), "an index", remedies.BUNDLE)
                return self._node("holder", HOLDER, allocation, item)
            case ast.GeneratorExp() | ast.ListComp():
                return self._comprehension(tree.generators, tree.elt, scope)
        assert isinstance(tree, ast.Call)
        if not isinstance(tree.func, ast.Name) or tree.func.id in scope:
            raise self._refuse("only a function can be called, and by its name")
        if [keyword.arg for keyword in tree.keywords] not in (
            [],
            ["default"] * (tree.func.id in ("min", "max")),
        ):
            remedy = remedies.EXTREME if tree.func.id in ("min", "max", "sorted") else _usage(tree.func.id)
            raise self._refuse("no argument has a name, but for the default of min and max", remedy)
        name = tree.func.id
        if name not in (*_WORDS, *_LOOPS, *self._calling[-1][0].functions) and not self._library(name):
            remedy = remedies.for_function(name, [*_WORDS, *_LOOPS])
            raise self._refuse(f"{name:.60} is an unknown function", remedy)
        return self._call(name, list(map(read, tree.args)), [read(k.value) for k in tree.keywords])

    def _number(self, tree: ast.Constant) -> Any:
        try:
            value = number(self._calling[-1][0].spelling(tree).replace("_", ""))
        except Rejected:
            raise self._refuse("a number is written in decimal, with at most 4,000 digits") from None
        return value.numerator if value.denominator == 1 else value

    def _comprehension(
        self, clauses: list[ast.comprehension], element: ast.expr, scope: dict[str, str]
    ) -> Node:
        if len(clauses) > MAX_DEPTH:
            raise self._refuse("this is nested too deeply")
        loops = []
        for clause in clauses:
            if not isinstance(clause.target, ast.Name):
                raise self._refuse("a loop's variable is a plain name")
            collection = self._expression(clause.iter, scope)
            scope = {**scope, clause.target.id: self._element(collection)}
            tests = [self._expression(test, scope, True) for test in clause.ifs]
            condition = self._junction(True, tests or [self._node("constant", TRUTH, data=True)])
            loops.append((clause.target.id, collection, condition))
        each = self._expression(element, scope)
        node = self._node("list", MANY + each.kind, each)
        for name, collection, condition in reversed(loops):
            node = self._node("for", node.kind, collection, condition, node, data=name)
        return node

    def _call(self, name: str, args: list[Node], default: list[Node]) -> Node:
        source = self._calling[-1][0]
        if name in source.functions:
            return self._apply(source, source.functions[name], args)
        if name in ("min", "max") and len(args) > 1 and not default:
            args = [
                self._node("list", MANY + NUMBER, *(self._as(NUMBER, a, "what is ordered") for a in args))
            ]
        if name in _LOOPS:
            self._count(name, args, 1)
            return self._aggregate(name, args[0], default)
        notion = None if name in _WORDS else self._library(name)
        *kinds, result = _WORDS.get(name, (ALLOCATION, TRUTH))
        self._count(name, args, len(kinds))
        given, due = (
            [kind.replace(HOLDER, AGENT) for kind in each] for each in ([a.kind for a in args], kinds)
        )
        swapped = sorted(given) == sorted(due)
        args = [
            self._as(kind, arg, f"argument {k} of {name}", _usage(name) * swapped)
            for k, (kind, arg) in enumerate(zip(kinds, args), 1)
        ]
        self.words.add(name)
        if name == "value":
            own = self._node("own", HOLDER, args[0])
            return self._loop("sum", NUMBER, args[1], lambda x: self._node("V", NUMBER, args[0], own, x))
        return (
            self._apply(notion, notion.functions["fair"], args) if notion else self._node(name, result, *args)
        )

    def _count(self, name: str, args: list[Node], count: int) -> None:
        if len(args) != count:
            cause = f"{name:.60} takes {count} argument{'s' * (count != 1)}, not {len(args)}"
            raise self._refuse(cause, _usage(name))

    def _apply(self, source: Source, function: Function, args: list[Node]) -> Node:
        self._count(function.name, args, len(function.parameters))
        if (source, function) in self._calling:
            raise self._refuse(f"{function.name:.60} calls itself, and recursion is not allowed")
        key = function, tuple(arg.kind for arg in args)
        if key not in self._bodies:
            if any(kind.count(MANY) > 8 for kind in key[1]):
                raise self._refuse("collections are nested too deeply")
            self._calling.append((source, function))
            self._bodies[key] = self._expression(function.body, dict(zip(function.parameters, key[1])))
            self._calling.pop()
        return self._node(
            "call", self._bodies[key].kind, *args, data=(function.parameters, self._bodies[key])
        )


def _usage(name: str) -> str:
    return remedies.for_word(name, _WORDS[name][:-1]) if name in _WORDS else ""
