"""Arithmetic and logic over exact numbers and unknowns. With no unknown in it, a result is a plain number.

| op            | args           | data                    | value                                          |
|---------------|----------------|-------------------------|------------------------------------------------|
| `unknown`     |                | the caller's key        |                                                |
| `holds`       |                | binder, position, label | whether the binder gives the position the label |
| `sum`         | terms          | constant, coefficients  |                                                |
| `product`     | a, b           | place                   |                                                |
| `reciprocal`  | a              | place                   | 1 / a, and 0 at 0                              |
| `max`, `and`  | any number     |                         |                                                |
| `if`          | test, a, b     |                         |                                                |
| `nonpositive` | a              |                         | a <= 0                                         |
| `not`         | a              |                         |                                                |
| `exists`      | test           | binder, classes         | whether some labelling passes the test         |
| `greatest`    | test, a        | binder, classes         | the greatest a among those that pass, or 0     |
| `total`       | test, a        | binder, classes         | the sum of a over those that pass              |

A truth counts as 0 or 1. Positions of one class are interchangeable.
"""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..budget import Budget, Limit
from ..reading import TooLarge

Number = int | Fraction
QUANTIFIERS = ("exists", "greatest", "total")
MAX_STEPS = 10_000_000
_TRUTHS = ("holds", "nonpositive", "not", "and", "exists")
_MAX_BITS = 332_200
_MAX_DEPTH = 100  # Evaluation recurses, and must stay within Python's limit.
_MAX_TERMS = 1_500_000  # About a gigabyte.
_SMALL = 2**256
_PRICE = 10  # In steps of the budget.
_FEW = 4  # A longer sum stays whole within another, so that it is added up once.
_TERM_STEPS = 10  # A term takes memory, and not only time.


@dataclass(frozen=True, eq=False)
class Binder:
    """Gives each position a label: each item a holder, or each element of a collection 1 if it is chosen."""

    positions: int
    labels: int


@dataclass(frozen=True, eq=False, slots=True, repr=False)
class Term:
    """Equal terms are one object. `free` has the binders that it depends on."""

    op: str
    args: tuple[Any, ...]
    data: Any
    serial: int
    depth: int
    free: frozenset[Binder]
    quantified: bool

    @property
    def is_truth(self) -> bool:
        return self.op in _TRUTHS

    def __bool__(self) -> bool:
        raise TypeError("a term has no value yet")


Value = Number | Term
Truth = bool | Term


def length(value: Number) -> int:
    """In bits, of which there is a limit."""
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    if bits > _MAX_BITS:
        raise TooLarge("a number has more than 100,000 digits")
    return bits


class Terms:
    """Makes terms, folding what is known, and counts the work."""

    def __init__(self, steps: int = MAX_STEPS, budget: Budget | None = None) -> None:
        self.budget = Limit(steps, f"this takes more than {steps:,} steps", _PRICE, budget)
        self._made: dict[Hashable, Term] = {}

    def make(self, op: str, args: tuple[Any, ...] = (), data: Any = None) -> Term:
        self.budget.spend(1 + len(args))
        key = op, args, data
        if (term := self._made.get(key)) is None:
            self.budget.spend(_TERM_STEPS)
            if len(self._made) >= _MAX_TERMS:
                raise TooLarge(f"this takes more than {_MAX_TERMS:,} terms")
            inner = [arg for arg in args if isinstance(arg, Term)]
            free = frozenset(data[:1] if op == "holds" else ()).union(*(arg.free for arg in inner))
            free = free - {data[0]} if op in QUANTIFIERS else free
            depth = 1 + max((arg.depth for arg in inner), default=0)
            if depth > _MAX_DEPTH:
                raise TooLarge("this is nested too deeply")
            quantified = op in QUANTIFIERS or any(arg.quantified for arg in inner)
            term = self._made[key] = Term(op, args, data, len(self._made), depth, free, quantified)
        return term

    def unknown(self, key: Hashable) -> Term:
        return self.make("unknown", (), key)

    def sized(self, value: Number) -> Number:
        """Long numbers count for the work that they cause, and have a limit."""
        if type(value) is int and -_SMALL < value < _SMALL:
            return value
        bits = length(value)
        self.budget.spend(2 + bits // 64 + (bits // 512) ** 2)
        return value.numerator if value.denominator == 1 else value

    def combined(self, parts: Iterable[tuple[Number, Value]]) -> Value:
        """The sum of each value times its coefficient."""
        constant: Number = 0
        weights: dict[Term, Number] = {}
        for factor, value in parts:
            if not isinstance(value, Term):
                constant = self.sized(constant + factor * value)
            elif value.op == "sum" and len(value.args) <= _FEW:
                constant = self.sized(constant + factor * value.data[0])
                for inner, term in zip(value.data[1], value.args):
                    weights[term] = self.sized(weights.get(term, 0) + factor * inner)
            else:
                weights[value] = self.sized(weights.get(value, 0) + factor)
        terms = _in_order(term for term, factor in weights.items() if factor) if weights else ()
        if not terms:
            return constant
        if len(terms) == 1 and not constant and weights[terms[0]] == 1:
            return terms[0]
        return self.make("sum", terms, (constant, tuple(weights[term] for term in terms)))

    def plus(self, a: Value, b: Value, sign: int = 1) -> Value:
        if isinstance(a, Term) or isinstance(b, Term):
            return self.combined([(1, a), (sign, b)])
        return self.sized(a + sign * b)

    def times(self, a: Value, b: Value, place: str = "") -> Value:
        if not isinstance(a, Term):
            return self.combined([(a, b)])
        if not isinstance(b, Term):
            return self.combined([(b, a)])
        if a.is_truth or b.is_truth:
            return self.choice(a, b, 0) if a.is_truth else self.choice(b, a, 0)
        return self.make("product", (a, b), place)

    def reciprocal(self, a: Value, place: str = "") -> Value:
        return (
            self.make("reciprocal", (a,), place) if isinstance(a, Term) else a and self.sized(Fraction(1) / a)
        )

    def greatest(self, values: Iterable[Value]) -> Value:
        terms, known = set(), None
        for value in values:
            if isinstance(value, Term):
                terms.add(value)
            elif known is None or not self.at_most(value, known):
                known = value
        args = (*_in_order(terms), *([] if known is None else [known]))
        return args[0] if len(args) == 1 else self.make("max", args)

    def choice(self, test: Truth, a: Value, b: Value) -> Value:
        if not isinstance(test, Term) or a == b:
            return b if test is False else a
        if not isinstance(a, Term) and not isinstance(b, Term):
            return self.combined([(1, b), (a - b, test)])
        return self.make("if", (test, a, b))

    def at_most(self, a: Value, b: Value) -> Truth:
        if type(a) is int and type(b) is int:
            return a <= b
        excess = self.plus(a, b, -1)
        if not isinstance(excess, Term):
            return excess <= 0
        parts = zip(excess.data[1], excess.args) if excess.op == "sum" else [(1, excess)]
        for factor, part in parts:
            # To compare with a greatest value is to ask what exists, and one witness settles many cases.
            if part.op == "greatest" and part.args[0] is True and part.data[0] not in excess.free:
                each = self.at_most(self.combined([(1, excess), (-factor, part), (factor, part.args[1])]), 0)
                found = self.make("exists", (each if factor < 0 else self.negation(each),), part.data)
                return found if factor < 0 else self.negation(found)
        return self.make("nonpositive", (excess,))

    def equal(self, a: Value, b: Value) -> Truth:
        if isinstance(a, Term) or isinstance(b, Term):
            return self.every([self.at_most(a, b), self.at_most(b, a)])
        return a == b

    def negation(self, a: Truth) -> Truth:
        if not isinstance(a, Term):
            return not a
        return a.args[0] if a.op == "not" else self.make("not", (a,))

    def every(self, truths: Iterable[Truth]) -> Truth:
        terms: set[Term] = set()
        for truth in truths:
            if isinstance(truth, Term):
                terms.update(truth.args if truth.op == "and" else [truth])
            elif not truth:
                return False
        return self.make("and", _in_order(terms)) if len(terms) > 1 else terms.pop() if terms else True

    def some(self, truths: Iterable[Truth]) -> Truth:
        return self.negation(self.every(map(self.negation, truths)))


def _in_order(terms: Iterable[Term]) -> tuple[Term, ...]:
    """The costly ones last, where a conjunction may not need them."""
    return tuple(sorted(terms, key=lambda term: (term.quantified, term.serial)))


def descendants(*roots: Any) -> list[Term]:
    """Every term within these, each after its arguments."""
    seen = {root for root in roots if isinstance(root, Term)}
    waiting = list(seen)
    while waiting:
        fresh = {arg for arg in waiting.pop().args if isinstance(arg, Term)} - seen
        seen |= fresh
        waiting += fresh
    return sorted(seen, key=lambda term: term.serial)


def flattened(value: Value) -> tuple[Number, dict[Term, Number]]:
    """The constant, and the coefficient of each term that is no sum."""
    if not isinstance(value, Term):
        return value, {}
    constant: Number = 0
    weights: dict[Term, Number] = {value: 1}
    while sums := [term for term in weights if term.op == "sum"]:
        for term in sums:
            factor = weights.pop(term)
            constant += factor * term.data[0]
            for inner, arg in zip(term.data[1], term.args):
                weights[arg] = weights.get(arg, 0) + factor * inner
    return constant, {term: factor for term, factor in weights.items() if factor}
