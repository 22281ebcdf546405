"""The one meaning of a text. With numbers it gives an answer, and with unknowns a term over them.

A division by zero and the least of nothing are faults. `all`, `any`, `and` and `or` pass over a fault if
another part settles them, wherever that part stands, so that no order can be observed.
"""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from ..reading import TooLarge
from .elements import Collection, Element, Faults, Need, joined, within
from .kinds import AGENT, ALLOCATION, HOLDER, ITEM, NUMBER, TRUTH, Node
from .program import Program
from .quantifiers import Quantifiers, greatest_present
from .sweep import Sweep
from .syntax import Mistake
from .terms import MAX_STEPS, Term, Terms, Truth, Value
from .words import Allocation, Words, World, cases, cases_in

Scope = dict[str, Any]
_PARTIES = (AGENT, HOLDER, ITEM)
_MAX_REMEMBERED = 20_000_000  # Entries times their size, as each may hold an allocation.


class Reading(NamedTuple):
    """When a text is true, and when it has no value, by complaint."""

    true: Truth
    faults: Faults


class Overwork(TooLarge):
    """A text asks for too much. The message starts with the line."""


class Interpreter:
    """The `sweep` gives the value of a quantifier that depends on nothing unknown, such as a share."""

    def __init__(self, world: World, terms: Terms | None = None, sweep: Sweep | None = None) -> None:
        self.sweep = sweep or Sweep()
        self._budget = self.sweep.budget.whole
        self.terms = terms or Terms(
            MAX_STEPS + min(20 * len(world.own) * world.holders * len(world.kinds), 9 * MAX_STEPS),
            self._budget,
        )
        self.words = Words(world, self.terms)
        self.quantifiers = Quantifiers(self.words, self.terms, self.sweep)
        self._spend, self._place = self.terms.budget.spend, ""
        self._room = _MAX_REMEMBERED // (100 + len(world.kinds))
        self._faults: list[Faults] = []
        self._remembered: dict[Any, tuple[Any, Faults]] = {}
        self._forms: dict[str, Callable[[Node, Scope], Any]] = {
            **dict.fromkeys(("+", "-", "*", "/", "<=", "=="), self._operation),
            **dict.fromkeys(("all", "any", "sum", "min", "max"), self._loop),
            **{"not": self._not, "if": self._if, "call": self._call, "list": self._list, "for": self._for},
        }

    def outcome(self, program: Program, allocation: Allocation = ()) -> Reading:
        if program.mixed and self.words.world.grouped:
            raise Mistake(f"{program.mixed}: with groups, an agent is no holder: use own(i) and holders")
        self._faults, self._place = [], program.root.place
        try:
            value, faults = self.attempt(program.root, {"A": allocation})
            return Reading(self.terms.every([value, self._sound(faults)]), faults)
        except (TooLarge, RecursionError) as error:
            cause = error if isinstance(error, TooLarge) else "this is nested too deeply"
            raise Overwork(f"{self._place}: {cause}") from None

    def holds(self, program: Program, allocation: Allocation = ()) -> bool:
        """Where nothing is unknown."""
        true, faults = self.outcome(program, allocation)
        if faults:
            raise Mistake(min(faults))
        return bool(true)

    def attempt(self, node: Node, scope: Scope) -> tuple[Any, Faults]:
        """The value, which means nothing where a fault applies, and the faults."""
        mark = len(self._faults)
        return self._value(node, scope), self._faults_since(mark)

    def _faults_since(self, mark: int) -> Faults:
        if len(self._faults) == mark:
            return {}
        faults, self._faults[mark:] = self._faults[mark:], []
        return joined(self.terms, faults)

    def _sound(self, faults: Faults) -> Truth:
        return self.terms.negation(self.terms.some(faults.values())) if faults else True

    def _fault(self, faults: Faults, when: Truth = True) -> None:
        if faults and when is not False:
            self._spend(len(faults))
            self._faults.append(
                {complaint: self.terms.every([test, when]) for complaint, test in faults.items()}
            )

    def _value(self, node: Node, scope: Scope) -> Any:
        op = node.op
        if op == "variable":
            return scope[node.data]
        if op == "constant":
            return node.data
        self._spend(2)
        if form := self._forms.get(op):
            return form(node, scope)
        args, word = [self._value(arg, scope) for arg in node.args], getattr(self.words, op)
        self._place = node.place
        if tuple not in map(type, args) or all(
            type(value) is not tuple or arg.kind not in _PARTIES for arg, value in zip(node.args, args)
        ):
            return self._once((op, *args), word, *args) if op == "utility" else word(*args)
        ways = [
            cases(value) if arg.kind in _PARTIES else [(True, value)] for arg, value in zip(node.args, args)
        ]
        options = [
            (self.terms.every(t for t, _ in way), word(*(v for _, v in way))) for way in product(*ways)
        ]
        return self.words.selected(node.kind, options)

    def _once(self, key: tuple[Any, ...], work: Callable[..., Any], *args: Any) -> Any:
        """So a share, which does not mention the allocation, is worked out a single time."""
        self._spend(2 + len(key) * len(self.words.world.kinds) // 256)
        self._budget.spend(sum([cases_in(part) for part in key if type(part) is tuple]))
        if (known := self._remembered.get(key)) is None:
            if len(self._remembered) > self._room:
                self._remembered = {k: v for k, v in self._remembered.items() if tuple not in map(type, k)}
                if len(self._remembered) > self._room // 2:
                    self._remembered.clear()
            mark = len(self._faults)
            known = self._remembered[key] = work(*args), self._faults_since(mark)
        self._fault(known[1])
        return known[0]

    def _call(self, node: Node, scope: Scope) -> Any:
        (parameters, body), args = node.data, [self._value(arg, scope) for arg in node.args]
        return self._once((node.data, *args), self._value, body, dict(zip(parameters, args)))

    def _not(self, node: Node, scope: Scope) -> Truth:
        return self.terms.negation(self._value(node.args[0], scope))

    def _operation(self, node: Node, scope: Scope) -> Value:
        terms, op, a, b = (
            self.terms,
            node.op,
            self._value(node.args[0], scope),
            self._value(node.args[1], scope),
        )
        self._place = node.place
        if op in "+-":
            return terms.plus(a, b, 1 if op == "+" else -1)
        if op == "<=":
            return terms.at_most(a, b)
        if op == "==":
            kind = node.args[0].kind
            if kind in (NUMBER, TRUTH):
                return terms.equal(a, b)
            return terms.every(map(self._same, a, b)) if kind == ALLOCATION else self._same(a, b)
        if op == "/":
            self._fault({f"{node.place}: this divides by zero": True}, terms.equal(b, 0))
            b = terms.reciprocal(b, node.place)
        return terms.times(a, b, node.place)

    def _same(self, a: Any, b: Any) -> Truth:
        self._spend(1)
        if type(a) is tuple or type(b) is tuple:
            self._budget.spend(len(cases(a)) + len(cases(b)))
        if a == b or (type(a) is int and type(b) is int):
            return bool(a == b)
        tests = {party: test for test, party in cases(b)}
        return self.terms.some(self.terms.every([test, tests[k]]) for test, k in cases(a) if k in tests)

    def _if(self, node: Node, scope: Scope) -> Any:
        test = self._value(node.args[0], scope)
        if not isinstance(test, Term):
            return self._value(node.args[1 if test else 2], scope)
        options = []
        for when, branch in ((test, node.args[1]), (self.terms.negation(test), node.args[2])):
            value, faults = self.attempt(branch, scope)
            self._fault(faults, when)
            options.append((when, value))
        return self.words.selected(node.kind, options)

    def _list(self, node: Node, scope: Scope) -> Collection:
        def each(_: Need) -> Iterator[Element]:
            for arg in node.args:
                value, faults = self.attempt(arg, scope)
                yield Element(value, self._sound(faults), (), faults) if faults else Element(value)

        return each

    def _for(self, node: Node, scope: Scope) -> Collection:
        terms, (source, condition, body) = self.terms, node.args

        def each(need: Need) -> Iterator[Element]:
            collection, faults = self.attempt(source, scope)
            for element in within(terms, Element(None, self._sound(faults), (), faults), collection(need)):
                if element.test is False:
                    yield element
                    continue
                self._spend(3 + len(scope) // 16)
                inner = {**scope, node.data: element.value}
                test, faults = self.attempt(condition, inner)
                if test is False and not faults and not element.faults:
                    continue
                elements = self._value(body, inner)(need)
                if test is not True or faults:
                    test = terms.every([test, self._sound(faults)])
                    elements = within(terms, Element(None, test, (), faults), elements)
                plain = element.test is True and not element.binders
                yield from elements if plain else within(terms, element, elements)

        return each

    def _loop(self, node: Node, scope: Scope) -> Value:
        if node.args[0].op == "list":
            return self._aggregate(node, scope)
        return self._once((node, *map(scope.__getitem__, node.free)), self._aggregate, node, scope)

    def _aggregate(self, node: Node, scope: Scope) -> Value:
        terms, op, sign = self.terms, node.op, -1 if node.op == "min" else 1
        # Where no item or allocation is given from outside, copies are interchangeable.
        symmetric = op != "sum" and all(kind in (AGENT, HOLDER, NUMBER, TRUTH) for kind in node.free.values())
        found: list[tuple[Truth, Value]] = []
        faults: list[Faults] = []
        for value, test, binders, own in self._value(node.args[0], scope)(
            Need.COUNTED if op == "sum" else Need.PRESENT
        ):
            self._spend(1)
            if own:
                self._place = node.place
                faults.append(
                    {k: self.quantifiers.bound("exists", binders, t, 0, False)[0] for k, t in own.items()}
                )
            if test is False:
                continue
            if op in ("all", "any"):
                test, value = terms.every([test, value if op == "any" else terms.negation(value)]), 0
            elif op == "min":
                value = terms.plus(0, value, -1)
            if binders:
                self._place = node.place
                quantifier = "total" if op == "sum" else "exists" if op in ("all", "any") else "greatest"
                test, value = self.quantifiers.bound(quantifier, binders, test, value, symmetric)
            if test is True and op in ("all", "any"):
                return op == "any"
            if test is not False:
                found.append((test, value))
        self._place = node.place
        if op == "sum":
            self._fault(joined(terms, faults))
            return terms.combined((1, terms.choice(test, value, 0)) for test, value in found)
        some = terms.some(test for test, _ in found)
        if op in ("all", "any"):
            self._fault(joined(terms, faults) if faults else {}, terms.negation(some))
            return some if op == "any" else terms.negation(some)
        self._fault(joined(terms, faults))
        default = self._value(node.args[1], scope) if node.args[1:] else None
        if default is None:
            self._fault(
                {f"{node.place}: this is the {op} of nothing; give it a default": True}, terms.negation(some)
            )
        best = terms.times(sign, greatest_present(terms, found)) if found else 0
        return best if default is None else terms.choice(some, best, default)
