"""A formula for "the family has a counterexample with m items, and none with fewer".

Such an instance has no fair allocation. Under EF-c, nor can a part of its items be handed out without any
envy: the rest would have a fair allocation, and the two together would be fair. Renaming items, or agents by
a symmetry of the family, keeps both facts, so the instance can be taken to be the lexicographically largest
of its renamings.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from .budget import current, paid, spend
from .cnf import TRUE, Formula, ladder
from .family import Family
from .lrat import check_lrat
from .reading import record, require, sequence, whole

SET_ASIDE = -1


class CounterexampleFormula(Formula):
    """`values[x][row]` is a chain whose true literals count that difference up from the lowest."""

    def __init__(self, family: Family, items: int) -> None:
        super().__init__()
        self.family = family
        span = family.max_value - family.lowest
        self.values = [[self.chain(span) for _ in family.rows] for _ in range(items)]
        self.inputs = self.variables
        self._envies: dict[tuple[int, int, int, int], list[int]] = {}
        for item in self.values:
            spend(len(item) * span + 20 * len(family.implications))
            at_least = [[TRUE, *chain] for chain in item]
            for r, k, s, least in family.implications:
                self.add(-at_least[r][k - family.lowest], at_least[s][least - family.lowest])

    def break_symmetry(self) -> None:
        """Each comparison here is a prefix of "the instance is at least one of its renamings"."""
        plain = [_spelled(item, range(len(item))) for item in self.values]
        for earlier, later in pairwise(plain):
            self._at_least(earlier, later)
        spend(self.family.agents**2 * (20 + 2 * len(self.family.graph or ())))
        for order in self.family.row_orders():
            spend(3 * (len(order) + self.inputs))
            renamed = [_spelled(item, order) for item in self.values]
            self._at_least([bit for item in plain for bit in item], [bit for item in renamed for bit in item])
            for item in renamed[1:]:
                self._at_least(plain[0], item)

    def _at_least(self, left: list[int], right: list[int]) -> None:
        tied = TRUE  # Intended: the two agree on every earlier place.
        for ours, theirs in zip(left, right):
            if ours != theirs:
                still_tied = self.variable()
                self.add(-tied, ours, -theirs)
                self.add(-tied, ours, still_tied)
                self.add(-tied, -theirs, still_tied)
                tied = still_tied

    def block(self, holders: Sequence[int]) -> None:
        """A complete allocation is not fair; one that sets some items aside is not envy-free."""
        self.spend(len(self.family.comparisons))
        bundles = [0] * self.family.agents
        for item, holder in enumerate(holders):
            if holder != SET_ASIDE:
                bundles[holder] |= 1 << item
        c = 0 if SET_ASIDE in holders else self.family.c
        efx, reasons = self.family.notion == "efx", []
        require(not (efx and SET_ASIDE in holders), "under EFX, no item can be set aside")
        for row, own, other in self.family.comparisons:
            key = (row, bundles[own], bundles[other], c)
            if key not in self._envies:
                self._envies[key] = self._envy_beyond_one(*key[:3]) if efx else self._envy(*key)
            reasons += self._envies[key]
        self.add(*reasons)

    def _envy(self, row: int, own: int, other: int, c: int) -> list[int]:
        """Envy outlasts c removals just when, for some cap, the capped contributions sum past c caps."""
        family = self.family
        levels = range(family.lowest, family.max_value + 1)
        self.spend(family.max_value * len(levels) * len(self.values))
        literals = []
        for cap in range(1 if c else family.max_value, family.max_value + 1):
            ladders, budget = [], -(c * cap + 1)
            for x, item in enumerate(self.values):
                if sign := (other >> x & 1) - (own >> x & 1):
                    least, steps = ladder([-min(sign * value, cap) for value in levels], item[row])
                    budget -= least
                    ladders.append(steps)
            literals.append(self.diagram(ladders, budget))
        return literals

    def _envy_beyond_one(self, row: int, own: int, other: int) -> list[int]:
        """For each item of the two bundles, a literal for: it adds to the envy, and the rest leaves some."""
        family = self.family
        levels = range(family.lowest, family.max_value + 1)
        self.spend(len(levels) * len(self.values) ** 2)
        signs = {x: sign for x in range(len(self.values)) if (sign := (other >> x & 1) - (own >> x & 1))}
        parts = {
            x: ladder([-sign * value for value in levels], self.values[x][row]) for x, sign in signs.items()
        }
        literals = []
        for x, sign in signs.items():
            if sign > 0 or family.lowest < 0:
                rest = [part for y, part in parts.items() if y != x]
                chain, literal = self.values[x][row], self.variable()
                self.add(-literal, chain[-family.lowest] if sign > 0 else -chain[-family.lowest - 1])
                budget = -1 - sum(least for least, _ in rest)
                self.add(-literal, self.diagram([steps for _, steps in rest], budget))
                literals.append(literal)
        return literals


def _spelled(item: list[list[int]], order: Sequence[int]) -> list[int]:
    return [literal for row in order for literal in item[row]]


def case_formula(family: Family, items: int, cube: Any, allocations: Any) -> CounterexampleFormula:
    """The formula within one cube, with a clause for each of the given allocations."""
    formula = CounterexampleFormula(family, items)
    formula.break_symmetry()
    for holders in paid(sequence(allocations, "the allocations"), 30 + 10 * items):
        for holder in sequence(holders, "an allocation", items):
            whole(holder, "a holder", SET_ASIDE, family.agents - 1)
        require(max(holders) != SET_ASIDE, "an allocation sets every item aside")
        formula.block(holders)
    for literal in sequence(cube, "a cube"):
        whole(literal, "a cube's literal", -formula.inputs, formula.inputs)
        require(abs(literal) > TRUE, "a cube's literal is not a value's")
        formula.add(literal)
    return formula


def check_sizes(family: Family, items: int | None, sizes: Any) -> None:
    """By induction, no counterexample has at most `items` items. `sizes[m - 1]` lists the cases for m."""
    require(
        items is not None and not family.real, "a proof by sizes needs whole values and a number of items"
    )
    for m, cases in enumerate(sequence(sizes, "the list of sizes", items), 1):
        for case in paid(sequence(cases, "a size's cases"), 5_000):
            record(case, "a case", ["cube", "allocations", "lrat"])
            require(sequence(case["lrat"], "the LRAT proof"), "the LRAT proof is empty")
            formula = case_formula(family, m, case["cube"], case["allocations"])
            check_lrat(formula.finished(), case["lrat"])
            current().accept([case["cube"], case["allocations"]])
        require(covers_everything([case["cube"] for case in cases]), f"the cubes for {m} items leave a gap")


def covers_everything(cubes: Sequence[Sequence[int]]) -> bool:
    """Whether the cubes are the leaves of a binary tree that splits on one variable at each node."""
    open_nodes = [(0, list(cubes))]
    while open_nodes:
        depth, group = open_nodes.pop()
        spend(10 + 3 * len(group))
        if not group:
            return False
        if all(len(cube) > depth for cube in group):
            split = group[0][depth]
            open_nodes += [(depth + 1, [cube for cube in group if cube[depth] == s]) for s in (split, -split)]
    return True
