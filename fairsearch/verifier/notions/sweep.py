"""Evaluates a term for every labelling of a binder, such as every allocation, a block at a time."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..budget import Limit
from ..reading import TooLarge
from .blocks import Blocks, Labelling, labellings
from .frame import Fixed, Frame
from .terms import Binder, Number, Term, Truth, Value, descendants

MAX_WORK = 400_000_000  # A unit takes about a fifth of a microsecond.
_MAX_CASES = 2**17
_MAX_BITS = 2**29  # In the masks of one block.
_MAX_KEPT = 10_000_000  # Labels, in what is kept of the quantifiers.
_FEW_CASES = 32
_NO_BINDER = Binder(0, 1)
_TOO_MANY = "there are too many allocations or subsets to go through"


class Sweep:
    """Keeps the tables and the values of quantifiers from one use to the next, and counts the work."""

    def __init__(self, work: int = MAX_WORK) -> None:
        self.budget = Limit(work, _TOO_MANY, price=2)
        self._shapes: dict[Any, tuple[int, int]] = {}
        self._nested: dict[Any, int] = {}
        self._blocks: dict[Any, Blocks] = {}
        self._decided: dict[Any, tuple[Any, Labelling | None]] = {}

    def effort(self, binder: Binder, classes: Sequence[int], roots: Any) -> int:
        """The number of blocks times the number of terms."""
        cases, terms = self._shape(roots)
        return labellings(binder, classes) // cases * terms

    def feasible(self, binder: Binder, classes: Sequence[int], roots: Any) -> bool:
        return self.effort(binder, classes, roots) + self._sweeps(binder, classes, roots) <= MAX_WORK // 8

    def require_feasible(self, binder: Binder, classes: Sequence[int], roots: Any) -> None:
        if not self.feasible(binder, classes, roots):
            raise TooLarge(_TOO_MANY)

    def _sweeps(self, binder: Binder, classes: Sequence[int], roots: Any) -> int:
        """At most how many more it starts: a total or a greatest value takes one for each labelling."""
        if (key := (binder, roots)) not in self._nested:
            terms = descendants(*roots)
            self.budget.spend(5 * len(terms))
            inner = [term for term in terms if term.op in ("greatest", "total") and binder in term.free]
            each = sum(1 + self._sweeps(term.data[0], term.data[1], term.args) for term in inner)
            self._nested[key] = each and each * labellings(binder, classes)
        return self._nested[key]

    def _shape(self, roots: Any) -> tuple[int, int]:
        if roots not in self._shapes:
            self._shapes[roots] = _block_size(roots)
            self.budget.spend(20 * self._shapes[roots][1])
        return self._shapes[roots]

    def frames(self, binder: Binder, classes: Sequence[int], roots: Any, fixed: Fixed) -> Iterator[Frame]:
        """The blocks in which to evaluate the terms `roots`."""
        if (key := (binder, classes, roots)) not in self._blocks:
            if len(self._blocks) > 16:
                self._blocks.clear()
            self._blocks[key] = Blocks(binder, classes, self._shape(roots)[0], self.budget)
        return (Frame(self.decided, block, fixed) for block in self._blocks[key])

    def value(self, value: Value, fixed: Fixed) -> Number:
        """Where every binder is fixed."""
        return next(self.frames(_NO_BINDER, (), (), fixed)).vector(value, 1).offset

    def passing(self, binder: Binder, classes: Sequence[int], test: Truth, fixed: Fixed) -> Labelling | None:
        """Some labelling that passes the test."""
        for frame in self.frames(binder, classes, (test,), fixed) if test is not False else ():
            if mask := frame.mask(test, frame.slices.full, one=True):
                return frame.block.labelling(mask.bit_length() - 1)
        return None

    def decided(self, quantifier: Term, fixed: Fixed) -> tuple[Any, Labelling | None]:
        """Its value where the other binders are fixed and, if something `exists`, a witness."""
        self.budget.whole.spend(10 + sum(binder.positions for binder in quantifier.free) // 8)
        key = quantifier, *(fixed[binder] for binder in quantifier.free)
        if key not in self._decided:
            size = 100 + sum(binder.positions for binder in (quantifier.data[0], *quantifier.free))
            if len(self._decided) * size > _MAX_KEPT:
                self._decided.clear()
            self._decided[key] = self._decide(quantifier, fixed)
        return self._decided[key]

    def _decide(self, quantifier: Term, fixed: Fixed) -> tuple[Any, Labelling | None]:
        binder, classes = quantifier.data
        self.budget.whole.spend(100 + len(classes) + len(quantifier.args))
        self.require_feasible(binder, classes, quantifier.args)
        if quantifier.op == "exists":
            witness = self.passing(binder, classes, quantifier.args[0], fixed)
            return witness is not None, witness
        found: Number | None = None
        for frame in self.frames(binder, classes, quantifier.args, fixed):
            mask = frame.mask(quantifier.args[0], frame.slices.full)
            if quantifier.op == "greatest" and found is not None:
                mask = frame.above(1, quantifier.args[1], found, mask)
            if mask:
                vector = frame.vector(quantifier.args[1], mask)
                if quantifier.op == "total":
                    found = (found or 0) + frame.slices.total(vector, mask)
                else:
                    found = next(frame.slices.values(vector, mask))[0]
        return found or 0, None


def _block_size(roots: Any) -> tuple[int, int]:
    """The most cases whose masks fit in memory, and the number of terms."""
    terms, cases = descendants(*roots), _MAX_CASES
    bits: dict[Term, int] = {}
    for term in terms:
        numbers = [arg for arg in term.args if not isinstance(arg, Term)] + list(
            term.data[1] if term.op == "sum" else ()
        )
        own = max((k.numerator.bit_length() for k in numbers), default=0)
        own += sum(d.bit_length() - 1 for d in {k.denominator for k in numbers})
        inner = [bits[arg] for arg in term.args if isinstance(arg, Term)] or [0]
        bits[term] = (
            1
            if term.is_truth
            else own + (sum if term.op == "product" else max)(inner) + len(inner).bit_length()
        )
        if term.op == "reciprocal":  # Its values need a common denominator, so there must be few.
            cases = cases if inner[0] <= 8 else _FEW_CASES
            bits[term] = _FEW_CASES * inner[0]
    return max(1, min(cases, _MAX_BITS // (1 + sum(bits.values())))), len(terms)
