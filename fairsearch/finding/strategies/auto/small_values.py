"""Lowers the values of a counterexample, one orbit of rows at a time, so that people can read it."""

import time

import numpy as np

from fairsearch.finding.attempt import Attempt, found
from fairsearch.finding.strategies.auto.descent import fitted, value_range
from fairsearch.finding.strategies.auto.invariant import MAX_ITEMS, MAX_SIZE, InvariantInstance
from fairsearch.finding.strategies.auto.listing import largest_bundle, refuted
from fairsearch.finding.strategies.auto.position import Position
from fairsearch.finding.strategies.auto.shapes import Shape
from fairsearch.model.arrays import Array, magnitude
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.solving.backends.bundles.arrays import MAX_AGENTS

_ROUNDS, _COLDNESS = 150, 10


def lower_values(attempt: Attempt, find: Record) -> Record:
    """The find with the lowest values that are reached in the attempt's seconds of processor time."""
    goal, chance, end = attempt.goal, attempt.chance(), time.thread_time() + attempt.seconds
    shape = (
        Position.of(find["lead"]).shape if "lead" in find else Shape.plain(goal.agents, tuple(find["copies"]))
    )
    rows, top = shape.rows(np.array(find["tensor"])), value_range(goal)[-1]
    size = find["lead"]["size"] if "lead" in find else largest_bundle(goal.agents, shape.copies)
    if size and 1 < magnitude(rows) <= top and goal.agents <= MAX_AGENTS and sum(shape.copies) <= MAX_ITEMS:
        values = range(-top if goal.domain.chores else 0, top + 1)
        instance = InvariantInstance(shape, goal.fairness, values, min(size + 1, MAX_SIZE), chance)
        instance.load(rows)
        lowered = True
        while lowered and time.thread_time() < end:
            highest_first = np.argsort(-np.abs(instance.rows).max(axis=1)).tolist()
            lowered = sum(_lower(attempt, shape, instance, orbit, end) for orbit in highest_first) > 0
        rows = instance.rows
    return found(shape.tensor(rows), shape.copies)


def _lower(attempt: Attempt, shape: Shape, instance: InvariantInstance, orbit: int, end: float) -> bool:
    """Give the orbit a lower row that rejects all that the other rows accept, if one turns up."""
    if time.thread_time() >= end:
        return False
    rows, first = instance.rows, instance.rows[orbit].copy()
    instance.free(orbit)
    count, complete = instance.list_fair(1.0, instance.room, lambda: time.thread_time() >= end)
    best: Array = first
    failed = 0 if complete else magnitude(first)
    while failed < magnitude(best) - 1 and time.thread_time() < end:
        top = (
            max(failed + 1, int((magnitude(best) * max(failed, 4)) ** 0.5))
            if magnitude(best) > 5
            else failed + 1
        )
        instance.values = range(-top if attempt.goal.domain.chores else 0, top + 1)
        rows[orbit] = fitted(best[None], instance.values)[0]
        if instance.improve(orbit, count, _ROUNDS, 0, _COLDNESS):
            failed = top
        else:
            best = rows[orbit].copy()
    rows[orbit] = best
    lowered = best is not first and refuted(attempt, shape, rows)  # The list leaves out large bundles.
    rows[orbit] = best if lowered else first
    instance.enforce(orbit)
    return lowered
