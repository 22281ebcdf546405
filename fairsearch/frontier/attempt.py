"""What the heuristic strategies have in common: a job is one seeded attempt of bounded length."""

import random
from dataclasses import dataclass
from typing import Any

from fairsearch.core.arrays import Array
from fairsearch.frontier.cases import FOUND
from fairsearch.frontier.goal import Goal

MISSED = "missed"


@dataclass(frozen=True)
class Start:
    """An instance to search from: its differences `[i, j, type]` and its copies."""

    tensor: Array
    copies: tuple[int, ...]


@dataclass(frozen=True)
class Attempt:
    goal: Goal
    max_items: int | None
    start: Start | None
    copies: tuple[int, ...] | None
    seed: int
    number: int
    seconds: float

    def given_copies(self) -> list[int] | None:
        copies = self.start.copies if self.start else self.copies
        return None if copies is None else list(copies)

    def chance(self) -> random.Random:
        return random.Random(f"{self.seed} {self.number}")


def found(tensor: Array, copies: Any) -> dict[str, Any]:
    return {"outcome": FOUND, "tensor": tensor.tolist(), "copies": [int(count) for count in copies]}


def missed(score: float, summary: str) -> dict[str, Any]:
    """A lower score is nearer to a counterexample."""
    return {"outcome": MISSED, "score": score, "summary": summary}
