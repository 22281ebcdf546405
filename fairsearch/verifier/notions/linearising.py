"""A term as linear inequalities over whole numbers. Every labelling that passes a test gives a solution.

Stored LRAT proofs refer to these inequalities, in this order.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ..budget import paid, product_steps, spend
from ..model import Model
from ..reading import TooLarge
from .terms import Binder, Number, Term, Truth, Value, length

_LONG = 8  # A longer sum gets a variable of its own.


class Form(NamedTuple):
    """`constant` plus each variable times its weight, which lies in `low..high`."""

    constant: Number
    weights: Mapping[int, Number]
    low: Number
    high: Number

    @property
    def denominator(self) -> int:
        return _multiple(
            {self.constant.denominator, *(weight.denominator for weight in self.weights.values())}
        )


def _multiple(denominators: Iterable[int]) -> int:
    scale = 1
    for denominator in denominators:
        spend(product_steps(scale.bit_length(), denominator.bit_length()))
        scale = math.lcm(scale, denominator)
    return scale


def known(value: Number) -> Form:
    return Form(value, {}, value, value)


ONE = known(1)


def combined(parts: Iterable[tuple[Number, Form]]) -> Form:
    weights: dict[int, Number] = defaultdict(int)
    constant: Number = 0
    low = high = constant
    for factor, form in parts:
        ends = sorted((factor * form.low, factor * form.high))
        constant, low, high = constant + factor * form.constant, low + ends[0], high + ends[1]
        bits = length(high - low) + constant.denominator.bit_length() + factor.denominator.bit_length()
        spend((8 + len(form.weights)) * (4 + product_steps(bits, bits)))
        for variable, weight in form.weights.items():
            weights[variable] += factor * weight
    return Form(constant, weights, low, high)


@dataclass(frozen=True, eq=False)
class Labels:
    """`forms[position][label]` is 1 where the position has the label, and otherwise 0."""

    forms: Sequence[Sequence[Form]]


Scope = Mapping[Binder, Labels]


class Linearised:
    def __init__(self) -> None:
        self.model = Model()
        self._made: dict[Any, Form] = {}

    def flag(self) -> Form:
        return Form(0, {self.model.variable(1): 1}, 0, 1)

    def labels(self, binder: Binder, classes: Sequence[int]) -> Labels:
        """Variables for a labelling whose labels never fall within a class."""
        forms = [[self.flag() for _ in range(binder.labels)] for _ in range(binder.positions)]
        latest: dict[int, Form] = {}
        for kind, flags in zip(classes, forms):
            self._equal(combined((1, flag) for flag in flags), ONE, ONE)
            label = combined(enumerate(flags))
            if kind in latest:
                self.at_most(latest[kind], label, ONE)
            latest[kind] = label
        return Labels(forms)

    def at_most(self, a: Form, b: Form, when: Form) -> None:
        """Where `when`, which is 0 or 1, is 0, the inequality is slackened until it asks nothing."""
        excess = combined([(1, a), (-1, b)])
        if excess.high > 0 or when is ONE:
            excess = combined([(1, excess), (-excess.high, ONE), (excess.high, when)])
            scale = excess.denominator
            steps = 5 + product_steps(
                scale.bit_length(), scale.bit_length() + length(excess.high - excess.low)
            )
            terms = [
                (int(weight * scale), variable) for variable, weight in paid(excess.weights.items(), steps)
            ]
            self.model.at_most(terms, int(-excess.constant * scale))

    def _equal(self, a: Form, b: Form, when: Form) -> None:
        self.at_most(a, b, when)
        self.at_most(b, a, when)

    def _among(self, forms: Sequence[Form]) -> Form:
        """A variable that can equal any of the forms."""
        scale = _multiple(form.denominator for form in forms)
        unit = Fraction(1, scale) if scale > 1 else 1
        low, high = (
            math.floor(min(f.low for f in forms) * scale),
            math.ceil(max(f.high for f in forms) * scale),
        )
        return Form(low * unit, {self.model.variable(high - low): unit}, low * unit, high * unit)

    def require(self, test: Truth, scope: Scope, when: Form = ONE, wanted: bool = True) -> None:
        """Where `when` is 1, the test comes out as wanted."""
        spend(10)
        if isinstance(test, Term) and test.op == "not":
            self.require(test.args[0], scope, when, not wanted)
        elif isinstance(test, Term) and test.op == "and" and wanted:
            for arg in test.args:
                self.require(arg, scope, when)
        elif isinstance(test, Term) and test.op == "and":
            self.at_most(when, combined((1, self._sign(arg, scope, False)) for arg in test.args), ONE)
        elif isinstance(test, Term) and test.op == "nonpositive":
            form = self.number(test.args[0], scope)
            step = known(Fraction(1, form.denominator))
            self.at_most(*((form, known(0)) if wanted else (step, form)), when)
        else:
            self.at_most(when, self._sign(test, scope, wanted), ONE)

    def _sign(self, test: Truth, scope: Scope, wanted: bool) -> Form:
        """0 or 1. It can be 1 just where the test comes out as wanted."""
        if isinstance(test, Term) and test.op == "not":
            return self._sign(test.args[0], scope, not wanted)
        if not isinstance(test, Term) or test.op not in ("and", "nonpositive"):
            form = self.number(test, scope)
            return form if wanted else combined([(1, ONE), (-1, form)])
        if (key := (wanted, test, *(scope[binder] for binder in test.free))) not in self._made:
            self._made[key] = self.flag()
            self.require(test, scope, self._made[key], wanted)
        return self._made[key]

    def number(self, value: Value, scope: Scope) -> Form:
        if not isinstance(value, Term):
            return known(value)
        if (key := (value, *(scope[binder] for binder in value.free))) not in self._made:
            self._made[key] = self._defined(value, scope)
        return self._made[key]

    def _defined(self, term: Term, scope: Scope) -> Form:
        if term.op == "holds":
            return scope[term.data[0]].forms[term.data[1]][term.data[2]]
        if term.op in ("not", "and", "nonpositive"):
            signs = [self._sign(term, scope, wanted) for wanted in (True, False)]
            self._equal(combined((1, sign) for sign in signs), ONE, ONE)
            return signs[0]
        if term.op not in ("sum", "if", "max"):
            return self.beyond(term, scope)
        forms = [self.number(arg, scope) for arg in term.args]
        if term.op == "sum":
            return self._sum(term, forms)
        if term.op == "if":
            result = self._among(forms[1:])
            self._equal(result, forms[1], forms[0])
            self._equal(result, forms[2], combined([(1, ONE), (-1, forms[0])]))
            return result
        result, reached = self._among(forms), [self.flag() for _ in forms]
        for form, flag in zip(forms, reached):
            self.at_most(form, result, ONE)
            self.at_most(result, form, flag)
        self.at_most(ONE, combined((1, flag) for flag in reached), ONE)
        return result

    def _sum(self, term: Term, forms: list[Form]) -> Form:
        total = combined([(term.data[0], ONE), *zip(term.data[1], forms)])
        if all(arg.op == "holds" for arg in term.args):  # A position has one label, which narrows the range.
            options = defaultdict(list)
            for factor, arg in zip(term.data[1], term.args):
                options[arg.data[:2]].append(factor)
            ranges = [each + [0] * (len(each) < binder.labels) for (binder, _), each in options.items()]
            low, high = (term.data[0] + sum(map(end, ranges)) for end in (min, max))
            total = total._replace(low=max(low, total.low), high=min(high, total.high))
        if len(total.weights) <= _LONG:
            return total
        result = self._among([total])
        self._equal(result, total, ONE)
        return result

    def beyond(self, term: Term, scope: Scope) -> Form:
        raise TooLarge("the notion is not linear in the allocation")
