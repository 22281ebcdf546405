"""z3 proposes real values, or whole ones from a range too wide for SAT. "None" rests on its word."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from fairsearch.model.arrays import Array
from fairsearch.model.errors import import_extra
from fairsearch.proving.proposers.proposer import Holders, TermProposer
from fairsearch.proving.unknowns import Unknowns
from fairsearch.verifier.notions.terms import Number, Term, Truth, Value, flattened
from fairsearch.verifier.reading import TooLarge

_SHORT = 120  # Characters. Such a term gets no name, as z3 copies every definition into each model.


def load_z3() -> Any:
    return import_extra("z3", "real", "a search over real values (no --max-value)")


class TermsByZ3(TermProposer):
    """Terms go to z3 as SMT-LIB text, each once: its Python objects would take longer than the solving."""

    def __init__(self, unknowns: Unknowns, seed: int, whole: bool = False) -> None:
        self._z3, self._unknowns, self.splits, self.spent = load_z3(), unknowns, unknowns.splits, 0
        self._sort = "Int" if whole else "Real"
        self._solver = self._z3.SolverFor("QF_LIRA" if whole else "QF_LRA")
        self._solver.set("random_seed", seed % 2**30)
        self._names = {unknown: f"t{unknown.serial}" for unknown in unknowns.all}
        self._variables = {term: getattr(self._z3, self._sort)(name) for term, name in self._names.items()}
        self._lines = [f"(declare-const {name} {self._sort})" for name in self._names.values()]
        self._names |= {unknown: f"(to_real {self._names[unknown]})" for unknown in unknowns.all if whole}
        self._require(unknowns.given)

    def exclude(self, allocations: list[Holders]) -> None:
        for holders in allocations:
            self._require(self._unknowns.clause(holders))

    def solve(self, conflicts: int) -> bool | None:
        self._send()
        self._solver.set("max_conflicts", conflicts)
        answer, statistics = self._solver.check(), self._solver.statistics()
        if "conflicts" in statistics.keys():  # noqa: SIM118  It is no dict.
            self.spent = statistics.get_key_value("conflicts")
        return None if answer == self._z3.unknown else answer == self._z3.sat

    def values(self) -> Array:
        return self._unknowns.read(self._values_of(self._unknowns.all))

    def example(self, truth: Truth, wanted: Sequence[Term]) -> list[Number] | None:
        text = self._body(truth) if isinstance(truth, Term) and truth.op == "and" else self._truth(truth)
        self._send()  # The definitions outlast this question.
        self._solver.push()
        self._solver.from_string(f"(assert {text})")
        if (answer := self._solver.check()) == self._z3.unknown:
            raise TooLarge(f"z3 gave up: {self._solver.reason_unknown()}")
        values = self._values_of(wanted) if answer == self._z3.sat else None
        self._solver.pop()
        return values

    def _send(self) -> None:
        self._solver.from_string("\n".join(self._lines))
        self._lines = []

    def _values_of(self, unknowns: Sequence[Term]) -> list[Number]:
        model = self._solver.model()
        values = [Fraction(model.eval(self._variables[unknown], True).as_string()) for unknown in unknowns]
        return [int(value) if value.denominator == 1 else value for value in values]

    def proof(self) -> None:
        return None

    def _require(self, truth: Truth) -> None:
        self._lines.append(f"(assert {self._truth(truth)})")

    def _truth(self, truth: Truth) -> str:
        return self._name(truth) if isinstance(truth, Term) else str(bool(truth)).lower()

    def _number(self, value: Value) -> str:
        if not isinstance(value, Term):
            return _numeral(value)
        return f"(ite {self._name(value)} 1.0 0.0)" if value.is_truth else self._name(value)

    def _name(self, term: Term) -> str:
        if term not in self._names:
            name = f"t{term.serial}"
            if term.op == "max":
                args = [self._number(arg) for arg in term.args]
                above, met = (" ".join(f"({sign} {name} {arg})" for arg in args) for sign in (">=", "<="))
                self._lines.append(f"(declare-const {name} Real) (assert (and {above} (or {met})))")
            elif len(body := self._body(term)) <= _SHORT:
                name = body
            else:
                self._lines.append(f"(define-fun {name} () {'Bool' if term.is_truth else 'Real'} {body})")
            self._names[term] = name
        return self._names[term]

    def _body(self, term: Term) -> str:
        if term.op in ("and", "not"):
            return f"({term.op} {' '.join(map(self._truth, term.args))})"
        if term.op == "nonpositive":
            return f"(<= {self._number(term.args[0])} 0.0)"
        if term.op == "if":
            return f"(ite {self._truth(term.args[0])} {' '.join(map(self._number, term.args[1:]))})"
        constant, weights = flattened(term)
        parts = (f"(* {_numeral(factor)} {self._number(part)})" for part, factor in weights.items())
        return f"(+ {_numeral(constant)} {' '.join(parts)})"


def _numeral(number: Number) -> str:
    size = f"{abs(number.numerator)}.0"
    size = size if number.denominator == 1 else f"(/ {size} {number.denominator}.0)"
    return f"(- {size})" if number < 0 else size
