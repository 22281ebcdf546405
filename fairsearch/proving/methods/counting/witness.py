"""From a case that rejects every balanced allocation, to values that reject all the others too."""

import numpy as np

from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.oracle import Oracle
from fairsearch.verifier.cases import Case

_DRAWS = 200
_TOP_VALUE = 1_000


def counterexample(goal: EnvyGoal, case: Case, chance: np.random.Generator) -> list[list[int]] | None:
    """Rows that the case allows and that leave no fair allocation, if a few draws find some."""
    oracle = Oracle(goal, case.items)
    for _ in range(_DRAWS):
        if case.rankings:
            top = goal.domain.max_value or _TOP_VALUE
            rows = [_values(_ranking(allowed, case.items, chance), top, chance) for allowed in case.allowed]
        else:
            chosen = [
                chance.choice([s for s in range(2**case.items) if sets >> s & 1]) for sets in case.allowed
            ]
            rows = [[int(valued) >> x & 1 for x in range(case.items)] for valued in chosen]
        if not oracle.fair(np.array(rows)):
            return rows
    return None


def _ranking(allowed: int, items: int, chance: np.random.Generator) -> list[int]:
    """The items, worst first, in an order whose top parts are all allowed."""
    reached = {0}
    for top in range(1, 2**items):
        if allowed >> top & 1 and any(top & ~(1 << x) in reached for x in range(items)):
            reached.add(top)
    order, top = [], 2**items - 1
    while top:
        order.append(
            int(chance.choice([x for x in range(items) if top >> x & 1 and top - (1 << x) in reached]))
        )
        top -= 1 << order[-1]
    return order


def _values(order: list[int], top: int, chance: np.random.Generator) -> list[int]:
    """Steep values make each top part count in its own right, and flat ones make a bundle's size count."""
    rises = chance.exponential(size=len(order)) * chance.uniform(0.3, 3) ** np.arange(len(order))
    values = np.rint(np.cumsum(rises) / rises.sum() * top)
    return values[np.argsort(order)].astype(int).tolist()
