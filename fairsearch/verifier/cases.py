"""A case of a counting proof: what it assumes of a counterexample, and what the refuted cases rule out.

A set of items is a bit mask. A row *shows* a set if the row is binary and values just those items or,
over rankings, if those are its best items.
"""

from collections.abc import Sequence
from copy import copy
from functools import cache, lru_cache
from itertools import permutations
from typing import NamedTuple

from .budget import current
from .family import Family
from .reading import TooLarge, require

MAX_AGENTS = 7
MAX_ITEMS = 14
MAX_DEPTH = 500

# The items, in classes that no assumption tells apart.
Cells = tuple[int, ...]
# How many items of each cell an assumption puts inside, and how many outside.
Counts = tuple[tuple[int, int], ...]


class Assumption(NamedTuple):
    """The row shows a set that has all of `inside` and none of `outside`."""

    row: int
    inside: int
    outside: int

    def counts(self, cells: Cells) -> Counts:
        return tuple(
            [((cell & self.inside).bit_count(), (cell & self.outside).bit_count()) for cell in cells]
        )

    def split(self, cells: Cells) -> Cells:
        parts = (self.inside, ~(self.inside | self.outside), self.outside)
        return tuple([cell & part for cell in cells for part in parts if cell & part])


class Image(NamedTuple):
    """With rows renamed by `rows`, the first `depth` assumptions recur here, and cut out these cells."""

    rows: Sequence[int]
    depth: int
    cells: Cells


class Case:
    """If a counterexample meets the assumptions, then row r shows only sets whose bit is in `allowed[r]`."""

    def __init__(self, family: Family, items: int) -> None:
        if family.agents > MAX_AGENTS or items > MAX_ITEMS:
            raise TooLarge(f"a counting proof has at most {MAX_AGENTS} agents and {MAX_ITEMS} items")
        self.family, self.items, self.work = family, items, current()
        self.rankings = family.real or family.max_value > 1
        self.cells: Cells = (2**items - 1,)
        self.allowed = [2**2**items - 1] * len(family.pairs)
        self.assumed: list[Assumption] = []
        self._path: list[tuple[int, Counts]] = []
        self._refuted: list[list[tuple[int, Counts]]] = [[]]  # For each depth, the subcases that are closed.
        self._images = [Image(rows, 0, self.cells) for rows in _renamings(family.agents, tuple(family.pairs))]

    def assume(self, assumption: Assumption) -> "Case":
        """The subcase in which this holds too."""
        row, inside, outside = assumption
        require(not inside & outside, "an assumption puts an item both inside and outside")
        if len(self.assumed) >= MAX_DEPTH:
            raise TooLarge(f"a case has more than {MAX_DEPTH} assumptions")
        self.work.spend(200 + 10 * (len(self._images) + len(self.assumed)))
        case = copy(self)
        case.cells = assumption.split(self.cells)
        case.assumed = [*self.assumed, assumption]
        case._path = [*self._path, (row, assumption.counts(self.cells))]
        case._refuted = [*self._refuted, []]
        case.allowed = list(self.allowed)
        above, below = (
            _sets(self.items, inside, inside.bit_count(), 0),
            _sets(self.items, outside, 0, outside.bit_count()),
        )
        # Any other set that a ranking shows lies within the assumed one, or contains it.
        case.allowed[row] &= above | below if self.rankings else above & below
        by_row: dict[int, list[Assumption]] = {}
        for known in case.assumed:
            by_row.setdefault(known.row, []).append(known)
        case._images = [case._extended(image, by_row) for image in self._images]
        return case

    def rule_out(self, assumption: Assumption) -> None:
        """Record that the subcase with this assumption has no counterexample."""
        refuted = (assumption.row, assumption.counts(self.cells))
        self._refuted[-1].append(refuted)
        self.work.spend(len(self._images))
        for image in self._images:
            if image.depth == len(self.assumed):
                self._forbid(image, [refuted])

    def _extended(self, image: Image, by_row: dict[int, list[Assumption]]) -> Image:
        """Follow an image as deep as it goes, and carry over what was refuted at each depth that it gains."""
        while image.depth < len(self._path):
            row, counts = self._path[image.depth]
            for known in by_row.get(image.rows[row], []):
                self.work.spend(10 + 3 * len(counts))
                if known.counts(image.cells) == counts:
                    image = Image(image.rows, image.depth + 1, known.split(image.cells))
                    self._forbid(image, self._refuted[image.depth])
                    break
            else:
                break
        return image

    def _forbid(self, image: Image, refuted: list[tuple[int, Counts]]) -> None:
        self.work.spend(20 + len(refuted) * (len(image.cells) + 2) * (3 + 2**self.items // 1_000))
        for row, counts in refuted:
            alike = -1
            for cell, (inside, outside) in zip(image.cells, counts, strict=True):
                alike &= _sets(self.items, cell, inside, outside)
            self.allowed[image.rows[row]] &= ~alike


@cache
def _renamings(agents: int, pairs: tuple[tuple[int, int], ...]) -> list[list[int]]:
    """Where each row goes, under each renaming of the agents."""
    row_of = {pair: row for row, pair in enumerate(pairs)}
    return [[row_of[name[i], name[j]] for i, j in pairs] for name in permutations(range(agents))]


@lru_cache(2**15)
def _sets(items: int, cell: int, taken: int, left: int) -> int:
    """A bit for each set of items: whether it takes at least so many of the cell, and leaves so many."""
    if items == 0:
        return int(taken == left == 0)
    last = items - 1
    rest, here = cell & (2**last - 1), cell >> last
    without, within = (
        _sets(last, rest, taken, max(0, left - here)),
        _sets(last, rest, max(0, taken - here), left),
    )
    return without | within << 2**last
