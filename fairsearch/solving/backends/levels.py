"""When to use the verifier's formula by levels, and which symmetries to break in it."""

from itertools import pairwise

from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import Symmetries
from fairsearch.verifier.levels import caps
from fairsearch.verifier.limits import bundle_limits
from fairsearch.verifier.problem import Problem, Row
from fairsearch.verifier.shares import oriented

Symmetry = tuple[Row, Row]  # The images of the agents, and those of the types.

_MAX_VALUE = 8
_LEAST_SHARING = 2  # Comparisons for each level.
_MAX_CLAUSES = 1_000_000
_MAX_SYMMETRIES = 128  # The verifier takes no more.
_MAX_SYMMETRY_CHECKS = 2_000_000  # Symmetries times comparisons.


def suits_levels(problem: Problem, c: int, consensus: bool) -> bool:
    """Whether to prefer the formula by levels to the one by inequalities.

    A level takes more clauses than an inequality does, so it pays only where several comparisons share it.
    """
    if any(abs(value) > _MAX_VALUE for row in problem.rows for value in row):
        return False
    comparisons = {test for test in problem.comparisons(consensus) if any(test[0])}
    levels = {(oriented(row)[0], agent) for row, own, other in comparisons for agent in (own, other)}
    if not comparisons or len(comparisons) < _LEAST_SHARING * len(levels):
        return False
    return _estimated_clauses(problem, c, consensus, levels) <= _MAX_CLAUSES


def _estimated_clauses(problem: Problem, c: int, consensus: bool, levels: set[tuple[Row, int]]) -> int:
    """Adding up a number takes about the square of its range."""
    limits = bundle_limits(problem, c, consensus)
    clauses = sum(problem.copies) ** 2 + sum(own.size**2 for own in limits)
    for row, agent in levels:
        by_counts = sum(abs(value) * count for value, count in zip(row, limits[agent].counts))
        span = min(by_counts, limits[agent].most(row) - limits[agent].least(row))
        clauses += len(caps(row, c)) * (span**2 + len(row))
    return clauses


def symmetries_to_break(question: Question) -> list[dict[str, list[int]]]:
    """As a refutation lists them. Each one rules out only its own images, so products are listed too."""
    if question.problem.constraints:
        return []
    found = Symmetries(question)
    agents, types = tuple(range(question.problem.agents)), tuple(range(len(question.problem.copies)))
    # Swaps of neighbours are enough to sort a class of twins.
    classes = dict.fromkeys(alike | 1 << agent for agent, alike in enumerate(found.twins))
    swaps = [
        (_swapped(agents, i, j), types)
        for members in classes
        for i, j in pairwise(agent for agent in agents if members >> agent & 1)
    ]
    generators = [(tuple(a.tolist()), tuple(t.tolist())) for a, t in found.generators()]
    others = [(a, t) for a, t in generators if t != types or sum(i != j for i, j in enumerate(a)) > 2]
    room = min(_MAX_SYMMETRIES, _MAX_SYMMETRY_CHECKS // max(1, len(question.tests)))
    listed = [*swaps, *_products((agents, types), others, room - len(swaps))][:room]
    return [{"agents": list(a), "types": list(t)} for a, t in listed]


def _swapped(agents: Row, i: int, j: int) -> Row:
    return tuple({i: j, j: i}.get(agent, agent) for agent in agents)


def _products(identity: Symmetry, generators: list[Symmetry], enough: int) -> list[Symmetry]:
    """The group without its identity, the shortest products first, until there are enough."""
    group = [identity]
    for agents, types in group:  # The list grows meanwhile.
        if len(group) > enough:
            break
        for next_agents, next_types in generators:
            product = tuple(next_agents[i] for i in agents), tuple(next_types[t] for t in types)
            if product not in group:
                group.append(product)
    return group[1:]
