"""Clauses for sums that must not pass a budget.

Each new variable has an intended value, given below, under which its clauses hold. So any assignment
that meets the sums extends to one that satisfies the formula, which is all that a refutation needs.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from itertools import accumulate, pairwise, product
from typing import TYPE_CHECKING

from .budget import Limit, current, paid, spend
from .reading import weight

if TYPE_CHECKING:
    from .model import Model

TRUE, FALSE = 1, -1

Clause = tuple[int, ...]
# (cost, literal) by rising cost, where each literal implies the one before: the last true one is paid.
Ladder = tuple[tuple[int, int], ...]
# A whole number as a sum of place values, each times the number of true literals in a chain.
Digits = list[tuple[int, list[int]]]

_WORK_PER_ENTRY = 10  # For a variable or a clause.
_MAX_WORK = 200_000_000  # This bounds the memory of one formula.
_STEPS_PER_RUNG = 4
_MAX_UNARY = 128
_DIAGRAM_ALLOWANCE = 2_000_000
_DIAGRAM_PER_LITERAL = 400


class Formula:
    def __init__(self) -> None:
        self.variables = 1
        self.clauses: list[Clause] = []
        self._nodes: dict[Ladder, int] = {}
        self.spend = Limit(_MAX_WORK, "the formula is too large", price=3).spend

    def finished(self) -> list[Clause]:
        """The clauses as a proof numbers them. The only unit comes last, so that solvers keep the numbers."""
        return [*self.clauses, (TRUE,)]

    def variable(self) -> int:
        self.spend(_WORK_PER_ENTRY)
        self.variables += 1
        return self.variables

    def add(self, *literals: int) -> None:
        if len(literals) > _WORK_PER_ENTRY:
            self.spend(len(literals))
        kept = dict.fromkeys(literals)
        kept.pop(FALSE, None)
        if TRUE in kept or any(-literal in kept for literal in kept):
            return
        self.spend(_WORK_PER_ENTRY)
        if kept:
            self.clauses.append(tuple(kept) if len(kept) > 1 else (*kept, FALSE))
        else:
            either = self.variable()
            self.clauses += [(either, FALSE), (-either, FALSE)]

    def chain(self, length: int) -> list[int]:
        """Literals for "at least 1", "at least 2" and so on."""
        literals = [self.variable() for _ in range(length)]
        for weaker, stronger in pairwise(literals):
            self.add(-stronger, weaker)
        return literals

    def diagram(self, ladders: Sequence[Ladder], budget: int) -> int:
        """A literal that implies that the ladders cost at most the budget.

        A node's intended value is "the remaining ladders cost at most the remaining budget".
        """
        most = _remaining_costs(ladders)
        layers = [{budget}]
        for ladder, ceiling in zip(ladders, most):
            self.spend(len(layers[-1]) * len(ladder))
            spend(len(layers[-1]) * len(ladder) * (ceiling.bit_length() // 64))
            costs = [0, *(cost for cost, _ in ladder)]
            layers.append({left - cost for left in layers[-1] if 0 <= left < ceiling for cost in costs})
        nodes: dict[int, int] = {}
        for level in reversed(range(len(layers))):
            spend(2 * len(layers[level]))
            nodes = {
                left: FALSE
                if left < 0
                else TRUE
                if left >= most[level]
                else self._node(ladders[level], left, nodes)
                for left in layers[level]
            }
        return nodes[budget]

    def _node(self, ladder: Ladder, left: int, below: dict[int, int]) -> int:
        branches = [(TRUE, below[left])]
        for cost, literal in ladder:
            if below[left - cost] != branches[-1][1]:
                branches.append((literal, below[left - cost]))
        if len(branches) == 1:
            return below[left]
        key = tuple(branches)
        if key not in self._nodes:
            self._nodes[key] = node = self.variable()
            for literal, child in branches:
                self.add(-node, -literal, child)
        return self._nodes[key]

    def adders(self, ladders: Sequence[Ladder], budget: int) -> None:
        """Demand that the ladders cost at most the budget, by adding in binary."""
        columns: list[deque[int]] = [deque()]
        for ladder in ladders:
            for (before, _), (cost, literal) in pairwise([(0, TRUE), *ladder]):
                step = cost - before
                self.spend(step.bit_length())
                columns += [deque() for _ in range(step.bit_length() - len(columns))]
                for place in range(step.bit_length()):
                    if step >> place & 1:
                        columns[place].append(literal)
        within = TRUE if budget >= 0 else FALSE  # Intended: the bits so far are at most the budget's.
        place = 0
        while place < max(len(columns), budget.bit_length()):
            column = columns[place] if place < len(columns) else deque()
            while len(column) > 1:
                inputs = [column.popleft() for _ in range(min(3, len(column)))]
                if place + 1 == len(columns):
                    columns.append(deque())
                low, carry = self._add_bits(inputs)
                column.append(low)
                columns[place + 1].append(carry)
            bit, lower, within = column[0] if column else FALSE, within, self.variable()
            if budget < 0:
                self.add(-within)
            elif budget >> place & 1:
                self.add(-within, -bit, lower)
            else:
                self.add(-within, -bit)
                self.add(-within, lower)
            place += 1
        self.add(within)

    def _add_bits(self, inputs: list[int]) -> tuple[int, int]:
        low, carry = self.variable(), self.variable()
        for bits in product((0, 1), repeat=len(inputs)):
            differs = [-literal if bit else literal for literal, bit in zip(inputs, bits)]
            self.add(*differs, low if sum(bits) % 2 else -low)
        for first in range(len(inputs)):
            self.add(*inputs[:first], *inputs[first + 1 :], -carry)
            for second in inputs[first + 1 :]:
                self.add(-inputs[first], -second, carry)
        return low, carry


def ladder(costs: Sequence[int], chain: Sequence[int]) -> tuple[int, Ladder]:
    """The least cost, and a ladder for the rest. `costs[k]`, monotone in k, is paid when k literals hold."""
    if costs[0] > costs[-1]:
        costs, chain = costs[::-1], [-literal for literal in reversed(chain)]
    steps = zip(pairwise(costs), chain)
    return costs[0], tuple((cost - costs[0], literal) for (before, cost), literal in steps if cost > before)


def encode(model: "Model") -> tuple[Formula, list[Digits]]:
    """The model's clauses, and how each of its variables is spelled."""
    formula = Formula()
    formula.spend(sum(upper.bit_length() ** 2 for upper in model.uppers))
    numbers: list[Digits] = [
        [(1, formula.chain(upper))]
        if upper <= _MAX_UNARY
        else [(1 << place, formula.chain(1)) for place in range(upper.bit_length())]
        for upper in model.uppers
    ]
    # Ladders take work even where their inequality turns out to need no clause.
    rungs = [sum(len(chain) * weight(place) for place, chain in number) for number in paid(numbers, 10)]
    current().foresee(
        sum(
            _STEPS_PER_RUNG * rungs[k] * weight(coefficient)
            for terms, _ in model.inequalities
            for coefficient, k in paid(terms, 3)
        )
    )
    allowance = _DIAGRAM_ALLOWANCE
    for terms, budget in paid(model.inequalities, 60):
        ladders = []
        for coefficient, variable in terms:
            spend(20 + _STEPS_PER_RUNG * rungs[variable] * weight(coefficient))
            for place, chain in numbers[variable]:
                least, steps = ladder([coefficient * place * k for k in range(len(chain) + 1)], chain)
                budget -= least
                if steps:
                    ladders.append(steps)
        ladders.sort(key=lambda steps: (len(steps), -steps[0][0]))
        size = _diagram_size(ladders, budget)
        if size <= min(max(allowance, 4 * len(ladders)), _DIAGRAM_PER_LITERAL * sum(map(len, ladders))):
            allowance -= size
            formula.add(formula.diagram(ladders, budget))
        else:
            formula.adders(ladders, budget)
    return formula, numbers


def _remaining_costs(ladders: Iterable[Ladder]) -> list[int]:
    """For each level, the most that the ladders from there on can cost."""
    return list(accumulate(reversed([steps[-1][0] for steps in ladders]), initial=0))[::-1]


def _diagram_size(ladders: Sequence[Ladder], budget: int) -> int:
    """An upper bound on the branches of the diagram, which only chooses between two sound encodings."""
    most = _remaining_costs(ladders)
    size, width = 0, 1
    for steps, ceiling in zip(ladders, most):
        window = min(budget, ceiling - 1) - max(0, budget - (most[0] - ceiling)) + 1
        width = max(0, min(width, window))
        size += width * len(steps)
        width *= len(steps) + 1
    return size
