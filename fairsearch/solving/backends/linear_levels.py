"""Levels and broken symmetry for the linear model. CP-SAT needs the two together."""

from functools import cache
from operator import mul

from fairsearch.solving.backends.levels import symmetries_to_break
from fairsearch.solving.question import Question
from fairsearch.verifier.limits import bundle_limits
from fairsearch.verifier.model import Model
from fairsearch.verifier.problem import Row
from fairsearch.verifier.symmetries import moved

_RANK_WEIGHTS = (9, 3, 1)  # For the first rows. Any weights are sound.


def strengthen(model: Model, question: Question) -> None:
    """Add to the question's `allocation_model`. It keeps a solution if it had one, but not all of them."""
    problem, agents = question.problem, range(question.problem.agents)
    limits, ones = bundle_limits(*question.terms), (1,) * len(problem.copies)
    rows = [row for row in problem.rows if any(row)]
    # A variable starts at 0, so all levels under one row are measured from the least of them.
    lowest = cache(lambda row: min(own.least(row) for own in limits))

    @cache
    def level(row: Row, agent: int) -> int:
        variable = model.variable(max(0, limits[agent].most(row) - lowest(row)))
        model.equal([*zip(row, model.counts[agent]), (-1, variable)], lowest(row))
        return variable

    for row, own, other in dict.fromkeys(problem.comparisons(question.fairness.consensus)):
        if any(row):
            model.at_most([(1, level(row, other)), (-1, level(row, own))], question.c * max(map(abs, row)))
    for row in dict.fromkeys([*rows, ones]):
        total = sum(map(mul, row, problem.copies)) - len(agents) * lowest(row)
        model.equal([(1, level(row, agent)) for agent in agents], total)

    # A bundle's rank is a weighted sum of its levels. Take the fair allocation whose list of ranks is the
    # greatest in lexicographic order. At the first agent that a symmetry changes, its image ranks no higher.
    for symmetry in symmetries_to_break(question):
        images, types = symmetry["agents"], tuple(symmetry["types"])
        keeps_types = list(types) == sorted(types)
        first = next(agent for agent in agents if images[agent] != agent or not keeps_types)
        terms, offset = [], 0
        for weight, row in zip(_RANK_WEIGHTS, rows):
            image = moved(row, types)
            terms += [(weight, level(image, images[first])), (-weight, level(row, first))]
            offset += weight * (lowest(row) - lowest(image))
        model.at_most(terms, offset)
