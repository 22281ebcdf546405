"""The `hub` strategy: set systems and copies under which no bundle of the hub meets its share bounds."""

import math
import random
from itertools import count, product
from typing import Any

import numpy as np

from fairsearch.constructions.construct import hub
from fairsearch.constructions.setsystems import SetSystem
from fairsearch.finding.attempt import Attempt, Nearest, found, run_attempts
from fairsearch.finding.strategies.hub.signed import find_signed_hub
from fairsearch.finding.strategy import Request, Strategy
from fairsearch.model.arrays import Array
from fairsearch.proving.outcome import Outcome
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import preload
from fairsearch.solving.backends import cpsat
from fairsearch.verifier.model import Model

_MAX_UNIONS = 400_000
_SYSTEMS = 40  # An attempt tries at least so many, however short it is.
_GEOMETRIES = ((2, 3), (2, 4), (2, 5), (2, 6), (3, 3), (3, 4), (5, 3))  # Field, and dimension of the vectors.


def search_hubs(attempt: Attempt) -> dict[str, Any]:
    """Try the start's sets. Without one, try signed rows and then sets from finite geometries."""
    chance, deadline = attempt.chance(), Deadline.after(attempt.seconds)
    n, c, most = attempt.goal.agents, attempt.goal.c, attempt.max_items or math.inf
    if attempt.goal.domain.name == "additive" and not attempt.start:
        signed = find_signed_hub(n, c, chance)
        if signed and signed[1].sum() <= most:
            return found(*signed)
    nearest = Nearest("no set system made a hub")
    for tried in count(1):
        sets = _seed_sets(attempt, chance) if attempt.start else _geometric_sets(chance, n - 1)
        copies = _fewest_copies(sets, n, c * (2 * n - 3))
        if copies and sum(copies) <= most:
            return found(hub(SetSystem(sets, tuple(copies)), n)._numerators, copies)
        if copies:
            nearest.offer(-1 / sum(copies), f"a hub with {sum(copies)} items, which are too many")
        nearest.offer(1 / tried, f"no hub among {tried:,} set systems")
        if (attempt.start or tried >= _SYSTEMS) and deadline.passed:
            break
    return nearest.record


def _seed_sets(attempt: Attempt, chance: random.Random) -> Array:
    """The distinct supports of the start's rows, but for the empty and the full one."""
    assert attempt.start is not None
    tensor = attempt.start.tensor
    supports = np.unique((tensor > 0).reshape(-1, tensor.shape[2]), axis=0).astype(np.int8)
    proper = supports[supports.any(axis=1) & ~supports.all(axis=1)]
    return _at_most(proper if len(proper) else supports, attempt.goal.agents - 1, chance)


def _at_most(sets: Array, most: int, chance: random.Random) -> Array:
    return sets[sorted(chance.sample(range(len(sets)), most))] if len(sets) > most else sets


def _geometric_sets(chance: random.Random, most: int) -> Array:
    """The complements of a projective space's hyperplanes, on all its points or a part of them."""
    prime, dimension = chance.choice(_GEOMETRIES)
    vectors = product(range(prime), repeat=dimension)
    normals = np.array([v for v in vectors if next((entry for entry in v if entry), 0) == 1])
    points = normals[normals[:, 0] == 1] if chance.random() < 0.5 else normals
    if chance.random() < 0.5:
        points = _at_most(points, chance.randint(len(points) // 2 + 1, len(points)), chance)
    sets = np.unique(normals @ points.T % prime != 0, axis=0).astype(np.int8)
    return _at_most(sets[~sets.all(axis=1) & sets.any(axis=1)], most, chance)


def _fewest_copies(sets: Array, agents: int, slack: int) -> list[int] | None:
    """The fewest copies, if any, under which the hub has too few items to meet every set, yet must."""
    masks = {int("".join(map(str, column)), 2) for column in sets.T.tolist()}
    met, size = {0}, -1
    while (1 << len(sets)) - 1 not in met and len(met) * len(masks) <= _MAX_UNIONS and size < sets.shape[1]:
        met, size = {some | more for some in met for more in masks}, size + 1
    size += (1 << len(sets)) - 1 not in met
    if size * agents * int(sets.sum(axis=0).max()) < len(sets) * (slack + 1):
        return None
    model = Model()
    copies = [model.variable(size * agents) for _ in range(sets.shape[1])]
    model.at_most([(1, k) for k in copies], size * agents)
    for members in sets.tolist():
        model.at_most([(-inside, k) for inside, k in zip(members, copies)], -slack - 1)
    solution = cpsat.solve_model(model, seed=0, effort=2.0, minimise=copies)
    return None if isinstance(solution, bool) else solution


def _obstacle(request: Request) -> str | None:
    if request.goal.agents < 3:
        return "needs at least 3 agents"
    return "chooses its own copies, so it cannot start from these" if request.copies else None


def _run(request: Request, resources: Resources) -> Outcome:
    preload(cpsat.MODULE)
    return run_attempts(search_hubs, request, resources)


STRATEGY = Strategy("hub", _run, _obstacle, any_start=True)
