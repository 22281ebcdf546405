"""The jobs for a function that cannot be followed: all instances if they are few, or else a local search."""

import math
import random
from collections.abc import Callable, Iterator
from itertools import islice, product
from typing import Any

import numpy as np

from fairsearch.proving.algorithms.calls import Doubt, watching
from fairsearch.proving.algorithms.jobs import doubted, solver_for
from fairsearch.proving.algorithms.judging import Judge
from fairsearch.proving.goal import AlgorithmGoal
from fairsearch.proving.method import FOUND, OPEN, REFUTED, Case
from fairsearch.proving.valuations import UnknownValuations, Valuations
from fairsearch.runtime.campaigns.jobs import Record

Rows = list[list[Any]]
Column = tuple[int, ...]  # One item's number in each row.

_MOST_COLUMNS = 50_000
_REPEATED = 20  # So many of a job's instances are run again at its end.
_STEPS_PER_START = 60
_SIZES = (1, 2, 3, 5, 10, 30, 100)


def every_column(valuations: Valuations) -> list[Column] | None:
    """The values that one item can have, or None if there are too many to list."""
    if (top := valuations.goal.domain.max_value) is None:
        return None
    ranges = [range(valuations.floor(row) or 0, top + 1) for row in valuations.rows]
    if math.prod(map(len, ranges)) > _MOST_COLUMNS:
        return None
    return [column for column in product(*ranges) if valuations.allows(column)]


def try_all(goal: AlgorithmGoal, case: Case, columns: list[Column], places: range) -> Record:
    """The instances at these places, in the order in which numbers to the base `len(columns)` count."""

    def rows_at(place: int) -> Rows:
        digits = (place // len(columns) ** x % len(columns) for x in range(case.items))
        return [list(row) for row in zip(*(columns[digit] for digit in digits))]

    def work(judge: Judge) -> Record:
        tried = []
        for rows in map(rows_at, places):
            if (unfairness := judge.unfairness(rows)) is not None:
                if unfairness > 0:
                    return _found(judge, rows)
                tried.append(rows)
        for rows in tried[:: 1 + len(tried) // _REPEATED]:
            judge.require_repeatable(rows)
        return {"outcome": REFUTED, "instances": len(tried)}

    return _watched(goal, case, work)


def try_some(goal: AlgorithmGoal, case: Case, trials: int, by_z3: bool, seed: int) -> Record:
    """From random values, small ones first, change a few at a time while the allocation gets no fairer."""
    valuations, chance, top = Valuations(goal), random.Random(seed), goal.domain.max_value
    inside: Rows | None = (
        None  # Random values seldom meet a condition, so the solver gives a start that does.
    )
    if goal.condition:
        unknowns = UnknownValuations(valuations, case)
        if (point := solver_for(unknowns, by_z3, seed).example(True, unknowns.all)) is None:
            return {"outcome": REFUTED}
        inside = unknowns.read(point).tolist()

    def changed(rows: Rows, size: int, cells: int) -> Rows:
        rows = [list(row) for row in rows]
        for _ in range(cells):
            place, item = chance.randrange(len(rows)), chance.randrange(case.items)
            floor, old = valuations.floor(valuations.rows[place]), rows[place][item]
            rows[place][item] = chance.randint(-size if floor is None else max(floor, -size), size)
            if not valuations.allows([row[item] for row in rows]):
                rows[place][item] = old
        return rows

    def climb(judge: Judge, size: int) -> Iterator[tuple[Rows, Any]]:
        rows = changed(
            [[0] * case.items for _ in valuations.rows], size, 3 * case.items * len(valuations.rows)
        )
        if (best := judge.unfairness(rows)) is None and inside:
            rows, best = inside, judge.unfairness(inside)
        yield rows, best
        for _ in range(_STEPS_PER_START):
            trial = changed(rows, size, chance.choice([1, 1, 2]))
            if (unfairness := judge.unfairness(trial)) is not None and (best is None or unfairness >= best):
                rows, best = trial, unfairness
            yield rows, best

    def work(judge: Judge) -> Record:
        sizes = dict.fromkeys(min(size, top or size) for size in _SIZES)
        for size in sizes:
            climbs = (step for _ in range(trials) for step in climb(judge, size))
            for rows, unfairness in islice(climbs, trials // len(sizes)):
                if (unfairness or 0) > 0:
                    return _found(judge, rows)
        return {"outcome": OPEN}

    return _watched(goal, case, work)


def _found(judge: Judge, rows: Rows) -> Record:
    judge.require_repeatable(rows)
    if (found := judge.find(np.array(rows, dtype=object))) is None:
        raise Doubt("it gives different allocations for one instance", erratic=True)
    return {"outcome": FOUND, **found}


def _watched(goal: AlgorithmGoal, case: Case, work: Callable[[Judge], Record]) -> Record:
    with watching(goal.algorithm, case.weights) as calls:
        try:
            result = work(Judge(goal, case, calls))
            if result["outcome"] == REFUTED:
                calls.require_pure()
            return result
        except Doubt as doubt:
            return doubted(calls, doubt)
