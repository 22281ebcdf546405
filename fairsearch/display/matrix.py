"""An instance whose rows repeat, as its distinct rows and a matrix that says where each one stands."""

from dataclasses import dataclass

import numpy as np

from fairsearch.display.layout import MOST_CYCLES, Rule, rule_of
from fairsearch.display.symmetry import Symmetry, cyclic_symmetry
from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact, ratio

NO_ROW = -1
_MOST_SORTED = 8


@dataclass(frozen=True)
class RowMatrix:
    """The row of agent `order[p]` for agent `order[q]` is `rows[cells[p, q]]`.

    The asymmetric model has `NO_ROW` on the diagonal. With a `rule`, the order goes along its cycles.
    `orbits[k]` is the first of the rows that the rule turns row k into, as it moves the items.
    """

    order: list[int]
    cells: Array
    rows: list[tuple[Exact, ...]]
    rule: Rule | None
    orbits: list[int]


def row_matrix(instance: Instance, most_rows: int) -> RowMatrix | None:
    """None if there are more distinct rows than that, or if a row stands in under two cells on average."""
    if instance.model == "standard" or not instance.items:
        return None
    n, asymmetric = len(instance.agents), instance.model == "asymmetric"
    most_rows = min(most_rows, n * (n - asymmetric) // 2)
    found: dict[tuple[Exact, ...], int] = {}
    cells = np.full((n, n), NO_ROW)
    for i, one in enumerate(instance._denominators):
        numerators, row_of = instance._rows(i)
        exact = [tuple(ratio(value, one) for value in row) for row in numerators.tolist()]
        for j in range(n):
            if i != j or not asymmetric:
                cells[i, j] = found.setdefault(exact[row_of[j]], len(found))
        if len(found) > most_rows:
            return None
    if not found:
        return None
    symmetry = _worth_following(cyclic_symmetry(instance), cells)
    order = _along(symmetry) if symmetry else list(range(n))
    # Keys go by value if they are few, and otherwise in reading order. Own rows come last.
    elsewhere = cells[np.ix_(order, order)][~np.eye(n, dtype=bool)].tolist()
    rows, own = list(found), set(np.diag(cells).tolist()) - {*elsewhere, NO_ROW}
    keyed = list(dict.fromkeys(elsewhere))
    if len(keyed) <= _MOST_SORTED:
        keyed.sort(key=rows.__getitem__, reverse=True)
    keyed += sorted(own)
    cells = np.append(np.argsort(keyed), NO_ROW)[cells]
    return RowMatrix(
        order,
        cells[np.ix_(order, order)],
        [rows[k] for k in keyed],
        rule_of(instance, symmetry) if symmetry else None,
        _orbits(symmetry, cells) if symmetry else list(range(len(rows))),
    )


def _along(symmetry: Symmetry) -> list[int]:
    return [i for cycle in sorted(symmetry.agents, key=lambda cycle: len(cycle) > 1) for i in cycle]


def _worth_following(symmetry: Symmetry | None, cells: Array) -> Symmetry | None:
    """Not if its cycles are too many or too short to show diagonals, or if it would only shuffle labels."""
    if symmetry is None:
        return None
    order, moving = _along(symmetry), sum(len(cycle) > 1 for cycle in symmetry.agents)
    idle = order != sorted(order) and np.array_equal(cells[np.ix_(order, order)], cells)
    return None if idle or moving > MOST_CYCLES or 2 * len(symmetry.agents) >= len(cells) else symmetry


def _orbits(symmetry: Symmetry, cells: Array) -> list[int]:
    step = np.arange(len(cells))
    for cycle in symmetry.agents:
        step[cycle] = np.roll(cycle, -1)
    becomes = dict(zip(cells.ravel().tolist(), cells[np.ix_(step, step)].ravel().tolist()))
    orbits: dict[int, int] = {}
    for first in range(cells.max() + 1):
        row = first
        while row not in orbits:
            orbits[row], row = first, becomes[row]
    return [orbits[row] for row in sorted(orbits)]
