"""For instances too large to list bundles or allocations: decide the start's neighbours one by one."""

import math
import random
from itertools import chain, count

import numpy as np

from fairsearch.finding.attempt import Attempt, Nearest, found
from fairsearch.finding.screening import is_counterexample
from fairsearch.finding.strategies.auto.shapes import even_copies
from fairsearch.finding.strategy import Request, Start
from fairsearch.runtime.campaigns.jobs import Record
from fairsearch.runtime.clock import Deadline

_PLANNED = 8
_EXACT_SECONDS = 3.0
_MAX_DRAWN_TYPES, _MAX_DRAWN_AGENTS = 9, 64


def applies(request: Request) -> bool:
    """Without a start it draws one, and rows at random have a chance only over few types."""
    few = len(request.copies or ()) <= _MAX_DRAWN_TYPES and request.goal.agents <= _MAX_DRAWN_AGENTS
    return request.goal.family.plain and (few or request.start is not None)


def try_neighbours(attempt: Attempt) -> Record:
    """The first attempts go through the start and all changes by one copy. Then changes are random."""
    goal, chance, deadline = attempt.goal, attempt.chance(), Deadline.after(attempt.seconds)
    start, nearest = attempt.start or _drawn(attempt, chance), Nearest("no change kept to the limits")
    planned = [start, *(_recounted(start, t, step) for step in (1, -1) for t in range(len(start.copies)))]
    planned = planned[attempt.turn * _PLANNED :][:_PLANNED] if attempt.start else [start]
    changed = (
        _changed(attempt, start, chance) if attempt.start else _drawn(attempt, chance) for _ in count()
    )
    for tried, trial in enumerate(chain(planned, changed), 1):
        if goal.domain.contains(trial.tensor) and sum(trial.copies) <= (attempt.max_items or math.inf):
            if is_counterexample(goal.question(trial.tensor, trial.copies), _EXACT_SECONDS):
                return found(trial.tensor, trial.copies)
            nearest.offer(-tried, f"no counterexample among {tried:,} instances, each decided on its own")
        if tried >= len(planned) and deadline.passed:
            break
    return nearest.record


def _drawn(attempt: Attempt, chance: random.Random) -> Start:
    """Random rows, over the given copies or about c + 1/2 items for each agent."""
    goal, n = attempt.goal, attempt.goal.agents
    items, types = min(goal.c * n + 1 + n // 2, attempt.max_items or 2**62), chance.randint(3, 7)
    copies = attempt.copies or even_copies(items, min(types, items))
    lowest = 0 if goal.domain.binary else goal.family.lowest
    generator = np.random.default_rng(chance.getrandbits(64))
    rows = generator.integers(lowest, goal.family.max_value + 1, (n, n, len(copies)))
    return Start(rows * ~np.eye(n, dtype=bool)[:, :, None], copies)


def _recounted(start: Start, kind: int, step: int) -> Start:
    return Start(start.tensor, tuple(max(0, k + step * (t == kind)) for t, k in enumerate(start.copies)))


def _changed(attempt: Attempt, start: Start, chance: random.Random) -> Start:
    """A few changes: a copy more or less, or a new value for one type in a row and all rows equal to it."""
    family, tensor = attempt.goal.family, start.tensor.astype(object)
    for _ in range(1 + int(chance.expovariate(0.5))):
        kind = chance.randrange(len(start.copies))
        if chance.random() < 0.5:
            start = _recounted(start, kind, chance.choice((1, -1)))
        else:
            alike = (tensor == tensor[chance.choice(family.pairs)]).all(axis=2)
            np.fill_diagonal(alike, False)
            tensor[alike, kind] = chance.randint(family.lowest, family.max_value)
    return Start(tensor, start.copies)
