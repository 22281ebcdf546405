"""The guide that samples: which shapes and rows it starts from, and how a climb becomes a descent."""

import math
import random
import time
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from fairsearch.finding.attempt import Attempt
from fairsearch.finding.screening import is_counterexample
from fairsearch.finding.strategies.auto import descent
from fairsearch.finding.strategies.auto.position import Position, item_range
from fairsearch.finding.strategies.auto.sampling.climb import Change, Proposer, climb
from fairsearch.finding.strategies.auto.sampling.sampler import Sampler
from fairsearch.finding.strategies.auto.shapes import Shape, cyclic_group, draw_shape, even_copies
from fairsearch.finding.strategy import Request
from fairsearch.model.arrays import Array, magnitude

MAX_AGENTS = 64
MAX_VALUE = 4  # Each further unit of value makes a step of the sampler longer.

_MAX_TYPES, _MAX_ITEMS, _MAX_C = 64, 10_000, 15
_FIRST_SECONDS = 0.15
_COOLINGS = 40  # How long a fair allocation is sought before the exact solver is asked.
_EXACT_SECONDS = 60.0
_CYCLIC, _TYPES_FIXED = 0.6, 0.7  # The shares of new shapes that have these traits, which did best.
_WITH_CHORES = 0.25  # The share of new rows, in the domain `binary`, in which some types are chores.
_JOBS_WITHOUT_CHORES = 16  # A find with chores is slower to certify, so an easy search gets its chance first.


class SamplingGuide:
    name = "sampling"

    def can_serve(self, request: Request) -> bool:
        goal, copies = request.goal, request.given_copies() or [item_range(request)[1]]
        small = not request.start or magnitude(request.start.tensor) <= MAX_VALUE
        ef = goal.family.plain and not goal.fairness.consensus and goal.c <= _MAX_C
        return ef and small and goal.agents <= MAX_AGENTS and self.takes(request, copies)

    def first_seconds(self, request: Request) -> float:
        return _FIRST_SECONDS

    def takes(self, request: Request, copies: Sequence[int]) -> bool:
        return len(copies) <= _MAX_TYPES and sum(copies) <= _MAX_ITEMS

    def draw_shape(self, request: Request, like: Shape | None, chance: random.Random) -> Shape:
        n, copies = request.goal.agents, request.given_copies() or self._draw_copies(request, chance)
        shape = draw_shape(n, sum(copies), list(copies), chance)
        if like or chance.random() < _CYCLIC:
            return Shape.fixing_types(like.agents if like else cyclic_group(n), shape.copies)
        return Shape.fixing_types(shape.agents, shape.copies) if chance.random() < _TYPES_FIXED else shape

    def _draw_copies(self, request: Request, chance: random.Random) -> tuple[int, ...]:
        """Few types with like numbers of copies, so that about half of the agents hold an item more."""
        goal, (low, high, usual) = request.goal, item_range(request)
        centre = usual if goal.domain.name == "additive" else (goal.c + 0.5) * goal.agents
        items = min(max(low, round(chance.gauss(centre, goal.agents / 16))), high)
        more = int(chance.expovariate(1 / (goal.c + (_top(request) > 1)) if goal.c else 1))
        return even_copies(items, min(goal.c + 2 + more, items, _MAX_TYPES))

    def draw_rows(self, request: Attempt, shape: Shape, like: Array | None, chance: random.Random) -> Array:
        """Every row has the same values, in an order of its own."""
        types, goal = len(shape.copies), request.goal
        if like is not None:
            values, chores = chance.choice(like.tolist()), _binary_chores(shape, like)
        else:
            top = chance.choice((_top(request), chance.randint(1, _top(request))))
            values, chores = _draw_values(types, top, chance), np.zeros(types, bool)
            if goal.domain.name == "additive":
                values = [value * chance.choice((1, -1)) for value in values]
            elif (
                goal.domain.chores
                and request.number >= _JOBS_WITHOUT_CHORES
                and chance.random() < _WITH_CHORES
            ):
                chores = shape.types.min(axis=0) >= chance.randrange(types)
        rows = np.array([chance.sample(values, types) for _ in shape.pairs])
        return np.where(chores, -abs(rows), abs(rows)) if goal.domain.binary else rows

    def fitted(self, request: Request, rows: Array) -> Array:
        top = _top(request)
        return descent.fitted(rows, range(-top * request.goal.domain.chores, top + 1))

    def _proposer(self, request: Request, start: Position) -> Proposer:
        top, domain = max(1, magnitude(start.rows)), request.goal.domain
        if not domain.binary:
            return partial(_changed_rows, range(-top * domain.chores, top + 1))
        signs = np.where(_binary_chores(start.shape, start.rows), -1, 1).tolist()

        def keeping_signs(rows: list[list[int]], chance: random.Random) -> Change:
            change = _changed_rows(range(2), rows, chance).items()
            return {orbit: [abs(v) * sign for v, sign in zip(row, signs[orbit])] for orbit, row in change}

        return keeping_signs

    def descended(
        self,
        attempt: Attempt,
        start: Position,
        seconds: float,
        chance: random.Random,
        offer: Callable[[Position], None],
    ) -> Position:
        shape, end = start.shape, time.thread_time() + seconds
        sampler = Sampler(shape, start.rows, attempt.goal.c, chance)
        best_rows, highest = start.rows, -math.inf
        for energy in climb(sampler, self._proposer(attempt, start), chance):
            if energy is not None and not sampler.meets_fair(_COOLINGS):
                question = attempt.goal.question(shape.tensor(sampler.rows), shape.copies)
                if is_counterexample(question, _EXACT_SECONDS):
                    return Position(shape, sampler.rows, fewest=0)
                # Where the sampler misses fair allocations it is no guide, and the shape is given up.
                return Position(shape, sampler.rows)
            if energy is not None and energy > highest:
                best_rows, highest = sampler.rows.copy(), energy
            if time.thread_time() > end:
                break
        sampler.change(dict(enumerate(best_rows.tolist())))
        best = Position(shape, best_rows, fewest=max(1.0, sampler.estimate()))
        offer(best)
        return best

    def in_words(self, fewest: float) -> str:
        rounded = f"{float(f'{fewest:.2g}'):,.0f}" if fewest < 1e9 else f"10^{math.log10(fewest):.0f}"
        return f"roughly {rounded} fair allocations up to symmetry, going by samples"


def _top(request: Request) -> int:
    return min(request.goal.domain.max_value or MAX_VALUE, MAX_VALUE)


def _draw_values(types: int, top: int, chance: random.Random) -> list[int]:
    """The highest value for about half of the types or more, and each lower one for about one."""
    lower = min(types - 1, max(round(types * chance.uniform(0.25, 0.5)), min(top, types - 2)))
    return [top] * (types - lower) + [rung * top // lower for rung in range(lower)]


def _binary_chores(shape: Shape, rows: Array) -> Array:
    """`[orbit, type]`: whether it is a chore to the agent who compares. Binary values must keep that."""
    return shape.tensor(rows).min(axis=1)[shape.pairs[:, 0, 0]] < 0


def _changed_rows(values: range, rows: list[list[int]], chance: random.Random) -> Change:
    """Two values of a row change places, or two rows do; or a row gets another's values, or one new value."""
    orbit, other, types = chance.randrange(len(rows)), chance.randrange(len(rows)), len(rows[0])
    row, first, second = list(rows[orbit]), chance.randrange(types), chance.randrange(types)
    percent = chance.randrange(100)
    if percent < 45:
        row[first], row[second] = row[second], row[first]
    elif percent < 70:
        return {orbit: rows[other], other: row}
    elif percent < 88:
        row = chance.sample(rows[other], types)
    else:
        row[first] = chance.choice(values)
    return {orbit: row}


SAMPLING = SamplingGuide()
