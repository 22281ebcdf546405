"""The one interface between the portfolio and every back end."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from fairsearch.core.arrays import Array
from fairsearch.core.reduction import Reduced
from fairsearch.verifier.problem import Problem


@dataclass(frozen=True)
class Question:
    """Is there an EF-c allocation? `start` is a good allocation to search from, if one is known."""

    reduced: Reduced
    c: int
    consensus: bool = False
    seed: int = 0
    start: Array | None = None

    @cached_property
    def problem(self) -> Problem:
        rows, row_of = self.reduced.rows.tolist(), self.reduced.row_of.tolist()
        return Problem(tuple(map(tuple, rows)), tuple(map(tuple, row_of)), self.reduced.copies)


@dataclass(frozen=True)
class Verdict:
    """Yes, with `counts`, or no. A no with a `refutation` has passed the proof checker."""

    by: str
    counts: Array | None = None
    refutation: dict[str, Any] | None = None


def _nothing() -> None:
    pass


@dataclass(frozen=True)
class Backend:
    """`decide` runs in a worker process, which is killed at the deadline, and returns None to give up.

    `obstacle` says why the back end cannot take a question, or returns None. `preload` does its slow
    imports, so that a process that asks many questions pays for them once. A `complete`
    back end can answer no. One that `uses_shares` is asked only after share bounds have been tried.
    """

    decide: Callable[[Question], Verdict | None]
    obstacle: Callable[[Question], str | None]
    preload: Callable[[], object] = _nothing
    complete: bool = True
    uses_shares: bool = False
