"""How large one bundle of a fair allocation can be, and how much it can be worth."""

from .budget import paid, spend
from .problem import Problem, Row
from .shares import share_bounds

Inequality = tuple[Row, int]  # The bundle's worth under the row is at most the limit.


class BundleLimits:
    """A bundle that meets the inequalities has at most `size` items, and `counts[t]` of type t."""

    def __init__(self, inequalities: list[Inequality], copies: Row) -> None:
        spend((1 + len(inequalities)) * (30 + 10 * len(copies)))
        self._limits = dict(sorted(inequalities, reverse=True))  # The least limit of a row comes last.
        upper = [(row, limit) for row, limit in self._limits.items() if min(row) >= 0]
        self.size = min([sum(copies), *(limit // min(row) for row, limit in upper if min(row))])
        self.counts = [
            min([most, *(limit // row[kind] for row, limit in upper if row[kind])])
            for kind, most in enumerate(copies)
        ]

    def most(self, row: Row) -> int:
        by_size = self.size * max((0, *row))
        return min(by_size, self._limits.get(row, by_size))

    def least(self, row: Row) -> int:
        return -self.most(tuple(-value for value in row))


def bundle_limits(problem: Problem, c: int, consensus: bool) -> list[BundleLimits]:
    """For each agent, from its share bounds and from what the constraints say of its size."""
    inequalities: list[list[Inequality]] = [[] for _ in range(problem.agents)]
    for bound in paid(share_bounds(problem, c, consensus), 8 * problem.judging_steps):
        inequalities[bound.agent].append((tuple(bound.sign * value for value in bound.row), bound.limit))
    for own in inequalities:
        # Bounds that each leave out some types may, in their sum, count every item.
        if upper := [(*row, limit) for row, limit in own if min(row) >= 0]:
            *row, limit = map(sum, zip(*upper))
            own.append((tuple(row), limit))
    if problem.constraints and (types := len(problem.copies)):
        for own, (least, most) in zip(inequalities, problem.constraints.sizes):
            own += [((1,) * types, most), ((-1,) * types, -least)]
    return [BundleLimits(own, problem.copies) for own in inequalities]
