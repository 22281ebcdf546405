"""Where a descent stands, and what it needs of the guide that scores it."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fairsearch.finding.attempt import Attempt
from fairsearch.finding.strategies.auto.shapes import Shape
from fairsearch.finding.strategy import Request
from fairsearch.model.arrays import Array
from fairsearch.runtime.campaigns.jobs import Record


@dataclass(frozen=True)
class Position:
    """A shape with a row for each orbit of pairs, under which about `fewest` allocations are fair.

    A `fewest` of 0 is exact. `size` is the largest bundle that is listed, once a listing has chosen it.
    """

    shape: Shape
    rows: Array
    size: int | None = None
    fewest: float = math.inf

    def record(self) -> Record:
        shape = self.shape
        arrays = {"agents": shape.agents, "types": shape.types, "rows": self.rows}
        plain = {"copies": list(shape.copies), "size": self.size, "fewest": self.fewest, "shape": shape.name}
        return plain | {key: array.tolist() for key, array in arrays.items()}

    @classmethod
    def of(cls, incumbent: Record) -> "Position":
        shape = Shape(np.array(incumbent["agents"]), np.array(incumbent["types"]), tuple(incumbent["copies"]))
        return cls(shape, np.array(incumbent["rows"]), incumbent["size"], incumbent["fewest"])


class Guide(Protocol):
    """A way to tell how near an instance is to a counterexample, with the shapes and rows that suit it."""

    name: str  # Campaigns store it with each incumbent.

    def first_seconds(self, request: Request) -> float:
        """The length of the shortest descent that is worth making."""

    def takes(self, request: Request, copies: tuple[int, ...]) -> bool:
        """Whether a descent may move to these copies."""

    def draw_shape(self, request: Request, like: Shape | None, chance: random.Random) -> Shape:
        """A new shape, perhaps with the group of another."""

    def draw_rows(self, request: Attempt, shape: Shape, like: Array | None, chance: random.Random) -> Array:
        """New rows, perhaps of the kind that an incumbent of the same shape has."""

    def fitted(self, request: Request, rows: Array) -> Array:
        """A seed's rows, within the guide's range of values."""

    def descended(
        self,
        attempt: Attempt,
        start: Position,
        seconds: float,
        chance: random.Random,
        offer: Callable[[Position], None],
    ) -> Position:
        """The best position of a descent of so many seconds of processor time. It offers them on the way."""

    def in_words(self, fewest: float) -> str: ...


def item_range(request: Request) -> tuple[int, int, int]:
    """The fewest items worth trying, the most, and the likeliest.

    A pair of bundles can fail only if it has c + 1 goods on one side or, with chores, c + 1 items in all.
    Most pairs can when about half of the agents hold one item more than the rest.
    """
    goal, n, c = request.goal, request.goal.agents, request.goal.c
    if not c:
        counts = 1, 3, 1
    elif goal.domain.name == "additive":
        counts = max(c + 1, c // 2 * n + 1), max(c + 2, (c + 1) * n * 2 // 3), (2 * c + 1) * n // 4 + 1
    else:
        counts = c * n + 1 + n // 4, (c + 1) * n + (n < 5), c * n + 1 + n * 3 // 5
    low, high, usual = (min(count, request.max_items or count) for count in counts)
    return low, high, min(max(low, usual), high)
