"""Round-robin, an even split, random allocation, and the EF1 algorithm for two agents."""

import random
from collections import Counter

import numpy as np

from fairsearch.model.arrays import SAFE, Array, holding, magnitude
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import Reduced


def spread_evenly(reduced: Reduced, seed: int) -> Array:
    """Each type split as evenly as it goes, with the odd copies dealt round a shuffled table."""
    n, shuffler = reduced.agents, random.Random(seed)
    counts = reduced.counts([[copies // n for copies in reduced.copies]] * n)
    waiting: list[int] = []
    for kind in shuffler.sample(range(reduced.types), reduced.types):
        for _ in range(reduced.copies[kind] % n):
            waiting = waiting or shuffler.sample(range(n), n)
            counts[waiting.pop(), kind] += 1
    return counts


def round_robin(instance: Instance) -> Array:
    """Agents pick in turn. Agent i ranks x by the sum over j of v_ij(x): its gain over others holding x."""
    n, left = len(instance._holders), list(instance.copies)
    rankings = []
    for i, members in enumerate(instance._members):
        rows = (
            instance._numerators[list(members)] if instance.model == "standard" else instance._differences(i)
        )
        advantage = holding(rows, len(rows) * magnitude(rows)).sum(axis=0)
        rankings.append(np.argsort(-advantage, kind="stable").tolist()[::-1])
    counts = holding(np.zeros((n, len(left)), np.int64), sum(left))

    def favourite(agent: int) -> int:
        while not left[rankings[agent][-1]]:
            rankings[agent].pop()
        return rankings[agent][-1]

    remaining = sum(left)
    while remaining:
        # Rounds in which no favourite runs out are all alike, so they are taken at once.
        favourites = Counter(favourite(agent) for agent in range(n))
        rounds = max(1, min(left[item] // takers for item, takers in favourites.items()))
        for agent in range(min(n, remaining)):
            item = favourite(agent)
            counts[agent, item] += rounds
            left[item] -= rounds
            remaining -= rounds
    return counts


def at_random(instance: Instance, seed: int) -> Array:
    """Each copy of each item goes to an agent drawn uniformly."""
    n = len(instance.agents)
    if sum(instance.copies) >= SAFE:
        raise InputError("the random allocator cannot draw for more than 2^62 items")
    copies = np.array(instance.copies, np.int64)
    return np.random.default_rng(seed).multinomial(copies, [1 / n] * n).reshape(-1, n).T


def two_agents(reduced: Reduced) -> Array:
    """An EF1 allocation for two agents, which always exists (Aziz et al.), by double round-robin.

    Pairs of copies are split. An item that one agent wants and the other does not goes to the one. The
    first agent picks first among the shared chores and the second among the shared goods, so each can
    envy the other over one of the two groups only, and by one item.
    """
    if reduced.agents != 2:
        raise InputError(f"the two-agent method needs 2 agents, not {reduced.agents}")
    rows = reduced.rows[reduced.row_of[0, 1]].tolist(), reduced.rows[reduced.row_of[1, 0]].tolist()
    counts = reduced.counts([[copies // 2 for copies in reduced.copies]] * 2)
    goods: list[int] = []
    chores: list[int] = []
    for kind, (first, second) in enumerate(zip(*rows)):
        if reduced.copies[kind] % 2 == 0:
            continue
        if first * second > 0:
            (goods if first > 0 else chores).append(kind)
        else:
            counts[int(second > first), kind] += 1
    # With an odd number of chores, the first agent's first pick is a pass.
    for kinds, picker in ((goods, 1), (chores, len(chores) % 2)):
        rankings = [sorted(kinds, key=row.__getitem__) for row in rows]
        left = set(kinds)
        while left:
            if (kind := rankings[picker].pop()) in left:
                left.remove(kind)
                counts[picker, kind] += 1
                picker = 1 - picker
    return counts
