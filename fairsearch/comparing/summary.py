"""How far each method stays from the optimal c."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class MethodSummary:
    """One method over all its runs. A run's gap is its c less the optimal c.

    Arguments:
        method: the method of `allocate`.
        runs: its number of rows.
        unsettled: the runs whose optimal c is known only within bounds.
        at_optimum: the runs that are known to have no gap.
        mean_gap: the mean gap, from the best c known; exact if no run is unsettled.
        worst_gap: the largest gap, from the best c known.
        mean_gap_at_most: the mean gap from the lower bounds.
        worst_gap_at_most: the largest gap from the lower bounds.
        failed: the runs that gave no allocation. The gaps leave them out, and are None if there is no other.

    >>> import fairsearch
    >>> fairsearch.compare([[[2, 1, 1], [2, 1, 1]]], methods=["round-robin"]).summary[0].mean_gap
    1.0
    """

    method: str
    runs: int
    unsettled: int
    at_optimum: int
    mean_gap: float | None
    worst_gap: int | None
    mean_gap_at_most: float | None
    worst_gap_at_most: int | None
    failed: int = 0


def summed_up(method: str, runs: Iterable[tuple[int | None, int, int]]) -> MethodSummary:
    """From each run's c, if it has one, and the lower and upper bounds on its optimal c."""
    gaps = [None if c is None else (c - upper, c - lower) for c, lower, upper in runs]
    least, most = ([gap[end] for gap in gaps if gap] for end in (0, 1))
    return MethodSummary(
        method,
        runs=len(gaps),
        unsettled=sum(low != high for low, high in zip(least, most)),
        at_optimum=most.count(0),
        mean_gap=_mean(least),
        worst_gap=max(least, default=None),
        mean_gap_at_most=_mean(most),
        worst_gap_at_most=max(most, default=None),
        failed=gaps.count(None),
    )


def _mean(gaps: list[int]) -> float | None:
    if not gaps:
        return None
    return round(sum(gaps) / len(gaps), 3) if sum(gaps).bit_length() < 1000 else float("inf")
