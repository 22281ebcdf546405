"""Runs a function on unknown values, down one path after another.

A path is the list of turns that the function takes, and the instances on it all get one allocation. The
turns that a run does not take are kept for later runs, so the paths cover every instance.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from threading import get_ident
from typing import Any, NoReturn

from fairsearch.allocators.algorithms.running import Run, Stopped, Values
from fairsearch.model.errors import cause
from fairsearch.model.numbers import Exact
from fairsearch.proving.algorithms.calls import STATE, Calls, Doubt
from fairsearch.proving.algorithms.numbers import CONSTANT, SPELLING, Form, Inequality, Unknown
from fairsearch.proving.algorithms.regions import Regions
from fairsearch.proving.valuations import UnknownValuations
from fairsearch.verifier.notions.terms import Term, Truth, Value, flattened

Turn = tuple[Inequality, bool]  # An inequality that could go either way, and the way that it went.

_MOST_TURNS = 300


@dataclass(frozen=True)
class Path:
    """`point` is one instance on it, and `run` is what the function gives there, on plain numbers."""

    turns: tuple[Turn, ...]
    guard: Truth
    point: list[Exact]
    run: Run
    untaken: list[tuple[Turn, ...]]  # The beginnings of other paths, the shortest first.


class Follower:
    def __init__(self, unknowns: UnknownValuations, regions: Regions, calls: Calls) -> None:
        self._terms, self._regions, self._calls = unknowns.terms, regions, calls
        number = {unknown: k for k, unknown in enumerate(unknowns.all)}

        self._sums: list[Form] = []

        @cache
        def place(value: Value) -> int:
            if isinstance(value, Term) and value in number:
                return number[value]
            self._sums.append({number[term]: factor for term, factor in flattened(value)[1].items()})
            return len(number) + len(self._sums) - 1

        self._places = [[list(map(place, row)) for row in table] for table in unknowns.world.values]
        singles: list[Form] = [{k: 1} for k in number.values()]
        forms = singles + self._sums
        self._unknowns = [Unknown(self, form) if form else 0 for form in forms]
        self.divides, self._thread = False, get_ident()
        self._start(())

    def _start(self, beginning: Sequence[Turn]) -> None:
        self._beginning, self._turns = beginning, list[Turn]()
        self._region_of, self._untaken = list(self._regions.first), list[tuple[Turn, ...]]()
        self._lost: Doubt | None = None
        self.spellings, self.keeps_text = 0, False

    def follow(self, beginning: Sequence[Turn]) -> Path:
        """A path that begins so. Raises `Doubt` if the function cannot be followed."""
        self._start(beginning)
        values = self._laid_out(self._unknowns)
        try:
            with self._calls.type_errors() as refusals:
                followed = self._calls.run(values, self._plain_values)
        except Stopped:
            followed = None
        if self._lost:
            raise self._lost
        assert followed is not None
        if len(self._turns) < len(beginning):
            raise _erratic()
        # To compare an unknown from now on, the function must have kept it, as in a cache.
        self._lost = kept = Doubt(STATE, erratic=True)
        try:
            plain = self._calls.run(self._plain_values(), self._plain_values)
        except Stopped:
            raise kept from None
        if plain.holders is not None:
            if self.keeps_text or self.spellings > followed.printed.count(SPELLING):
                raise Doubt("it turns a value into text other than within a call of print")
            if refusals:
                raise Doubt("it meets a TypeError, which an unknown value may have caused")
            if plain.holders != followed.holders:
                self._calls.require_repeatable(self._plain_values(), plain)
                raise Doubt("it does not do the same on unknown values as on plain numbers")
        # Unlike `every`, this keeps each region's guard whole, so that the solver reads it only once.
        guards = dict.fromkeys(region.guard for region in self._region_of if region.guard is not True)
        guard = self._terms.make("and", tuple(guards)) if guards else True
        return Path(tuple(self._turns), guard, self._point(), plain, self._untaken)

    def _point(self) -> list[Exact]:
        return [region.point[k] for k, region in enumerate(self._region_of)]

    def _plain_values(self) -> Values:
        point = self._point()
        whole = all(type(value) is int for value in point)
        known = [*point] if whole else list(map(Fraction, point))  # As `exact` would have them.
        # The values that are no single unknown come after those that are.
        known += [sum([k * known[place] for place, k in form.items()], 0 * known[0]) for form in self._sums]
        return self._laid_out(known)

    def _laid_out(self, values: Sequence[Any]) -> Values:
        return [[[values[place] for place in row] for row in table] for table in self._places]

    def holds(self, inequality: Inequality) -> bool:
        if self._lost:  # The function has swallowed the exception.
            raise Stopped
        if get_ident() != self._thread:  # The turns would have no fixed order.
            self.lose("it compares values in another thread")
        region_of, turns = self._region_of, self._turns
        try:
            region = self._regions.joined(frozenset([region_of[k] for k, _ in inequality if k != CONSTANT]))
            division = self._regions.divide(region, inequality)
        except Exception as error:  # The function must not take it for one of its own.
            self.lose(f"a comparison failed: {cause(error)}")
        if division.sides is None:
            return division.holds
        if len(turns) < len(self._beginning):
            expected, holds = self._beginning[len(turns)]
            if expected != inequality:
                self._stop(_erratic())
        elif len(turns) == _MOST_TURNS:
            self.lose(f"one run takes more than {_MOST_TURNS} turns")
        else:
            holds = division.holds
            self._untaken.append((*turns, (inequality, not holds)))
        turns.append((inequality, holds))
        side = division.sides[holds]
        for k in side.point:
            region_of[k] = side
        return holds

    def lose(self, reason: str) -> NoReturn:
        self._stop(Doubt(reason))

    def _stop(self, doubt: Doubt) -> NoReturn:
        self._lost = self._lost or doubt
        raise Stopped


def _erratic() -> Doubt:
    return Doubt("it takes other turns when it is run again", erratic=True)
