"""Share bounds: what every EF-c allocation forces on a single agent's bundle.

If a row S judges i against j, then S(A_j) - S(A_i) <= c max|S|. Call that an arc from i to j; the row -S
from j to i gives the same arc. Adding arcs along shortest paths, and then over all agents:

    n S(A_i) >= S(M) - c max|S| sum_j d(i, j)    if i reaches everyone,
    n S(A_i) <= S(M) + c max|S| sum_j d(j, i)    if everyone reaches i.

An EFX allocation is EF-1, so it meets the bounds for c = 1.
"""

from collections import defaultdict
from dataclasses import dataclass

from .budget import paid, product_steps, spend, spending
from .problem import Problem, Row


@dataclass(frozen=True)
class ShareBound:
    """sign * row(A_agent) <= limit. A sign of -1 makes it a lower bound."""

    agent: int
    row: Row
    sign: int
    limit: int
    distances: int


@spending()
def share_bounds(problem: Problem, c: int, consensus: bool) -> list[ShareBound]:
    """Every bound that excludes some bundle."""
    n = problem.agents
    arcs: dict[Row, set[tuple[int, int]]] = defaultdict(set)
    directed = {row: oriented(row) for row in paid(problem.rows, problem.judging_steps)}
    for row, own, other in problem.comparisons(consensus, 10 + 2 * problem.row_steps):
        canonical, forward = directed[row]
        arcs[canonical].add((own, other) if forward else (other, own))
    bounds = []
    for row, pairs in arcs.items():
        if len(pairs) < n - 1 or not any(row):
            continue
        spend(4 * problem.judging_steps + product_steps(c.bit_length(), problem.value_bits))
        worth = [value * copies for value, copies in zip(row, problem.copies)]
        total, slack = sum(worth), c * max(map(abs, row))
        for sign in (-1, 1):
            neighbours, most = [0] * n, sum(max(0, sign * value) for value in worth)
            for own, other in paid(pairs, 3):
                start, end = (own, other) if sign < 0 else (other, own)
                neighbours[start] |= 1 << end
            for agent in paid(range(n), 20 + (total.bit_length() + slack.bit_length()) // 64):
                distances = _distance_sum(neighbours, agent)
                if distances is not None:
                    limit = (sign * total + slack * distances) // n
                    if limit < most:
                        bounds.append(ShareBound(agent, row, sign, limit, distances))
    return bounds


def oriented(row: Row) -> tuple[Row, bool]:
    """The one of the row and its negation that starts with a positive value, and whether that is the row."""
    negated = tuple(-value for value in row)
    return max(row, negated), row >= negated


def _distance_sum(neighbours: list[int], source: int) -> int | None:
    """Breadth-first search over bit sets. None unless the source reaches everyone."""
    seen = frontier = 1 << source
    total = 0
    while missing := len(neighbours) - seen.bit_count():
        if not frontier:
            return None
        total += missing
        spend(6 + 3 * frontier.bit_count())
        reached = 0
        while frontier:
            agent = frontier.bit_length() - 1
            reached |= neighbours[agent]
            frontier ^= 1 << agent
        frontier = reached & ~seen
        seen |= reached
    return total
