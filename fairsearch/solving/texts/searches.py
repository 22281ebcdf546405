"""The searches for an allocation that meets a text. Each runs in a worker."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from typing import Any, TypeVar

import numpy as np

from fairsearch.fairness.constraints import admitted
from fairsearch.fairness.notion import Notion
from fairsearch.fairness.parts import envy_part
from fairsearch.fairness.worlds import counts_of, holders_of, world_of
from fairsearch.model.allocation import named
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.solving import linear
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.texts import guesses
from fairsearch.solving.texts.modelling import ModellingSweep, Refinement, is_linear
from fairsearch.verifier.budget import prover_steps
from fairsearch.verifier.cnf import encode
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.model import Model
from fairsearch.verifier.notions.blocks import Labelling, labellings
from fairsearch.verifier.notions.frame import Frame
from fairsearch.verifier.notions.interpreter import Interpreter, Overwork
from fairsearch.verifier.notions.joined import Joined
from fairsearch.verifier.notions.linearising import Labels
from fairsearch.verifier.notions.proofs import Posed, rest_of
from fairsearch.verifier.notions.sweep import MAX_WORK
from fairsearch.verifier.notions.syntax import Mistake
from fairsearch.verifier.notions.terms import Binder, Term, Truth, Value
from fairsearch.verifier.notions.words import World
from fairsearch.verifier.reading import TooLarge

T = TypeVar("T")
_NO_LIMIT = 10**30
_MAX_SWEPT = 10**13  # Allocations. With more, no text is worth spelling out for a sweep.


@dataclass(frozen=True)
class TextVerdict:
    """A verdict, with counts by item. `checkable` says that the verifier gets there too."""

    verdict: Verdict
    checkable: bool


@dataclass
class TextQuestion:
    """Under a time limit, a sweep is `timed` and its work has no other bound. `constraints` go by item."""

    instance: Instance
    notion: Notion
    seed: int = 0
    timed: bool = False
    certify: bool = False
    constraints: Constraints | None = None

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
    def world(self) -> World:
        return world_of(self.instance, self.notion)

    @cached_property
    def run(self) -> Interpreter:
        return Interpreter(self.world, sweep=self.sweep)

    @cached_property
    def posed(self) -> Posed:
        with self._reading():
            return Posed(self.world, self.notion.program, self.sweep, self.constraints)

    @cached_property
    def parts(self) -> Joined | None:
        """The EF-c or EFX that the notion joins to some other text."""
        parts = self.notion._joined
        return parts if parts and parts.rest else None

    @cached_property
    def modelled(self) -> Posed:
        """What a model takes from the text. `join_envy` adds the rest."""
        if not self.parts:
            return self.posed
        with self._reading():
            return Posed(self.world, rest_of(self.notion.program, self.parts), self.sweep, self.constraints)

    def join_envy(self, model: Model, labels: Labels) -> None:
        if self.parts:
            envy = Question.about(self.instance, envy_part(self.instance, self.notion, None)[0])
            type_of = {x: kind for kind, members in enumerate(envy.reduced.members) for x in members}
            self.modelled.join_envy(model, labels, envy.problem, envy.c, type_of)

    def refinement(self, test: Truth) -> Refinement:
        """A search by a model, for a test that `modelled` has."""
        posed = self.modelled
        search = Refinement(self.sweep, posed.binder, posed.kinds, test, {})
        self.join_envy(search.model, search.scope[posed.binder])
        return search

    @property
    def sweepable(self) -> bool:
        world = self.world
        if labellings(Binder(len(world.kinds), world.holders), world.kinds) > _MAX_SWEPT:
            return False
        return self.sweep.feasible(self.posed.binder, self.posed.kinds, (self.posed.not_false,))

    def frames(self, *others: Value) -> Iterator[Frame]:
        posed = self.posed
        return self.sweep.frames(posed.binder, posed.kinds, (posed.true, *others), {})

    def meets(self, holders: Labelling) -> bool:
        """By the text's meaning for numbers, which no search uses."""
        if self.constraints and not admitted(self.constraints, counts_of(self.instance, holders)).all():
            return False
        self.run.terms.budget.spent = 0
        with self._reading():
            return self.run.outcome(self.notion.program, holders).true is True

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
                complaint = min(self.run.outcome(self.notion.program, faulty).faults)
            raise InputError(f"{complaint}. It happens for the allocation {shown:.200}")

    def sweep_faults(self) -> None:
        posed = self.posed
        faulty = posed.run.terms.some(posed.faults.values())
        self.require_value(self.sweep.passing(posed.binder, posed.kinds, faulty, {}))

    @staticmethod
    def objective(posed: Posed, gains: Array) -> Value:
        pairs = zip(posed.kinds, posed.allocation)
        return posed.run.terms.combined((int(gains[j, x]), held) for x, cases in pairs for held, j in cases)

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
    for name, counts in tried:
        if question.meets(holders_of(counts)):
            yield question.found(name, counts)
            return


def by_sweep(question: TextQuestion, alone: bool = True) -> Iterator[TextVerdict]:
    """Unless it is `alone`, it leaves to a model what it has no hope of finishing."""
    feasible = question.sweepable
    if not alone and not feasible and is_linear(question.modelled.not_false):
        return
    posed, sweep = question.posed, question.sweep
    if (holders := sweep.passing(posed.binder, posed.kinds, posed.true, {})) is not None:
        yield question.found("brute", question.counts(holders))
        return
    question.sweep_faults()
    yield question.found("brute", None, {"sweep": True} if feasible else None)


def by_guesses_and_sweep(question: TextQuestion) -> Iterator[TextVerdict]:
    first = by_guessing(question, guesses.simple(question.instance))
    last = by_guessing(question, guesses.efficient(question.instance, question.seed))
    return islice(chain(first, by_sweep(question, alone=False), last), 1)


def by_model(question: TextQuestion) -> Iterator[TextVerdict]:
    posed = question.modelled
    if not is_linear(posed.not_false):
        raise TooLarge("the notion is not linear in the allocation")
    search = question.refinement(posed.true)
    holders, by = search.solution(), linear.solver_for(search.model)
    if holders is None and posed.faults:
        question.require_value(question.refinement(posed.not_false).solution())
    yield question.found(by, None if holders is None else question.counts(holders))
    if holders is None and question.certify and not question.sweep.relied_on:
        # The verifier's formula comes from an interpreter that has done nothing else.
        yield from by_sat(replace(question, timed=False))


def by_sat(question: TextQuestion) -> Iterator[TextVerdict]:
    binder, (linearised, labels) = question.modelled.binder, question.modelled.linearised()
    question.join_envy(linearised.model, labels)
    formula, numbers = encode(linearised.model)
    outcome = solve_with_proof(formula.finished(), question.seed)
    if outcome.true is None:
        yield question.found("sat", None, {"joined" if question.parts else "lrat": outcome.proof})
        return
    flags = np.array([outcome.value(number) for number in numbers[: binder.positions * binder.labels]])
    holders = tuple(flags.reshape(-1, binder.labels).argmax(axis=1).tolist())
    if question.meets(holders):
        yield question.found("sat", counts_of(question.instance, holders))
    else:  # The text has no value there, which a search for `true` alone sorts out.
        yield from by_model(question)


def every_fair(question: TextQuestion, wanted: int | None) -> Iterator[tuple[int, list[Array]]]:
    """For each block, how many allocations are fair and, until so many are sent, those allocations."""
    if question.sweepable:
        question.sweep_faults()
    elif is_linear(question.modelled.true) and not question.modelled.faults:
        search = question.refinement(question.modelled.true)
        while (holders := search.solution()) is not None:
            yield 1, [question.counts(holders)]
            search.exclude(holders)
        return
    posed, sent = question.posed, 0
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
    if not question.sweepable and is_linear(question.modelled.true):
        return
    objective, posed = question.objective(question.posed, gains), question.posed
    for frame in question.frames(objective):
        while mask := frame.mask(posed.true, frame.above(1, objective, reached, frame.slices.full), one=True):
            best, cases = next(frame.slices.values(frame.vector(objective, mask), mask))
            reached = int(best)
            yield "listing", question.counts(frame.block.labelling(cases.bit_length() - 1))
    yield question.sweep.relied_on or "listing", reached


def best_by_model(question: TextQuestion, gains: Array, reached: int) -> Iterator[tuple[str, Array | int]]:
    objective, posed = question.objective(question.modelled, gains), question.modelled
    if isinstance(objective, Term) and is_linear(posed.true):
        search = question.refinement(posed.true)
        search.number(objective, search.scope)
        first, by = search.solution(), linear.solver_for(search.model)
        assert first is not None
        yield by, question.counts(first)
        for event in search.ascent(objective):
            yield by, question.counts(event) if isinstance(event, tuple) else int(event)
