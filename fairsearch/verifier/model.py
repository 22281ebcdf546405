"""Fairness as linear inequalities over whole numbers. Every fair allocation gives a solution."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .budget import product_steps, spend
from .problem import Problem, Row
from .reading import TooLarge, weight
from .shares import ShareBound, share_bounds

Terms = list[tuple[int, int]]

_FEW_SIZES = 3
_MAX_TERMS = 20_000_000


@dataclass
class Model:
    """Variable k lies in 0..uppers[k]. An inequality is (terms, limit), its terms (coefficient, variable)."""

    uppers: list[int] = field(default_factory=list)
    inequalities: list[tuple[Terms, int]] = field(default_factory=list)
    counts: list[list[int]] = field(default_factory=list)
    size: int = 0

    def variable(self, upper: int) -> int:
        spend(5)
        self.uppers.append(upper)
        return len(self.uppers) - 1

    def at_most(self, terms: Iterable[tuple[int, int]], limit: int) -> None:
        kept = [(coefficient, variable) for coefficient, variable in terms if coefficient]
        size = _size(kept) + weight(limit)
        spend(20 + 3 * size)
        self.size += size
        if self.size > _MAX_TERMS:
            raise TooLarge(f"the model has more than {_MAX_TERMS:,} terms")
        self.inequalities.append((kept, limit))

    def equal(self, terms: Terms, total: int) -> None:
        self.at_most(terms, total)
        self.at_most([(-coefficient, variable) for coefficient, variable in terms], -total)


def _size(terms: Terms) -> int:
    return len(terms) * weight(max(max(terms)[0], -min(terms)[0])) if terms else 0


def allocation_model(problem: Problem, c: int, consensus: bool, model: Model | None = None) -> Model:
    """The solutions' `counts[agent][type]` are exactly the fair allocations that meet the constraints.

    A `model` that has no counts yet gets them, beside the variables that it has.
    """
    model = model or Model()
    bounds = defaultdict(list)
    for bound in share_bounds(problem, c, consensus):
        bounds[bound.agent].append(bound)
    for agent in range(problem.agents):
        model.counts.append(_bundle(model, problem, bounds[agent]))
    for kind, copies in enumerate(problem.copies):
        model.equal([(1, bundle[kind]) for bundle in model.counts], copies)
    for row, own, other in problem.comparisons(consensus, 4 * problem.judging_steps):
        if problem.notion == "efx":
            _accept_any_removal(model, row, model.counts[own], model.counts[other])
        else:
            _accept(model, row, model.counts[own], model.counts[other], c)
    if problem.constraints:
        problem.constraints.add_to(model, sum(problem.copies))
    return model


def bundle_model(
    problem: Problem, c: int, consensus: bool, agent: int, classes: Sequence[Sequence[int]] | None
) -> Model:
    """A relaxation: one agent's bundle under its share bounds.

    With `classes`, a partition of the types, it also counts each class in every agent's bundle, under
    the rows that are constant on each class.
    """
    model = allocation_model(problem.coarsened(classes), c, consensus) if classes else Model()
    bounds = [bound for bound in share_bounds(problem, c, consensus) if bound.agent == agent]
    bundle = _bundle(model, problem, bounds)
    for position, group in enumerate(classes or []):
        model.equal([(1, bundle[kind]) for kind in group] + [(-1, model.counts[agent][position])], 0)
    model.counts = [bundle]
    return model


def weighted_sum(model: Model, weights: Iterable[Sequence[int]]) -> Model:
    """A relaxation: one inequality, the sum of those numbered here, each times its non-negative weight."""
    coefficients, limit = [0] * len(model.uppers), 0
    factors: Counter[int] = Counter()
    for number, factor in weights:
        factors[number] += factor
    for number, factor in factors.items():
        terms, own_limit = model.inequalities[number]
        spend((1 + product_steps(factor.bit_length(), 1024)) * (weight(own_limit) + _size(terms)))
        limit += factor * own_limit
        for coefficient, variable in terms:
            coefficients[variable] += factor * coefficient
    summed = Model(model.uppers)
    summed.at_most([(coefficient, variable) for variable, coefficient in enumerate(coefficients)], limit)
    return summed


def _bundle(model: Model, problem: Problem, bounds: list[ShareBound]) -> list[int]:
    uppers = list(problem.copies)
    for bound in bounds:
        spend(
            3 * problem.judging_steps
            + len(uppers) * product_steps(bound.limit.bit_length(), problem.value_bits)
        )
        if all(bound.sign * value >= 0 for value in bound.row):
            for kind, value in enumerate(bound.row):
                if value:
                    uppers[kind] = min(uppers[kind], max(0, bound.limit // abs(value)))
    bundle = [model.variable(upper) for upper in uppers]
    for bound in bounds:
        model.at_most([(bound.sign * value, count) for value, count in zip(bound.row, bundle)], bound.limit)
    return bundle


def _accept(model: Model, row: Row, own: list[int], other: list[int], c: int) -> None:
    contributions = [*zip(row, other), *((-value, count) for value, count in zip(row, own))]
    sizes = sorted({abs(value) for value in row if value})
    if c == 0 or len(sizes) <= _FEW_SIZES:
        # The c largest positive contributions sum to the least, over caps, of c cap + sum max(0, p - cap).
        for cap in sizes if c else sizes[-1:]:
            model.at_most([(min(value, cap), count) for value, count in contributions], c * cap)
        return
    removals = []
    for value, count in contributions:
        if value > 0:
            removed = model.variable(min(c, model.uppers[count]))
            model.at_most([(1, removed), (-1, count)], 0)
            removals.append((-value, removed))
    model.at_most([(1, removed) for _, removed in removals], c)
    model.at_most(contributions + removals, 0)


def _accept_any_removal(model: Model, row: Row, own: list[int], other: list[int]) -> None:
    """The envy is at most the row's largest size, and at most each smaller contribution that is there."""
    contributions = [*zip(row, other), *((-value, count) for value, count in zip(row, own))]
    top = max(map(abs, row), default=0)
    model.at_most(contributions, top)
    for size in sorted({value for value, _ in contributions if 0 < value < top}):
        spend(2 * len(contributions))
        there = model.variable(1)
        for value, count in contributions:
            if value == size:
                model.at_most([(1, count), (-model.uppers[count], there)], 0)
        model.at_most([*contributions, (top - size, there)], top)
