"""The paper's construction as a seed: the sets of a Hadamard matrix of any order, dealt over all pairs."""

import math
import random
from collections.abc import Sequence

import numpy as np

from fairsearch.constructions import hadamard
from fairsearch.finding.attempt import Attempt
from fairsearch.finding.seeds import hadamard_rows
from fairsearch.finding.strategies.auto.position import Position
from fairsearch.finding.strategies.auto.sampling.climb import Change, Proposer
from fairsearch.finding.strategies.auto.sampling.guide import SamplingGuide
from fairsearch.finding.strategies.auto.shapes import Shape
from fairsearch.finding.strategy import Request
from fairsearch.model.arrays import Array

_ORDERS = [order for order in range(4, 65, 4) if hadamard.has_matrix(order)]


class HadamardFamily(SamplingGuide):
    name = "hadamard"

    def can_serve(self, request: Request) -> bool:
        fewest = [_fewest_copies(request)] * (_ORDERS[0] - 1)
        return self.takes(request, fewest) and SamplingGuide().can_serve(request)

    def takes(self, request: Request, copies: Sequence[int]) -> bool:
        """Each type has about half as many copies as there are agents."""
        halves = all(abs(2 * count - request.goal.agents) <= 2 for count in copies)
        return halves and len(copies) + 1 in _ORDERS and sum(copies) <= (request.max_items or math.inf)

    def draw_shape(self, request: Request, like: Shape | None, chance: random.Random) -> Shape:
        shape = super().draw_shape(request, like, chance)
        return Shape.fixing_types(shape.agents, shape.copies)

    def _draw_copies(self, request: Request, chance: random.Random) -> tuple[int, ...]:
        """A small order is likelier, since it is quicker to score and to certify."""
        n, fewest = request.goal.agents, _fewest_copies(request)
        orders = [order for order in _ORDERS if self.takes(request, [fewest] * (order - 1))]
        (order,) = chance.choices(orders, [order**-2 for order in orders])
        copies = sorted((n + chance.randrange(2)) // 2 for _ in range(order - 1))
        while not self.takes(request, copies):
            copies[copies.index(max(copies))] -= 1
        return tuple(copies)

    def draw_rows(self, request: Attempt, shape: Shape, like: Array | None, chance: random.Random) -> Array:
        return np.array(chance.choices(hadamard_rows(len(shape.copies) + 1), k=len(shape.pairs)))

    def _proposer(self, request: Request, start: Position) -> Proposer:
        sets = hadamard_rows(len(start.shape.copies) + 1)

        def dealt_anew(rows: list[list[int]], chance: random.Random) -> Change:
            orbit, other = chance.randrange(len(rows)), chance.randrange(len(rows))
            if chance.random() < 0.3:
                return {orbit: rows[other], other: rows[orbit]}
            return {orbit: chance.choice(sets)}

        return dealt_anew


def _fewest_copies(request: Request) -> int:
    return max(1, (request.goal.agents - 1) // 2)


HADAMARD_FAMILY = HadamardFamily()
