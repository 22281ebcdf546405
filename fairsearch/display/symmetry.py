"""Choosing, among an instance's symmetries, one whose cycles make its table short."""

import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import Reduced
from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import REFINEMENTS, Symmetries

_MOST_VALUES = 300_000
_WORK = 6_000_000  # In values refined, so that the same instance is always shown the same way.
_PRODUCTS = 200
_MOST_POWERS = 64


@dataclass(frozen=True)
class Symmetry:
    """Moving every agent and item one step along its cycle changes no value and no number of copies."""

    agents: list[list[int]]
    items: list[list[int]]


def cyclic_symmetry(instance: Instance) -> Symmetry | None:
    """One with few cycles of agents, checked exactly. The search is bounded, so it may miss one."""
    n, m = len(instance.agents), len(instance.items)
    if instance.model == "standard" or not 0 < n * n * m <= _MOST_VALUES:
        return None
    return _search(instance)


@lru_cache(1)  # The table and the picture both ask.
def _search(instance: Instance) -> Symmetry | None:
    n, m = len(instance.agents), len(instance.items)
    symmetries = Symmetries(_coded(instance), min(REFINEMENTS, _WORK // (n * n * m)))
    found = [np.concatenate([agents, n + items]) for agents, items in symmetries.generators()]
    chance = random.Random(0)
    if not found:
        return None
    for _ in range(_PRODUCTS):
        found.append(chance.choice(found)[chance.choice(found)])
    best = min(found, key=lambda moves: _rank(moves, n))
    best = min(_powers(best), key=lambda moves: _rank(moves, n))
    return Symmetry(cycles_of(best[:n]), cycles_of(best[n:] - n))


def _coded(instance: Instance) -> Question:
    """A question that has just the instance's symmetries: each entry codes the values V_ij and V_ii.

    Equal items are told apart by their order, as there is no use in permuting them.
    """
    n, codes, seen = len(instance.agents), dict[object, int](), Counter[object]()
    values = instance._exact(instance._numerators).ravel().tolist()
    tensor = np.array([codes.setdefault(value, len(codes) + 1) for value in values]).reshape(n, n, -1)
    rows = (tensor * (len(codes) + 1) + tensor[range(n), range(n), None]).reshape(n * n, -1)
    rows, row_of = np.unique(rows, axis=0, return_inverse=True)
    labels = []
    for copies, column in zip(instance.copies, rows.T):
        seen[item := (copies, column.tobytes())] += 1
        labels.append(codes.setdefault((copies, seen[item]), len(codes) + 1))
    return Question(Reduced(rows, row_of.reshape(n, n), tuple(labels), (), ()), Fairness(1))


def _rank(moves: Array, n: int) -> tuple[int, int, int]:
    """Few cycles of agents, then few items that move, then many steps to the next in order."""
    steps = moves - np.arange(len(moves))
    return len(cycles_of(moves[:n])), int(np.count_nonzero(steps[n:])), -int((steps == 1).sum())


def _powers(moves: Array) -> Iterator[Array]:
    power = moves
    for _ in range(_MOST_POWERS):
        yield power
        power = moves[power]


def cycles_of(moves: Array) -> list[list[int]]:
    left, cycles = dict(enumerate(moves.tolist())), []
    while left:
        cycle = [next(iter(left))]
        while (following := left.pop(cycle[-1])) != cycle[0]:
            cycle.append(following)
        cycles.append(cycle)
    return cycles
