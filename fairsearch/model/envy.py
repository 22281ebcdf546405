"""How many items must go before envy ends. Every allocation that fairsearch returns passes through here."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from fairsearch.model.arrays import Array, ceil_div, holding, magnitude
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import Reduced


@dataclass(frozen=True)
class Costs:
    """Row `rows[k]` judges `own` against `others[k]`, and needs `removed[k]` copies of `columns[k]` gone."""

    own: int
    rows: Array
    others: Array
    columns: Array
    removed: Array


def removals(contributions: Array, copies: Array) -> Array:
    """In each row, the fewest copies to remove, largest contribution first, for a sum of at most 0.

    >>> removals(np.array([[5, 2, -3]]), np.array([[1, 2, 1]])).tolist()
    [[1, 1, 0]]
    """
    order = np.argsort(-contributions, axis=1, kind="stable")
    ranked, available = np.take_along_axis(contributions, order, 1), np.take_along_axis(copies, order, 1)
    worth = ranked * available
    left = np.cumsum(worth[:, ::-1], axis=1)[:, ::-1]
    removed = np.zeros_like(worth)
    taken = np.minimum(np.maximum(ceil_div(left, np.maximum(ranked, 1)), 0), available)
    np.put_along_axis(removed, order, taken, 1)
    return removed


class _Bundles:
    """An allocation by the columns that each agent holds, so that costs follow the bundles' sizes."""

    def __init__(self, counts: Array) -> None:
        self._total = int(counts.sum())
        self._sizes = (counts != 0).sum(axis=1)
        holders, columns = np.nonzero(counts)
        places = np.arange(len(holders)) - np.searchsorted(holders, holders)
        self._columns = np.zeros((len(counts), int(self._sizes.max())), np.int64)
        self._copies = np.zeros(self._columns.shape, counts.dtype)
        self._columns[holders, places], self._copies[holders, places] = columns, counts[holders, columns]

    def exact(self, values: Array) -> Array:
        return holding(values, (magnitude(values) + 1) * self._total)

    def worst(self, table: Array, rows: Array, own: int) -> int:
        """The most removals that a judge needs, with its row in `table` towards each bundle."""
        if self._total > int(self._sizes.sum()):
            return int(self.costs(table, rows, own, np.arange(len(rows))).removed.sum(axis=1).max(initial=0))
        starts, values = rows[:, None] * table.shape[1], table.reshape(-1)
        theirs = values.take(starts + self._columns) * self._copies
        mine = values.take(starts + self._columns[own]) * self._copies[own]
        # Without copies, each sum of the smallest contributions that is still positive costs one removal.
        sums = np.sort(self.exact(np.hstack([theirs, -mine])), axis=1).cumsum(axis=1)
        return int((sums > 0).sum(axis=1).max())

    def largest(self, table: Array, removals: Array) -> list[Array]:
        """For each bundle and row, what goods none, half or all of `removals` surely take off."""
        sums = []
        for columns, size in zip(self._columns, self._sizes):
            ranked = np.sort(np.maximum(table[:, columns[:size]], 0), axis=1)[:, ::-1]
            running = np.cumsum(
                self.exact(np.hstack([np.zeros((len(table), 1), table.dtype), ranked])), axis=1
            )
            taken = np.minimum([0 * removals, removals // 2, removals], size).astype(np.int64)
            sums.append(running[np.arange(len(table)), taken])
        return sums

    def costs(self, table: Array, rows: Array, own: int, others: Array) -> Costs:
        """For the comparisons with envy among those given. Goods leave `others`; chores leave `own`."""
        mine, theirs = int(self._sizes[own]), int(self._sizes[others].max())
        holders = np.full(len(rows), own)
        columns = np.hstack([self._columns[others, :theirs], self._columns[holders, :mine]])
        copies = np.hstack([self._copies[others, :theirs], self._copies[holders, :mine]])
        contributions = self.exact(table[rows[:, None], columns])
        contributions[:, theirs:] *= -1
        envious = (contributions * copies).sum(axis=1) > 0
        removed = removals(contributions[envious], copies[envious])
        return Costs(own, rows[envious], others[envious], columns[envious], removed)


def pair_costs(judges: Iterable[tuple[int, Array, Array]], counts: Array) -> Iterator[Costs]:
    """What ends each judge's envy. A judge is its bundle, a table, and its row there towards each bundle."""
    bundles, everyone = _Bundles(counts), np.arange(len(counts))
    for own, table, rows in judges:
        yield bundles.costs(table, rows, own, everyone)


def consensus_costs(rows: Array, counts: Array) -> Iterator[Costs]:
    """What ends envy between pairs of bundles, in rounds in which each row's cost only rises.

    So the last cost given for a row is its worst, and a row that is never named accepts every pair.
    """
    bundles = _Bundles(counts)
    worth = bundles.exact(rows) @ counts.T
    top = magnitude(rows)
    smallest = np.where(rows == 0, top, np.abs(rows)).min(axis=1, initial=top)
    needed = np.zeros(len(rows), dtype=worth.dtype)

    def rising(own: int, suspects: Array, others: Array) -> Iterator[Costs]:
        if len(suspects):
            costs = bundles.costs(rows, suspects, own, others)
            totals = costs.removed.sum(axis=1)
            worse = totals > needed[costs.rows]
            needed[costs.rows[worse]] = totals[worse]
            yield Costs(
                own, costs.rows[worse], costs.others[worse], costs.columns[worse], costs.removed[worse]
            )

    # A row's least and most valued bundles usually cost the most, and that rules most other pairs out.
    least, most = worth.argmin(axis=1), worth.argmax(axis=1)
    for own in range(len(counts)):
        yield from rising(own, np.flatnonzero(least == own), most[least == own])
    goods, chores = (bundles.largest(sign * rows, needed) for sign in (1, -1))
    distinct: dict[tuple[int, ...], int] = {}  # Among many agents, most bundles may be empty.
    for holder, bundle in enumerate(counts.tolist()):
        distinct.setdefault(tuple(bundle), holder)
    for own, other in product(distinct.values(), repeat=2):
        relief = np.maximum((goods[other] + chores[own][::-1]).max(axis=0), needed * smallest)
        suspects = np.flatnonzero(worth[:, other] - worth[:, own] > relief)
        yield from rising(own, suspects, np.full(len(suspects), other))


def least_c(reduced: Reduced, counts: Array, fairness: Fairness) -> int:
    """The least c for which a complete allocation is EF-c in the comparisons that `fairness` makes."""
    if (counts < 0).any() or tuple(counts.sum(axis=0).tolist()) != reduced.copies:
        raise RuntimeError("internal error: an allocation does not hand out exactly the items there are")
    if fairness.consensus:
        costs = consensus_costs(reduced.rows, counts)
        return max((int(cost.removed.sum(axis=1).max(initial=0)) for cost in costs), default=0)
    bundles, judges = _Bundles(counts), enumerate(reduced.judges(fairness))
    return max(bundles.worst(reduced.rows, rows, own) for own, table in judges for rows in table.T)


def discontent(reduced: Reduced, counts: Array, fairness: Fairness) -> Array:
    """`[own, other, k]`: where the notion's rule rejects the allocation, for each of `reduced.judges`."""
    own, other = fairness.notion.parts(reduced.rows, counts, fairness.c)
    judges, everyone = reduced.judges(fairness), np.arange(reduced.agents)
    return ~fairness.notion.content(
        own[:, everyone[:, None, None], judges], other[:, everyone[:, None], judges]
    )


def grade(reduced: Reduced, counts: Array, fairness: Fairness) -> int:
    """The allocation is fair just when this is at most `fairness.c`. For EF-c it is the least c."""
    least = least_c(reduced, counts, fairness)
    if fairness.notion.graded:
        return least
    return max(least, fairness.c + 1) if discontent(reduced, counts, fairness).any() else fairness.c
