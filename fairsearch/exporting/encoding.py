"""EF-c or EFX as a solver's own object, for a user to add to."""

from collections.abc import Iterable
from typing import Any, Generic, TypeVar

import numpy as np

from fairsearch.exporting.questions import envy_question
from fairsearch.fairness.constraint_arguments import Names
from fairsearch.fairness.constraints import side_constraints
from fairsearch.fairness.notion import NotionLike
from fairsearch.formats.instances import load
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.envy import grade
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance
from fairsearch.solving import linear
from fairsearch.solving.backends import cpsat, sat
from fairsearch.solving.backends.cadical import SatAnswer
from fairsearch.solving.question import Question
from fairsearch.verifier.cnf import FALSE, TRUE, Digits
from fairsearch.verifier.model import allocation_model
from fairsearch.verifier.reading import TooLarge

Count = TypeVar("Count")

_NO_SOLUTION = "there is nothing to decode: the solver has not found a solution"


class _Encoding(Generic[Count]):
    """`_counts[holder][type]` is the solver's number, and each item that has copies is a type."""

    model: Any
    _counts: list[list[Count]]

    def __init__(self, instance: Instance, question: Question) -> None:
        self._instance, self._question, self._names = instance, question, Names(instance)
        self._holders = {name: holder for holder, name in enumerate(instance._holders)}
        self._types = {instance.items[x]: kind for kind, (x,) in enumerate(question.reduced.members)}

    def _count(self, method: str, agent: str, item: str) -> Count | None:
        holder, name = self._holders[self._names.holder(method, agent)], self._names.item(method, item)
        return self._counts[holder][self._types[name]] if name in self._types else None

    def _checked(self, held: list[list[int]]) -> Allocation:
        question = self._question
        counts = question.reduced.counts(held).reshape(len(held), -1)
        complete = (counts >= 0).all() and tuple(counts.sum(axis=0).tolist()) == question.reduced.copies
        if (
            not (complete and question.admits(counts))
            or grade(question.reduced, counts, question.fairness) > question.c
        ):
            raise InputError("this is no solution of the encoding: was it found for another model?")
        return named(self._instance, question.reduced.expand(counts))

    def __repr__(self) -> str:
        reduced = self._question.reduced
        size = f"{reduced.agents} bundles, {sum(reduced.copies)} items"
        return f"<{type(self).__name__}: {self._question.fairness}, {size}>"


class CpSatEncoding(_Encoding[Any]):
    """`model` is a `CpModel` of OR-Tools. Add constraints and an objective to it, and solve it yourself."""

    def __init__(self, instance: Instance, question: Question) -> None:
        super().__init__(instance, question)
        model = allocation_model(*question.terms)
        if (narrow := linear.narrowed(model)) is None:
            raise InputError("CP-SAT cannot count so many copies reliably: use the back end sat")
        self.model, variables = cpsat.program_of(narrow)
        self._counts = [[variables[k] for k in bundle] for bundle in model.counts]
        for holder, bundle in zip(self._holders, self._counts):
            for item, count in zip(self._types, bundle):
                count.name = f"count({holder}, {item})"

    def count(self, agent: str, item: str) -> Any:
        """The integer variable for how many copies of the item the agent, or group, holds."""
        count = self._count("count", agent, item)
        return self.model.new_constant(0) if count is None else count

    def decode(self, solver: Any) -> Allocation:
        """The allocation that a `CpSolver` has found, or that a solution callback is being shown."""
        if not hasattr(solver, "value"):
            raise InputError(f"decode takes the CpSolver itself, not {brief(solver)}")
        try:
            found = len(solver.response_proto.solution) > 0 or not self._types
        except RuntimeError:  # It has not been run.
            found = False
        if not found:
            raise InputError(_NO_SOLUTION)
        return self._checked([[solver.value(count) for count in bundle] for bundle in self._counts])


class SatEncoding(_Encoding[Digits]):
    """`model` is a `CNF` of PySAT. Append clauses to it, and solve it yourself.

    Variables of your own start above `model.nv`.
    """

    def __init__(self, instance: Instance, question: Question) -> None:
        from pysat.formula import CNF

        super().__init__(instance, question)
        formula, self._counts = sat.formula_of(question)
        self.model = CNF(from_clauses=formula.finished())
        self.model.nv = formula.variables

    def holds(self, agent: str, item: str, at_least: int = 1) -> int:
        """The literal which says that the agent, or group, holds at least so many copies of the item.

        Over 128 copies may be counted in binary. This then adds clauses, so call it before you solve.
        """
        digits, least = self._count("holds", agent, item) or [], whole("at_least", at_least)
        if least == 0 or least > sum(place * len(chain) for place, chain in digits):
            return FALSE if least else TRUE
        if len(digits) == 1:
            return digits[0][1][least - 1]
        reached = TRUE  # The bits so far are at least those of `least`.
        for place, (bit,) in digits:
            sign, lower, reached = 1 if least & place else -1, reached, self.model.nv + 1
            both, a, b = sign * reached, sign * bit, sign * lower  # With the signs turned, `and` is `or`.
            self.model.extend([[-both, a], [-both, b], [both, -a, -b]])
        return reached

    def decode(self, solution: Iterable[int] | None) -> Allocation:
        """The allocation in a list of literals, such as a solver's `get_model()` gives."""
        if solution is None:
            raise InputError(_NO_SOLUTION)
        if not isinstance(solution, list | tuple | set | frozenset | np.ndarray):
            raise InputError(f"decode takes the literals from solver.get_model(), not {brief(solution)}")
        answer = SatAnswer(true=frozenset(int(literal) for literal in solution if literal > 0))
        return self._checked([[answer.value(count) for count in bundle] for bundle in self._counts])


def encode(
    instance: Any,
    c: int | None = None,
    *,
    backend: str = "cpsat",
    consensus: bool = False,
    notion: NotionLike = "ef",
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> Any:
    """A solver's model whose solutions are exactly the fair allocations, with variables by name.

    No items are merged and no symmetry is broken, so any constraint or objective may be added.

    Arguments:
        instance: an `Instance`, a path, or anything else that `load` takes.
        c: how many items may be removed, by default 1.
        backend: `cpsat` for a `CpSatEncoding`, or `sat` for a `SatEncoding`.
        consensus: every row must accept every pair of bundles.
        notion: `ef` for EF-c, `efx`, or `ef1`, `ef2` and so on. Each may be joined by `and` to `balanced`.
        give, deny, apart, capacity: side constraints, as `solve` takes them.

    >>> from pysat.solvers import Cadical195
    >>> encoding = encode([[3, 1], [3, 1]], c=1, backend="sat")
    >>> encoding.model.append([encoding.holds("a2", "x1")])
    >>> with Cadical195(bootstrap_with=encoding.model) as solver:
    ...     solver.solve() and encoding.decode(solver.get_model())
    {'a1': {'x2': 1}, 'a2': {'x1': 1}}
    """
    kind = SatEncoding if one_of("backend", backend, ["cpsat", "sat"]) == "sat" else CpSatEncoding
    loaded = load(instance)
    constraints = side_constraints(loaded, give, deny, apart, capacity)
    question = envy_question(loaded, c, consensus, notion, constraints, labels=range(len(loaded.items)))
    try:
        return kind(loaded, question)
    except TooLarge as reason:
        raise InputError(f"cannot encode this instance: {reason}") from None
