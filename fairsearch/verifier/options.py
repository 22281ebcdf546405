"""The bundles that each agent may hold, and which of them go together without envy.

A set of bundles is a bit mask, and a `table` is one such mask for each agent, side by side in a single
integer, with a spare bit above each. Adding all ones to a mask carries into its spare bit, unless the mask is
empty. So with `full` the table of all bundles, `(table + full) & spare_bits(full)` has one bit for each agent
that still has an option.

EFX implies EF-1, so what holds for c = 1 holds for it.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from functools import cache, lru_cache
from itertools import compress
from operator import mul, neg

from .budget import UNIT_BITS as UNIT_BITS
from .budget import paid, product_steps, spend, spending
from .problem import Problem, Row
from .reading import TooLarge

Judges = frozenset[tuple[frozenset[Row], int]]  # Each set of rows, and how many judge an agent by it.

MAX_AGENTS = 64
_MAX_BUNDLES = 2**16
_CACHE_BITS = 2**26
_STRIDE = 32


def trimmed(row: Row, bundle: Row, removals: int) -> int:
    """The bundle's worth without its best so many goods."""
    worth = sum(map(mul, row, bundle))
    for value, count in sorted(compress(zip(row, bundle), bundle), reverse=True) if removals else ():
        if value <= 0 or not removals:
            break
        worth -= value * min(count, removals)
        removals -= min(count, removals)
    return worth


def spared(row: Row, bundle: Row, removals: int) -> int:
    """With a removal, the bundle's worth less its least good or, if it has none, the row's largest size."""
    worth = sum(map(mul, row, bundle))
    goods = (value for value, count in zip(row, bundle) if count and value > 0)
    return worth - min(goods, default=max(map(abs, row))) if removals else worth


class Ranking:
    """The bundles whose score is at most a limit."""

    def __init__(self, scores: list[int]) -> None:
        self._order = sorted(range(len(scores)), key=scores.__getitem__)
        self._scores = sorted(scores)
        self._prefixes = [0]
        for start in range(0, len(scores), _STRIDE):
            self._prefixes.append(self._prefixes[-1] | self._mask(start, start + _STRIDE))

    def _mask(self, start: int, end: int) -> int:
        return sum(1 << bundle for bundle in self._order[start:end])

    def at_most(self, limit: int) -> int:
        end = bisect_right(self._scores, limit)
        return self._prefixes[end // _STRIDE] | self._mask(end - end % _STRIDE, end)


def mask_of(members: list[bool]) -> int:
    return int("".join(["01"[member] for member in reversed(members)]), 2)


def spare_bits(full: int) -> int:
    """The bit just above each mask of a table whose masks are all ones, or empty."""
    return full << 1 & ~full


class Options:
    """`first` is the table of the affordable `bundles`, which are sorted by size.

    With `largest`, only those of up to so many items are listed, in falling order, and bit 0 stands for all
    that are unlisted.
    """

    @spending()
    def __init__(self, problem: Problem, c: int, consensus: bool, largest: int | None = None) -> None:
        if problem.agents > MAX_AGENTS:
            raise TooLarge("there are too many agents to search by bundles")
        self._efx = problem.notion == "efx"
        # What it takes to find the worth of one bundle under one row.
        self._worth_steps = 20 + problem.judging_steps + product_steps(problem.value_bits, 2048)
        self._agents, self._copies, self._c = range(problem.agents), problem.copies, c
        # A row in `_between[i, j]` is signed so that its worth in i's bundle counts towards envy.
        self._between: dict[tuple[int, int], list[Row]] = defaultdict(list)
        judging: list[dict[int, list[Row]]] = [defaultdict(list) for _ in self._agents]
        self._opposite = cache(lambda row: tuple(map(neg, row)))
        for row, own, other in problem.comparisons(consensus, 4 * problem.row_steps):
            if any(row):
                self._between[other, own].append(row)
                self._between[own, other].append(self._opposite(row))
                if min(row) >= 0:
                    judging[other][own].append(row)
        self.unlisted = int(largest is not None)
        judges = [frozenset(Counter(map(frozenset, rows.values())).items()) for rows in judging]
        affordable = {alike: self._affordable(alike, largest) for alike in set(judges)}
        options = [affordable[alike] for alike in judges]
        # Many of one type clash with the most, so within a size they come last and are branched on first.
        self.bundles = sorted(set().union(*options), key=lambda b: (sum(b), max(b, default=0), b))
        self._largest = sum(self.bundles[-1])
        if self.unlisted:  # The empty bundle only keeps the place of bit 0.
            self.bundles = [self.bundles[0], *reversed(self.bundles)]
        self.width = len(self.bundles) + 1
        self._all = (1 << len(self.bundles)) - 1
        self.first = self.table(
            [mask_of([bundle in own for bundle in self.bundles]) for own in paid(options, 5 * self.width)]
        )
        self._set_prices(problem)
        self._ranking = cache(self._rank)
        self._cached_masks = _CACHE_BITS // (self.width + 2_000)
        self._accepted = lru_cache(self._cached_masks)(self._accept)

    def _set_prices(self, problem: Problem) -> None:
        """The steps of one operation on a table, of one look in a ranking, and of `compatible`."""
        self._pass = 1 + self.width * problem.agents // UNIT_BITS
        self._lookup_steps = self._worth_steps + _STRIDE * (1 + 2 * self.width // UNIT_BITS)
        each = problem.row_steps + 2 * self.width // UNIT_BITS
        self._compatible_steps = [
            len(self._agents) * 2 * self._pass + each * len(self._rows(agent)) for agent in self._agents
        ]

    def table(self, masks: list[int]) -> int:
        return sum(mask << agent * self.width for agent, mask in enumerate(masks))

    def masks(self, table: int) -> list[int]:
        return [table >> agent * self.width & self._all for agent in self._agents]

    def _rows(self, agent: int) -> list[Row]:
        return [row for partner in self._agents for row in self._between[agent, partner]]

    def _affordable(self, judges: Judges, largest: int | None) -> set[Row]:
        """Bundles that leave enough items for those who judge by goods alone. Growing one never helps."""
        items, affordable = sum(self._copies), set()
        waiting = [((0,) * len(self._copies), 0)]
        while waiting:
            spend(self._worth_steps * (1 + sum(len(rows) for rows, _ in judges)))
            bundle, first = waiting.pop()
            needed = sum(
                count * max(-(-trimmed(row, bundle, self._c) // max(row)) for row in rows)
                for rows, count in judges
            )
            if sum(bundle) + needed <= items:
                affordable.add(bundle)
                if len(affordable) > _MAX_BUNDLES:
                    raise TooLarge("there are too many bundles to search")
                for kind in range(first, len(bundle)) if sum(bundle) != largest else ():
                    if bundle[kind] < self._copies[kind]:
                        waiting.append(((*bundle[:kind], bundle[kind] + 1, *bundle[kind + 1 :]), kind))
        return affordable

    def _rank(self, row: Row, removals: int) -> Ranking:
        worth = spared if self._efx else trimmed
        return Ranking([worth(row, bundle, removals) for bundle in paid(self.bundles, self._worth_steps)])

    def compatible(self, agent: int, bundle: int) -> list[int]:
        """Each agent's mask of what it can hold with no envy either way, if this one holds the bundle."""
        spend(self._compatible_steps[agent])
        masks = [self._all] * len(self._agents)
        for partner in self._agents:
            for row in self._between[agent, partner]:
                masks[partner] &= self._accepted(row, bundle)
        return masks

    def _accept(self, row: Row, bundle: int) -> int:
        """The mask of the partner's bundles that leave no envy under one row."""
        c, held, opposite = self._c, self.bundles[bundle], self._opposite(row)
        if self._efx:  # The removal must end the envy, from whichever bundle it is.
            spend(2 * self._lookup_steps)
            theirs, ours = (self._ranking(opposite, 1 - k).at_most(-spared(row, held, k)) for k in (0, 1))
            return theirs & ours | self.unlisted
        # Of the c removals, so many are from this bundle and the rest from the partner's. Neither can
        # lose more items than it has, so c does not set the length of this loop.
        splits = range(min(max(0, c - self._largest), sum(held)), min(c, sum(held)) + 1)
        accepted = self.unlisted
        for here in [c] if not c or min(row) >= 0 else [0] if max(row) <= 0 else splits:
            spend(self._lookup_steps)
            accepted |= self._ranking(opposite, min(c - here, self._largest)).at_most(
                -trimmed(row, held, here)
            )
        return accepted
