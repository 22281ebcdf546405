"""Whole numbers in unary, and clauses that add and compare them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from .budget import paid, spend
from .cnf import FALSE, TRUE, Formula


@dataclass(frozen=True)
class Unary:
    """`least` plus the number of true literals in the `chain`, each of which implies the one before."""

    least: int
    chain: Sequence[int] = ()

    @property
    def most(self) -> int:
        return self.least + len(self.chain)

    def at_least(self, value: int) -> int:
        """The literal which says that the number is at least this value."""
        if value <= self.least:
            return TRUE
        return self.chain[value - self.least - 1] if value <= self.most else FALSE

    def values(self) -> list[int]:
        """The values that it can take. A multiple skips some, where its chain repeats a literal."""
        span = paid(range(self.least, self.most + 1), 6)
        return [value for value in span if self.at_least(value) != self.at_least(value + 1)]


def number(formula: Formula, least: int, most: int) -> Unary:
    """A new number in this range. If the range is empty, the formula has no solution."""
    if least > most:
        formula.add()
    formula.spend(max(0, most - least))  # Refuses a vast range before any of it is built.
    return Unary(least, formula.chain(most - least))


def multiple(formula: Formula, factor: int, of: Unary) -> Unary:
    formula.spend(4 * abs(factor) * len(of.chain))
    if factor < 0:
        factor, of = -factor, Unary(-of.most, [-literal for literal in reversed(of.chain)])
    return Unary(factor * of.least, [literal for literal in of.chain for _ in range(factor)])


def added(formula: Formula, first: Unary, second: Unary, least: int, most: int) -> Unary:
    """The sum of two numbers, which must lie in this range."""
    lowest, highest = first.least + second.least, first.most + second.most
    if least <= lowest and highest <= most and not (first.chain and second.chain):
        return Unary(lowest, first.chain or second.chain)
    total = number(formula, max(least, lowest), min(most, highest))
    for p, q in product(first.values(), second.values()):
        formula.spend(10)  # Also for the pairs whose clauses are always true.
        formula.add(-first.at_least(p), -second.at_least(q), total.at_least(p + q))
        formula.add(first.at_least(p + 1), second.at_least(q + 1), -total.at_least(p + q + 1))
    return total


def require_sum(formula: Formula, terms: Sequence[Unary], least: int, most: int) -> Unary:
    """The sum of any number of terms, which must lie in this range. It is added up in halves."""
    spend(20 + 4 * len(terms))
    if len(terms) <= 1:
        return added(formula, terms[0] if terms else Unary(0), Unary(0), least, most)
    left, right = terms[: len(terms) // 2], terms[len(terms) // 2 :]
    halves = [
        require_sum(formula, half, least - sum(x.most for x in rest), most - sum(x.least for x in rest))
        for half, rest in ((left, right), (right, left))
    ]
    return added(formula, halves[0], halves[1], least, most)


def require_within(formula: Formula, high: Unary, low: Unary, gap: int, where: int = TRUE) -> None:
    """If the literal `where` is true, `high` is at most `gap` above `low`."""
    for value in paid(high.values(), 20):
        formula.add(-where, -high.at_least(value), low.at_least(value - gap))
