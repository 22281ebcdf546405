"""The searches for an allocation that meets a text. Each runs in a worker."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from fairsearch.fairness.notion import Notion
from fairsearch.fairness.worlds import counts_of, holders_of, world_of
from fairsearch.model.allocation import named
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.solving import linear
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.solving.question import Verdict
from fairsearch.solving.texts import guesses
from fairsearch.solving.texts.modelling import ModellingSweep, Refinement, is_linear
from fairsearch.verifier.budget import prover_steps
from fairsearch.verifier.cnf import encode
from fairsearch.verifier.notions.blocks import Labelling
from fairsearch.verifier.notions.frame import Frame
from fairsearch.verifier.notions.interpreter import Interpreter, Overwork
from fairsearch.verifier.notions.proofs import Posed
from fairsearch.verifier.notions.sweep import MAX_WORK
from fairsearch.verifier.notions.syntax import Mistake
from fairsearch.verifier.notions.terms import Term, Value
from fairsearch.verifier.reading import TooLarge

T = TypeVar("T")
_NO_LIMIT = 10**30


@dataclass(frozen=True)
class TextVerdict:
    """A verdict, with counts by item. `checkable` says that the verifier gets there too."""

    verdict: Verdict
    checkable: bool


@dataclass
class TextQuestion:
    """Under a time limit, a sweep is `timed` and its work has no other bound."""

    instance: Instance
    notion: Notion
    seed: int = 0
    timed: bool = False
    certify: bool = False

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Too much work is a mistake in a user's text, and for a built-in one a limit of ours."""
        try:
            yield
        except (Mistake, Overwork) as error:
            if isinstance(error, Mistake) or "custom" in self.notion.program.texts:
                raise InputError(str(error)) from None
            raise

    @cached_property
    def sweep(self) -> ModellingSweep:
        return ModellingSweep(self.seed, self.certify, _NO_LIMIT if self.timed else MAX_WORK)

    @cached_property
    def posed(self) -> Posed:
        with self._reading():
            return Posed(world_of(self.instance), self.notion.program, self.sweep)

    def frames(self, *others: Value) -> Iterator[Frame]:
        posed = self.posed
        return self.sweep.frames(posed.binder, posed.kinds, (posed.true, *others), {})

    def meets(self, holders: Labelling, run: Interpreter | None = None) -> bool:
        """By the text's meaning for numbers, which no search uses."""
        run = run or self.posed.run
        run.terms.budget.spent = 0
        with self._reading():
            return run.outcome(self.notion.program, holders).true is True

    def counts(self, holders: Labelling) -> Array:
        if not self.meets(holders):
            raise RuntimeError("internal error: a search returned an allocation that is not fair")
        return counts_of(self.instance, holders)

    def require_value(self, faulty: Labelling | None) -> None:
        """`faulty` is an allocation for which the text has no value, if there is one."""
        if faulty is not None:
            held = named(self.instance, counts_of(self.instance, faulty))
            shown = "; ".join(f"{holder}: {', '.join(bundle) or '-'}" for holder, bundle in held.items())
            with self._reading():
                complaint = min(self.posed.run.outcome(self.notion.program, faulty).faults)
            raise InputError(f"{complaint}. It happens for the allocation {shown:.200}")

    def sweep_faults(self) -> None:
        posed = self.posed
        faulty = posed.run.terms.some(posed.faults.values())
        self.require_value(self.sweep.passing(posed.binder, posed.kinds, faulty, {}))

    def objective(self, gains: Array) -> Value:
        pairs = zip(self.posed.kinds, self.posed.allocation)
        return self.posed.run.terms.combined(
            (int(gains[j, x]), held) for x, cases in pairs for held, j in cases
        )

    def found(self, by: str, counts: Array | None, refutation: dict[str, Any] | None = None) -> TextVerdict:
        work = self.sweep.budget
        checkable = (
            self.sweep.relied_on is None and work.spent <= MAX_WORK and work.whole.spent <= prover_steps()
        )
        verdict = Verdict(self.sweep.relied_on or by, counts, refutation)
        return TextVerdict(verdict, checkable and (counts is not None or refutation is not None))


TextSearch = Callable[[TextQuestion], Iterator[TextVerdict]]


def within_limits(search: Callable[[], Iterator[T]]) -> Iterator[T | TooLarge]:
    """A limit of work ends a search, and is no error."""
    try:
        yield from search()
    except TooLarge as limit:
        yield limit


def by_guessing(question: TextQuestion, tried: Iterable[tuple[str, Array]]) -> Iterator[TextVerdict]:
    run = Interpreter(world_of(question.instance), sweep=question.sweep)
    for name, counts in tried:
        if question.meets(holders_of(counts), run):
            yield question.found(name, counts)
            return


def by_sweep(question: TextQuestion, alone: bool = True) -> Iterator[TextVerdict]:
    """Unless it is `alone`, it leaves to a model what it has no hope of finishing."""
    posed, sweep = question.posed, question.sweep
    feasible = sweep.feasible(posed.binder, posed.kinds, (posed.not_false,))
    if not alone and not feasible and is_linear(posed.not_false):
        return
    if (holders := sweep.passing(posed.binder, posed.kinds, posed.true, {})) is not None:
        yield question.found("brute", question.counts(holders))
        return
    question.sweep_faults()
    yield question.found("brute", None, {"sweep": True} if feasible else None)


def by_feasible_sweep(question: TextQuestion) -> Iterator[TextVerdict]:
    return by_sweep(question, alone=False)


def by_guesses_and_sweep(question: TextQuestion) -> Iterator[TextVerdict]:
    first = by_guessing(question, guesses.simple(question.instance))
    last = by_guessing(question, guesses.efficient(question.instance, question.seed))
    return islice(chain(first, by_feasible_sweep(question), last), 1)


def by_model(question: TextQuestion) -> Iterator[TextVerdict]:
    posed = question.posed
    if not is_linear(posed.not_false):
        raise TooLarge("the notion is not linear in the allocation")
    search = Refinement(question.sweep, posed.binder, posed.kinds, posed.true, {})
    holders, by = search.solution(), linear.solver_for(search.model)
    if holders is None and posed.faults:
        question.require_value(
            Refinement(question.sweep, posed.binder, posed.kinds, posed.not_false, {}).solution()
        )
    yield question.found(by, None if holders is None else question.counts(holders))
    if holders is None and question.certify and not question.sweep.relied_on:
        # The verifier's formula comes from an interpreter that has done nothing else.
        yield from by_sat(TextQuestion(question.instance, question.notion, question.seed, False, True))


def by_sat(question: TextQuestion) -> Iterator[TextVerdict]:
    binder, (formula, numbers) = question.posed.binder, encode(question.posed.model)
    outcome = solve_with_proof(formula.finished(), question.seed)
    if outcome.true is None:
        yield question.found("sat", None, {"lrat": outcome.proof})
        return
    flags = np.array([outcome.value(number) for number in numbers[: binder.positions * binder.labels]])
    holders = tuple(flags.reshape(-1, binder.labels).argmax(axis=1).tolist())
    if question.meets(holders):
        yield question.found("sat", counts_of(question.instance, holders))
    else:  # The text has no value there, which a search for `true` alone sorts out.
        yield from by_model(question)


def every_fair(question: TextQuestion, wanted: int | None) -> Iterator[tuple[int, list[Array]]]:
    """For each block, how many allocations are fair and, until so many are sent, those allocations."""
    posed, sent = question.posed, 0
    if question.sweep.feasible(posed.binder, posed.kinds, (posed.not_false,)):
        question.sweep_faults()
    elif is_linear(posed.true) and not posed.faults:
        search = Refinement(question.sweep, posed.binder, posed.kinds, posed.true, {})
        while (holders := search.solution()) is not None:
            yield 1, [question.counts(holders)]
            search.exclude(holders)
        return
    faulty = posed.run.terms.some(posed.faults.values())
    for frame in question.frames(faulty):
        left = frame.slices.full
        if faults := frame.mask(faulty, left, one=True):
            question.require_value(frame.block.labelling(faults.bit_length() - 1))
        while mask := frame.mask(posed.true, left, one=wanted is None or sent < wanted):
            left ^= mask
            while mask and (wanted is None or sent < wanted):
                case, sent = mask.bit_length() - 1, sent + 1
                mask ^= 1 << case
                yield 1, [question.counts(frame.block.labelling(case))]
            yield mask.bit_count(), []


def best_by_sweep(question: TextQuestion, gains: Array, reached: int) -> Iterator[tuple[str, Array | int]]:
    """Fair allocations that gain ever more, and last the greatest gain."""
    objective, posed = question.objective(gains), question.posed
    if not question.sweep.feasible(posed.binder, posed.kinds, (posed.true,)) and is_linear(posed.true):
        return
    for frame in question.frames(objective):
        while mask := frame.mask(posed.true, frame.above(1, objective, reached, frame.slices.full), one=True):
            best, cases = next(frame.slices.values(frame.vector(objective, mask), mask))
            reached = int(best)
            yield "listing", question.counts(frame.block.labelling(cases.bit_length() - 1))
    yield question.sweep.relied_on or "listing", reached


def best_by_model(question: TextQuestion, gains: Array, reached: int) -> Iterator[tuple[str, Array | int]]:
    objective, posed = question.objective(gains), question.posed
    if isinstance(objective, Term) and is_linear(posed.true):
        search = Refinement(question.sweep, posed.binder, posed.kinds, posed.true, {})
        search.number(objective, search.scope)
        first, by = search.solution(), linear.solver_for(search.model)
        assert first is not None
        yield by, question.counts(first)
        for event in search.ascent(objective):
            yield by, question.counts(event) if isinstance(event, tuple) else int(event)
