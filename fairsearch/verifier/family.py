"""A family of instances, and the fairness that a `holds` claim promises for all of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, permutations

DOMAINS = ("binary-no-chores", "binary", "no-chores", "additive")

Pair = tuple[int, int]
_MOST_AGENTS_PERMUTED = 4


@dataclass(frozen=True)
class Family:
    """Instances whose differences v_ij(x) are integers from `lowest` to `max_value`.

    In the domain `binary`, one agent's differences for one item never have both signs. In a `real`
    family the differences are any real numbers, and `max_value` is 1 and means nothing.

    With `groups`, their sizes, an agent here is a group, and each member has one row towards all others. With
    a `graph`, V_i(j, x) is 0 unless j = i or (i, j) is an arc, so i has one row towards all other j.
    """

    domain: str
    agents: int
    max_value: int
    c: int
    consensus: bool
    real: bool = False
    notion: str = "ef"
    groups: tuple[int, ...] | None = None
    graph: frozenset[Pair] | None = None

    @property
    def plain(self) -> bool:
        """Whether it is about EF-c, with a row of its own for each ordered pair."""
        return self.notion == "ef" and self.groups is None and self.graph is None

    @property
    def lowest(self) -> int:
        return 0 if self.domain.endswith("no-chores") else -self.max_value

    @cached_property
    def pairs(self) -> list[Pair]:
        return list(permutations(range(self.agents), 2))

    def judges(self, i: int, j: int) -> list[Pair]:
        """The rows that judge i's bundle against j's, by name: (i, j), or (i, i), or (group, member)."""
        if self.groups is not None:
            return [(i, member) for member in range(self.groups[i])]
        return [(i, j if self.graph is None or (i, j) in self.graph else i)]

    @cached_property
    def rows(self) -> dict[Pair, int]:
        """Each row's number, by its name. In a plain family that is its place in `pairs`."""
        names = dict.fromkeys(name for pair in self.pairs for name in self.judges(*pair))
        return {name: row for row, name in enumerate(names)}

    @cached_property
    def comparisons(self) -> list[tuple[int, int, int]]:
        """Each (row, own, other)."""
        if self.consensus:
            return [(row, *pair) for row in self.rows.values() for pair in self.pairs]
        return [(self.rows[name], *pair) for pair in self.pairs for name in self.judges(*pair)]

    @cached_property
    def implications(self) -> list[tuple[int, int, int, int]]:
        """Each (r, k, s, l): an item that is worth at least k in row r is worth at least l in row s."""
        if self.groups is not None or not self.domain.startswith("binary"):
            return []
        siblings = [(a, b) for a, b in permutations(self.rows, 2) if a[0] == b[0]]
        rules = [(self.rows[a], 1, self.rows[b], 0) for a, b in siblings if self.domain == "binary"]
        # The row (i, i) is V_i(i, x) itself: it is 0 or 1, and no difference of i's is above it.
        rules += [(row, self.lowest, row, 0) for (i, j), row in self.rows.items() if i == j]
        return rules + [(self.rows[a], 1, self.rows[b], 1) for a, b in siblings if b[0] == b[1]]

    def allows(self, values: Sequence[int]) -> bool:
        """Whether one item can have these values, by row."""
        return all(values[r] < k or values[s] >= least for r, k, s, least in self.implications)

    def row_orders(self) -> Iterator[list[int]]:
        """Permutations of the rows that map counterexamples in the family to counterexamples in it."""
        rows = self.rows
        if self.consensus and not self.implications:
            # Every row judges every pair of bundles, so no row belongs to anyone.
            yield from (_swapped(len(rows), row, row + 1) for row in range(len(rows) - 1))
            return
        for new in renamings(self.agents, self.groups, self.graph):
            yield [rows[new[i], new[j] if self.groups is None else j] for i, j in rows]
        for first, second in combinations(rows, 2) if self.groups is not None else ():
            if first[0] == second[0]:
                yield _swapped(len(rows), rows[first], rows[second])


def renamings(n: int, groups: Sequence[int] | None, graph: frozenset[Pair] | None) -> Iterator[Sequence[int]]:
    """Some permutations of the agents that keep the groups' sizes and the arcs."""
    sizes, arcs = groups or (), graph or frozenset()
    for new in _worth_trying(n, graph is not None):
        kept = all(sizes[new[i]] == size for i, size in enumerate(sizes))
        if kept and {(new[i], new[j]) for i, j in arcs} == arcs:
            yield new


def _worth_trying(n: int, with_turns: bool) -> list[Sequence[int]]:
    if n <= _MOST_AGENTS_PERMUTED:
        return list(islice(permutations(range(n)), 1, None))
    swaps: list[Sequence[int]] = [_swapped(n, i, j) for i, j in combinations(range(n), 2)]
    turns = [[(shift + way * i) % n for i in range(n)] for way in (1, -1) for shift in range(n)]
    return [*swaps, *turns[1:]] if with_turns else swaps


def _swapped(length: int, first: int, second: int) -> list[int]:
    return [second if k == first else first if k == second else k for k in range(length)]
