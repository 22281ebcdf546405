"""Terms over whole unknowns as clauses, in the order encoding: a literal for each "this number is at most k".

A literal gets its clauses only when it is used, and only in the direction that is used. Sums that end alike
share their partial sums, so a bundle's value or a share is encoded once.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial

from fairsearch.verifier.budget import Limit
from fairsearch.verifier.cnf import FALSE, TRUE
from fairsearch.verifier.notions.terms import Number, Term, Truth, Value, flattened

_MAX_WORK = 40_000_000


@dataclass(eq=False, slots=True)
class _Number:
    """`values` are those that it can take, rising. `literal(k, way)` stands for "at most `values[k]`".

    With `way` 1 the literal implies its meaning, and with -1 its negation implies the opposite.
    """

    values: Sequence[Number]
    literal: Callable[[int, int], int]


@dataclass(slots=True)
class _Ladder:
    """The literals made so far for one number, by rising bound."""

    ranks: list[int] = field(default_factory=list)
    literals: dict[int, int] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)


def _by_rank(number: _Number, k: int, way: int) -> int:
    return FALSE if k < 0 else TRUE if k >= len(number.values) - 1 else number.literal(k, way)


def _at_most(number: _Number, bound: Number, way: int) -> int:
    return _by_rank(number, bisect_right(number.values, bound) - 1, way)


class Clauses:
    """`add(literals)` receives each clause. `chains[unknown][k]` says that it is at most its least plus k."""

    def __init__(self, ranges: dict[Term, tuple[int, int]], add: Callable[[list[int]], object]) -> None:
        self._add, self._variables = add, TRUE
        self._spend = Limit(_MAX_WORK, "the formula is too large").spend
        self._waiting: list[Callable[[], None]] = []  # In place of recursion, which long sums would exhaust.
        self._truths: dict[Term, _Ladder] = {}
        self._numbers: dict[Value, _Number] = {}
        self._scaled, self._sum = cache(self._new_scaled), cache(self._new_sum)
        self.chains: dict[Term, list[int]] = {}
        add([TRUE])
        for unknown, (least, most) in ranges.items():
            ladder = _Ladder()
            number = _Number(range(least, most + 1), partial(self._rung, ladder, lambda *_: None))
            self._numbers[unknown] = number
            self.chains[unknown] = [number.literal(k, 1) for k in range(most - least)]

    def require(self, truth: Truth) -> None:
        self._add([self._truth(truth, 1)])
        self._define()

    def literal(self, truth: Truth) -> int:
        """One that implies it, for a solver to assume."""
        literal = self._truth(truth, 1)
        self._define()
        return literal

    def _define(self) -> None:
        while self._waiting:
            self._waiting.pop()()

    def _rung(self, ladder: _Ladder, define: Callable[[int, int, int], None], k: int, way: int) -> int:
        """The literal of rank k. `define(escape, k, way)` adds its clauses, each with `escape` in it."""
        literal = ladder.literals.get(k)
        if literal is None:
            literal = ladder.literals[k] = self._variables = self._variables + 1
            place = bisect_left(ladder.ranks, k)
            if place:
                self._add([-ladder.literals[ladder.ranks[place - 1]], literal])
            if place < len(ladder.ranks):
                self._add([-literal, ladder.literals[ladder.ranks[place]]])
            ladder.ranks.insert(place, k)
        if literal * way not in ladder.used:
            ladder.used.add(literal * way)
            self._waiting.append(partial(define, -literal * way, k, way))
        return literal

    def _conjunction(self, escape: int, literals: list[int], way: int) -> None:
        self._spend(len(literals))
        for clause in (
            [[literal] for literal in literals] if way > 0 else [[-literal for literal in literals]]
        ):
            self._add([escape, *clause])

    def _truth(self, truth: Truth, way: int) -> int:
        if not isinstance(truth, Term):
            return TRUE if truth else FALSE
        if truth.op == "not":
            return -self._truth(truth.args[0], -way)
        if truth.op == "nonpositive":
            return _at_most(self._number(truth.args[0]), 0, way)

        def define(escape: int, _: int, way: int) -> None:
            self._conjunction(escape, [self._truth(arg, way) for arg in truth.args], way)

        return self._rung(self._truths.setdefault(truth, _Ladder()), define, 0, way)

    def _number(self, value: Value) -> _Number:
        if value not in self._numbers:
            self._numbers[value] = self._new_number(value)
        return self._numbers[value]

    def _new_number(self, term: Value) -> _Number:
        if not isinstance(term, Term):
            return _Number([term], lambda *_: TRUE)
        if term.is_truth:
            return _Number([0, 1], lambda _, way: -self._truth(term, -way))
        if term.op == "sum":
            return self._linear(*flattened(term))
        args = [self._number(arg) for arg in term.args[term.op == "if" :]]
        floor = (max if term.op == "max" else min)(arg.values[0] for arg in args)
        self._spend(sum(len(arg.values) for arg in args))
        values = sorted({value for arg in args for value in arg.values if value >= floor})

        def define(escape: int, k: int, way: int) -> None:
            within = [_at_most(arg, values[k], way) for arg in args]
            if term.op == "max":
                self._conjunction(escape, within, way)
            else:
                self._add([escape, -self._truth(term.args[0], -1), way * within[0]])
                self._add([escape, self._truth(term.args[0], 1), way * within[1]])

        return _Number(values, partial(self._rung, _Ladder(), define))

    def _linear(self, constant: Number, weights: dict[Term, Number]) -> _Number:
        """Its coefficients are made whole and coprime, the first positive, so that multiples share a sum."""
        terms = sorted(weights, key=lambda term: term.serial)
        if not terms:
            return self._number(constant)
        unit = _common_unit([weights[term] for term in terms])
        total = None
        for term in terms:
            part = self._scaled(self._number(term), weights[term] // unit, 0)
            total = part if total is None else self._sum(part, total)
        return self._scaled(total, unit, constant)

    @staticmethod
    def _new_scaled(number: _Number, factor: Number, shift: Number) -> _Number:
        if (factor, shift) == (1, 0):
            return number
        values, top = [factor * value + shift for value in number.values], len(number.values) - 2
        if factor > 0:
            return _Number(values, number.literal)
        return _Number(values[::-1], lambda k, way: -number.literal(top - k, -way))

    def _new_sum(self, head: _Number, rest: _Number) -> _Number:
        self._spend(len(head.values) * len(rest.values) // 8)
        values = sorted({a + b for a in head.values for b in rest.values})

        def define(escape: int, k: int, way: int) -> None:
            """If the head is at least (or at most) a value, the rest is within (or past) what that leaves."""
            self._spend(len(head.values))
            for rank in range(len(head.values))[::way]:
                follows = way * _at_most(rest, values[k] - head.values[rank], way)
                if follows != TRUE:
                    self._add([escape, way * _by_rank(head, rank - (way > 0), way), follows])
                if follows == FALSE:
                    break

        return _Number(values, partial(self._rung, _Ladder(), define))


def _common_unit(factors: list[Number]) -> Number:
    """The largest number that all are whole multiples of, with the sign of the first."""
    top = math.gcd(*(factor.numerator for factor in factors)) * (1 if factors[0] > 0 else -1)
    bottom = math.lcm(*(factor.denominator for factor in factors))
    return top if bottom == 1 else Fraction(top, bottom)
