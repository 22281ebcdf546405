"""What the complete search asks of a solver."""

from collections.abc import Sequence
from typing import Any, Protocol

from fairsearch.model.arrays import Array
from fairsearch.verifier.notions.terms import Number, Term, Truth

Holders = list[int]  # An allocation: each item's holder.


class Proposer(Protocol):
    """`splits` are the variables on which the case may be cut into cubes, and `spent` counts conflicts."""

    splits: Sequence[int]
    spent: int

    def exclude(self, allocations: list[Holders]) -> None:
        """From now on, propose only values under which none of these is fair."""

    def solve(self, conflicts: int) -> bool | None:
        """Whether there are such values, or None after so many conflicts."""

    def values(self) -> Array:
        """Those that `solve` has just found, by row and item."""

    def proof(self) -> dict[str, Any] | None:
        """The verifier's form of the refutation that `solve` has just found, if it has one."""


class TermProposer(Proposer, Protocol):
    def example(self, truth: Truth, wanted: Sequence[Term]) -> list[Number] | None:
        """The `wanted` unknowns of some values under which this holds too, or None. Nothing is kept of it."""
