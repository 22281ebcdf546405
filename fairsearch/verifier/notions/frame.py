"""The values of terms for all the labellings of one block."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

from .blocks import Block, Labelling
from .slices import Parts, Vector
from .terms import Binder, Number, Term, Truth, Value

Fixed = Mapping[Binder, Labelling]
Decided = Callable[[Term, Fixed], tuple[Any, Labelling | None]]  # A quantifier's value, and a witness.


class Frame:
    """Only the cases in the mask `care` need be right."""

    def __init__(self, decided: Decided, block: Block, fixed: Fixed) -> None:
        self.block, self.slices = block, block.table.slices
        self._decided, self._fixed = decided, fixed
        self._known: dict[Term, tuple[int, Any]] = {}
        self._witnessed: dict[Term, int] = defaultdict(int)

    def mask(self, truth: Truth, care: int, one: bool = False, wanted: bool = True) -> int:
        """The cases within `care` where the truth is as wanted. With `one`, some of them will do."""
        if not isinstance(truth, Term):
            return care if truth == wanted else 0
        if truth.op == "not":
            return self.mask(truth.args[0], care, one, not wanted)
        self.slices.spend(2)
        if one and truth.op == "exists":
            return self._exists(truth, care, wanted)
        if one and truth.op == "and" and wanted:
            return self._conjunction(truth, care, one)
        if one and truth.op == "and":
            return next(filter(None, (self.mask(arg, care, one, False) for arg in truth.args)), 0)
        true = self._value(truth, care) & care
        return true if wanted else true ^ care

    def vector(self, value: Value, care: int) -> Vector:
        if not isinstance(value, Term):
            return Vector(value)
        if value.is_truth:
            return self.slices.count(self.mask(value, care if value.quantified else self.slices.full))
        return self._value(value, care)

    def above(self, factor: Number, value: Value, bound: Number, care: int) -> int:
        """The cases within `care` where factor * value > bound. A maximum need not be worked out for that."""
        self.slices.spend(2)
        if isinstance(value, Term) and value.op == "sum" and len(value.args) == 1:
            factor, bound = factor * value.data[1][0], bound - factor * value.data[0]
            self.slices.charge_if_long(factor, bound)
            return self.above(factor, value.args[0], bound, care)
        if not isinstance(value, Term) or value.op != "max":
            excess = self.slices.combined([(factor, self.vector(value, care))], -bound)
            return care ^ care & self.slices.nonpositive(excess)
        left = care
        for arg in value.args:
            if left:
                passed = self.above(factor, arg, bound, left)
                left = passed if factor < 0 else left ^ passed
        return left if factor < 0 else care ^ left

    def _value(self, term: Term, care: int) -> Any:
        # What has no quantifier is cheap, and is worked out for all cases, once.
        care = care if term.quantified else self.slices.full
        known = self._known.get(term)
        if known is None or (term.quantified and care | known[0] != known[0]):
            self.slices.budget.spend(15 + len(term.args))
            known = self._known[term] = care, self._computed(term, care)
        return known[1]

    def _computed(self, term: Term, care: int) -> Any:
        slices, args = self.slices, term.args
        match term.op:
            case "holds":
                binder, position, label = term.data
                if binder is self.block.binder and position not in self.block.fixed:
                    return self.block.table.masks[position][label]
                labels = self.block.fixed if binder is self.block.binder else self._fixed[binder]
                return slices.full if labels[position] == label else 0
            case "and":
                return self._conjunction(term, care, one=False)
            case "sum":
                return self._sum(term, care)
            case "if":
                test = self.mask(args[0], care)
                return slices.choice(test, self.vector(args[1], test), self.vector(args[2], care ^ test))
            case "exists":
                return self._exists(term, care, None)
            case "greatest" | "total":
                return self._case_by_case(term, care)
        vectors = [self.vector(arg, care) for arg in args]
        if term.op == "nonpositive":
            return slices.nonpositive(vectors[0])
        if term.op == "reciprocal":
            inverses = (
                (v and Fraction(1) / v, slices.count(at)) for v, at in slices.values(vectors[0], care)
            )
            return slices.combined(inverses)
        return reduce({"max": slices.larger, "product": slices.product}[term.op], vectors)

    def _conjunction(self, term: Term, care: int, one: bool) -> int:
        """A few cases at a time go through all the quantifiers, since one witness can rule out many more."""
        costly, true = [arg for arg in term.args if arg.quantified], 0
        for arg in term.args[: len(term.args) - len(costly)]:
            care = care and self.mask(arg, care)
        if len(costly) < 2:
            return self.mask(costly[0], care, one) if costly and care else care
        while care and not (one and true):
            passed = care
            for arg in costly:
                tried, passed = passed, self.mask(arg, passed, one=True)
                if not passed:
                    care ^= tried
                    care ^= care & self._witnessed[arg.args[0]] if arg.op == "not" else 0
                    break
            true, care = true | passed, care ^ passed
        return true

    def _sum(self, term: Term, care: int) -> Vector:
        """What the table's positions add is the same in every block."""
        block, offset = self.block, term.data[0]
        if term not in block.table.sums:
            shared: Parts = []
            others = []
            for factor, arg in zip(term.data[1], term.args):
                if arg.op == "holds" and arg.data[0] is block.binder and arg.data[1] in block.table.masks:
                    shared.append((factor, self.vector(arg, care)))
                else:
                    others.append((factor, arg))
            block.table.sums[term] = self.slices.combined(shared), others
        vector, others = block.table.sums[term]
        parts: Parts = [(1, vector)]
        for factor, arg in others:
            if arg.op != "holds":
                parts.append((factor, self.vector(arg, care)))
                continue
            binder, position, label = arg.data
            if (block.fixed if binder is block.binder else self._fixed[binder])[position] == label:
                offset += factor
                if type(offset) is not int:
                    self.slices.charge_if_long(offset)
        return self.slices.combined(parts, offset)

    def _at(self, case: int) -> Fixed:
        return {**self._fixed, self.block.binder: self.block.labelling(case)}

    def _exists(self, term: Term, care: int, wanted: bool | None) -> int:
        """Where something exists or, with `wanted`, some cases where that is as wanted.

        A witness for one case is tried on all that are left, so few cases need a sweep of their own.
        """
        binder, test = term.data[0], term.args[0]
        if self.block.binder not in term.free:
            return care if care and self._decided(term, self._fixed)[0] == (wanted is not False) else 0
        left = care
        while True:
            true = care & self._witnessed[term]
            left ^= left & true
            if not left or (wanted and true):
                return 0 if wanted is False else true
            case = left.bit_length() - 1
            witness = self._decided(term, self._at(case))[1]
            if witness is not None:
                frame = Frame(self._decided, self.block, {**self._fixed, binder: witness})
                self._witnessed[term] |= frame.mask(test, left if test.quantified else self.slices.full)
            elif wanted is False:
                return 1 << case
            left ^= 1 << case

    def _case_by_case(self, term: Term, care: int) -> Vector:
        if self.block.binder not in term.free:
            return Vector(self._decided(term, self._fixed)[0] if care else 0)
        cases: dict[Number, int] = defaultdict(int)
        while care:
            case = care.bit_length() - 1
            cases[self._decided(term, self._at(case))[0]] |= 1 << case
            care ^= 1 << case
        return self.slices.combined((value, self.slices.count(mask)) for value, mask in cases.items())
