"""The bundles that each agent may hold, and which of them go together without envy.

A set of bundles is a bit mask, and a `table` is one such mask for each agent, side by side in a single
integer, with a spare bit above each. Adding all ones to a mask carries into its spare bit, unless the mask is
empty. So with `full` the table of all bundles, `(table + full) & spare_bits(full)` has one bit for each agent
that still has an option.

EFX implies EF-1, so what holds for c = 1 holds for it.
"""

from bisect import bisect_right
from collections import Counter, defaultdict
from functools import cache, cached_property
from itertools import accumulate, compress, islice
from operator import add, mul, neg, or_

from .budget import UNIT_BITS as UNIT_BITS
from .budget import paid, product_steps, spend, spending
from .problem import Problem, Row
from .reading import TooLarge, require

Judges = frozenset[tuple[frozenset[Row], int]]  # Each set of rows, and how many judge an agent by it.

MAX_AGENTS = 64
_MAX_BUNDLES = 2**16
_MAX_STRIDE = 32
_PREFIX_BYTES = 2**25  # What the rankings may take together to have a shorter stride.


def best_goods(row: Row, bundle: Row, removals: int) -> int:
    """The worth of the bundle's best so many goods."""
    if removals == 1:  # The usual case needs no sorting.
        return max([0, *compress(row, bundle)])
    worth = 0
    for value, count in sorted(compress(zip(row, bundle), bundle), reverse=True):
        if value <= 0 or not removals:
            break
        worth += value * min(count, removals)
        removals -= min(count, removals)
    return worth


def least_good(row: Row, bundle: Row) -> int:
    """The worth of the bundle's least good or, if it has none, the row's largest size."""
    return min([value for value in compress(row, bundle) if value > 0] or [max(map(abs, row))])


def _changed(bundle: Row, kind: int, change: int) -> Row:
    counts = list(bundle)
    counts[kind] += change
    return tuple(counts)


class Ranking:
    """The bundles whose score is at most a limit. It keeps the mask of the first k at every `stride`-th k."""

    def __init__(self, scores: list[int], stride: int = _MAX_STRIDE) -> None:
        self.scores, self._stride = scores, stride
        self._order = sorted(range(len(scores)), key=scores.__getitem__)
        self._sorted = sorted(scores)
        prefixes = accumulate((1 << bundle for bundle in self._order), or_, initial=0)
        self._prefixes = list(islice(prefixes, 0, None, stride))

    def at_most(self, limit: int) -> int:
        end = bisect_right(self._sorted, limit)
        mask = self._prefixes[end // self._stride]
        for bundle in self._order[end - end % self._stride : end]:
            mask |= 1 << bundle
        return mask


Way = tuple[Ranking, Ranking]  # Two bundles pass if their scores, one from each, add up to at most 0.


def mask_of(members: list[bool]) -> int:
    return int("".join(["01"[member] for member in reversed(members)]), 2)


def spare_bits(full: int) -> int:
    """The bit just above each mask of a table whose masks are all ones, or empty."""
    return full << 1 & ~full


class Options:
    """`first` is the table of the affordable `bundles`, which are sorted by size, within any constraints.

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
        if constraints := problem.constraints:
            require(largest is None, "under constraints, every bundle must be listed")
            allowed = (
                [constraints.allows(agent, bundle) for bundle in self.bundles] for agent in self._agents
            )
            self.first &= self.table(list(map(mask_of, allowed)))
        self._ranking = cache(self._rank)
        self._ways, self._tests = cache(self._list_ways), cache(self._list_tests)
        self._set_prices(problem)

    def _set_prices(self, problem: Problem) -> None:
        """The steps of one operation on a table, of one look in a ranking, and of `compatible`."""
        rows = {row for tests in self._between.values() for row in tests}
        mixed = {row for row in rows if self._efx or min(row) < 0 < max(row)}
        splits = 2 if self._efx else 1 + min(self._c, self._largest)
        self._rankings = len(rows) + len(mixed) * (splits - 1)  # How many can be asked for.
        every_prefix = self._rankings * self.width * (40 + self.width // 7)
        self._stride = min(_MAX_STRIDE, 1 + every_prefix // _PREFIX_BYTES)
        self._prefix_bytes = every_prefix // self._stride if self._stride < _MAX_STRIDE else 0
        self._pass = 1 + self.width * problem.agents // UNIT_BITS
        self._sum_steps = 15 + product_steps(problem.value_bits, 2048)
        self._lookup_steps = self._sum_steps + self._stride * (1 + 2 * self.width // UNIT_BITS)
        each = problem.row_steps + 2 * self.width // UNIT_BITS
        self._compatible_steps = [
            len(self._agents) * 2 * self._pass
            + each * len(own)
            + self._lookup_steps * sum(splits if row in mixed else 1 for row in set(own))
            for own in map(self._rows, self._agents)
        ]

    def table(self, masks: list[int]) -> int:
        return sum(mask << agent * self.width for agent, mask in enumerate(masks))

    def masks(self, table: int) -> list[int]:
        return [table >> agent * self.width & self._all for agent in self._agents]

    def _rows(self, agent: int) -> list[Row]:
        return [row for partner in self._agents for row in self._between[agent, partner]]

    def _affordable(self, judges: Judges, largest: int | None) -> set[Row]:
        """Bundles that leave enough items for those who judge by goods alone. Growing one never helps."""
        rows = [row for alike, _ in judges for row in alike]
        tops, counts = list(map(max, rows)), [count for _, count in judges]
        columns = [[row[kind] for row in rows] for kind in range(len(self._copies))]
        items, c, affordable = sum(self._copies), self._c, set()
        # A bundle, the least type that it may still get, and two lists that add up to its worth in each row.
        waiting = [((0,) * len(self._copies), 0, [0] * len(rows), [0] * len(rows))]
        while waiting:
            spend(self._worth_steps * (1 + len(rows)))
            bundle, first, before, added = waiting.pop()
            trimmed = worths = list(map(add, before, added))
            if c:
                trimmed = [worth - best_goods(row, bundle, c) for worth, row in zip(worths, rows)]
            needs = [-(-worth // top) for worth, top in zip(trimmed, tops)]
            if len(rows) > len(judges):  # Who judges by several rows has the greatest of their needs.
                each = iter(needs)
                needs = [max(islice(each, len(alike))) for alike, _ in judges]
            if sum(bundle) + sum(map(mul, counts, needs)) <= items:
                affordable.add(bundle)
                if len(affordable) > _MAX_BUNDLES:
                    raise TooLarge("there are too many bundles to search")
                for kind in range(first, len(bundle)) if sum(bundle) != largest else ():
                    if bundle[kind] < self._copies[kind]:
                        waiting.append((_changed(bundle, kind, 1), kind, worths, columns[kind]))
        return affordable

    @cached_property
    def _growth(self) -> list[tuple[int, int, int]]:
        """By rising size: a bundle's place, its last type, and its place without an item of that type."""
        places, growth = {bundle: place for place, bundle in enumerate(self.bundles)}, []
        for bundle in sorted(filter(any, places), key=sum):
            kind = max(compress(range(len(bundle)), bundle))
            growth.append((places[bundle], kind, places[_changed(bundle, kind, -1)]))
        return growth

    def _rank(self, row: Row, removals: int) -> Ranking:
        """By the worth that is left after so many removals: of the best goods, or for EFX of the least."""
        spend(self.width * self._sum_steps)
        worths = [0] * len(self.bundles)
        for place, kind, smaller in self._growth:
            worths[place] = worths[smaller] + row[kind]
        if removals:
            for place, bundle in enumerate(paid(self.bundles, self._worth_steps - self._sum_steps)):
                worths[place] -= least_good(row, bundle) if self._efx else best_goods(row, bundle, removals)
        return Ranking(worths, self._stride)

    def _list_ways(self, row: Row) -> list[Way]:
        """The ways to share the removals between a bundle that counts towards envy and the partner's."""
        c, most = self._c, self._largest
        if self._efx:
            splits = [(0, 1), (1, 0)]
        elif min(row) >= 0:
            splits = [(min(c, most), 0)]
        elif max(row) <= 0:
            splits = [(0, min(c, most))]
        else:  # Neither bundle can lose more items than it has, so c does not set the length of this list.
            shares = range(min(max(0, c - most), most), min(c, most) + 1)
            splits = [(here, min(c - here, most)) for here in shares]
        opposite = self._opposite(row)
        return [(self._ranking(row, here), self._ranking(opposite, there)) for here, there in splits]

    def _list_tests(self, agent: int) -> list[tuple[list[Way], list[int]]]:
        """For each row between the agent and others: its ways, and those partners."""
        partners = defaultdict(list)
        for partner in self._agents:
            for row in self._between[agent, partner]:
                partners[row].append(partner)
        return [(self._ways(row), some) for row, some in partners.items()]

    def compatible(self, agent: int, bundle: int) -> list[int]:
        """Each agent's mask of what it can hold with no envy either way, if this one holds the bundle."""
        spend(self._compatible_steps[agent])
        masks = [self._all] * len(self._agents)
        for ways, partners in self._tests(agent):
            # EF-c needs one way to end the envy. EFX needs both, as the removal may be from either bundle.
            accepted = self._all if self._efx else 0
            for ours, theirs in ways:
                passing = theirs.at_most(-ours.scores[bundle])
                accepted = accepted & passing if self._efx else accepted | passing
            accepted |= self.unlisted
            for partner in partners:
                masks[partner] &= accepted
        return masks
