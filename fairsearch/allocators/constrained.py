"""A quick try for some allocation that meets side constraints, fair or not."""

import random

import numpy as np

from fairsearch.fairness.constraints import admitted
from fairsearch.model.arrays import Array
from fairsearch.model.reduction import Reduced
from fairsearch.verifier.constraints import Constraints


def rivals_of(constraints: Constraints, types: int) -> list[list[int]]:
    """For each type, the others that must stay apart from it."""
    rivals: list[list[int]] = [[] for _ in range(types)]
    for x, y in constraints.apart:
        if x != y:
            rivals[x].append(y)
            rivals[y].append(x)
    return rivals


def ranges_of(constraints: Constraints, reduced: Reduced) -> tuple[Array, Array]:
    """`[agent, type]`: the fewest and the most copies that the agent may hold."""
    most = reduced.counts([reduced.copies] * reduced.agents)
    least = np.zeros_like(most)
    for x, y in constraints.apart:
        if x == y:
            most[:, x] = 1
    for agent, kind in constraints.denied:
        most[agent, kind] = 0
    for agent, kind, count in constraints.given:
        least[agent, kind] = min(count, reduced.copies[kind] + 1)
    return least, most


def deal_within(reduced: Reduced, constraints: Constraints, seed: int) -> Array | None:
    """Deals each type to the smallest bundles that may take it. None does not mean that there is no way."""
    chance, rivals = random.Random(seed), rivals_of(constraints, reduced.types)
    counts, most = ranges_of(constraints, reduced)
    sizes, capacities = counts.sum(axis=1).tolist(), [most for _, most in constraints.sizes]
    kinds = chance.sample(range(reduced.types), reduced.types)
    for kind in sorted(kinds, key=lambda kind: int((most[:, kind] > 0).sum()) - len(rivals[kind])):
        left = reduced.copies[kind] - int(counts[:, kind].sum())
        free = counts[:, rivals[kind]].sum(axis=1) == 0
        while left > 0:
            room = [
                min(most[i, kind] - counts[i, kind], capacities[i] - size) for i, size in enumerate(sizes)
            ]
            takers = [i for i in chance.sample(range(len(room)), len(room)) if free[i] and room[i] > 0]
            if not takers:
                return None
            # A type with rivals goes to few bundles, which leaves the others to them.
            takers = sorted(takers, key=sizes.__getitem__)[: max(1, len(takers) // (1 + len(rivals[kind])))]
            share = max(1, left // (2 * len(takers)))
            for agent in [i for i in takers if sizes[i] < sizes[takers[0]] + share]:
                taken = int(min(share, room[agent], left))
                counts[agent, kind] += taken
                sizes[agent] += taken
                left -= taken
    complete = tuple(counts.sum(axis=0).tolist()) == reduced.copies
    return counts if complete and admitted(constraints, counts).all() else None
