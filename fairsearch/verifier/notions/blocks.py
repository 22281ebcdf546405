"""Cuts all labellings of a binder into blocks that are evaluated at once.

Positions of one class are interchangeable, so only labels that never fall within a class are listed. In a
block, the first positions have fixed labels, and the others run through a table of masks.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ..budget import Limit
from .slices import Slices, Vector
from .terms import Binder, Number, Term

Labelling = tuple[int, ...]
_COUNTLESS = 2**256


@dataclass(frozen=True, eq=False)
class Table:
    """`masks[position][label]` has the cases in which the position has the label. `sums` is a cache."""

    slices: Slices
    masks: dict[int, list[int]]
    sums: dict[Term, tuple[Vector, list[tuple[Number, Term]]]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Block:
    binder: Binder
    fixed: dict[int, int]
    table: Table

    def labelling(self, case: int) -> Labelling:
        self.table.slices.spend(self.binder.positions * self.binder.labels)
        bit, labels = 1 << case, dict(self.fixed)
        for position, masks in self.table.masks.items():
            labels[position] = next(label for label, mask in enumerate(masks) if mask & bit)
        return tuple(labels[position] for position in range(self.binder.positions))


def labellings(binder: Binder, classes: Sequence[int]) -> int:
    """How many there are, up to a number that no sweep reaches."""
    count = 1
    for size in Counter(classes).values():
        count *= math.comb(size + binder.labels - 1, size)
        if count > _COUNTLESS:
            break
    return count


class Blocks:
    """Each labelling once, in blocks of at most so many cases."""

    def __init__(self, binder: Binder, classes: Sequence[int], cases: int, budget: Limit) -> None:
        budget.whole.spend(100 + 12 * binder.positions + 30 * binder.labels)
        sizes = Counter(classes)
        order = sorted(range(binder.positions), key=lambda x: (-sizes[classes[x]], classes[x]))
        self._binder, self._budget, n = binder, budget, binder.labels
        self._repeats = [bool(k) and classes[x] == classes[order[k - 1]] for k, x in enumerate(order)] + [
            False
        ]
        # For each least label of the first position in the table, the number of cases and the masks.
        tables: list[tuple[int, list[list[int]]]] = [(1, [])] * n
        start = len(order)
        while start:
            rests = tables if self._repeats[start] else [tables[0]] * n
            if sum(count for count, _ in rests) > cases:
                break
            start -= 1
            count, masks, tables = 0, [[0] * n for _ in order[start:]], []
            for label in reversed(range(n)):
                size, rest = rests[label]
                budget.spend(len(masks) * n * (2 + (count + size) // 4096))
                first = [(1 << size) - 1 if other == label else 0 for other in range(n)]
                masks = [[a | b << size for a, b in zip(*rows)] for rows in zip([first, *rest], masks)]
                count += size
                tables.insert(0, (count, masks))
        self._first = order[:start]
        self._tables = [
            Table(Slices(count, budget), dict(zip(order[start:], masks))) for count, masks in tables
        ]

    def __iter__(self) -> Iterator[Block]:
        labels, top = [0] * len(self._first), self._binder.labels - 1
        while True:
            self._budget.spend(20 + len(labels))
            least = labels[-1] if self._repeats[len(labels)] else 0
            yield Block(self._binder, dict(zip(self._first, labels)), self._tables[least])
            place = next((k for k in reversed(range(len(labels))) if labels[k] < top), None)
            if place is None:
                return
            labels[place] += 1
            for k in range(place + 1, len(labels)):
                labels[k] = labels[k - 1] if self._repeats[k] else 0
