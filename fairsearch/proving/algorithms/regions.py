"""The instances that share a path so far, and how a further comparison divides them.

Most comparisons are within one agent's values. So the unknowns fall into parts that no inequality links, and
each part has its own `Region`. Many paths pass through the same region of a part, and the solver is asked
only the first time.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fairsearch.model.numbers import Exact
from fairsearch.proving.algorithms.numbers import CONSTANT, Inequality
from fairsearch.proving.proposers.proposer import TermProposer
from fairsearch.proving.unknowns import Unknowns
from fairsearch.verifier.notions.terms import Term, Truth, descendants


@dataclass(eq=False, slots=True)
class Region:
    """The values of some unknowns that are in the class and meet the `guard`. `point` is one such choice."""

    guard: Truth
    point: dict[int, Exact]
    divided: dict[Inequality, "Division"] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Division:
    """`holds` is the inequality's truth at the region's point. If it is not so everywhere, there are `sides`.

    Those are the regions in which it is false and true, in that order.
    """

    holds: bool
    sides: tuple[Region, Region] | None = None


class Regions:
    """`first[k]` is the region of unknown k, before any comparison. The class must have an instance."""

    def __init__(self, unknowns: Unknowns, solver: TermProposer, point: Sequence[Exact]) -> None:
        self._unknowns, self._solver = unknowns, solver
        self._joined: dict[frozenset[Region], Region] = {}
        self.first = [Region(True, {k: value}) for k, value in enumerate(point)]
        given, number = unknowns.given, {unknown: k for k, unknown in enumerate(unknowns.all)}
        for condition in given.args if isinstance(given, Term) and given.op == "and" else [given]:
            if linked := {self.first[number[term]] for term in descendants(condition) if term in number}:
                region = self.joined(frozenset(linked))
                self.first = [region if k in region.point else old for k, old in enumerate(self.first)]

    def joined(self, regions: frozenset[Region]) -> Region:
        """Those of several parts as one, which an inequality is about to link."""
        if len(regions) == 1:
            return next(iter(regions))
        if regions not in self._joined:
            point = {k: value for region in regions for k, value in region.point.items()}
            guard = self._unknowns.terms.every(region.guard for region in regions)
            self._joined[regions] = Region(guard, dict(sorted(point.items())))
        return self._joined[regions]

    def divide(self, region: Region, inequality: Inequality) -> Division:
        if inequality not in region.divided:
            region.divided[inequality] = self._division(region, inequality)
        return region.divided[inequality]

    def _division(self, region: Region, inequality: Inequality) -> Division:
        terms, unknowns = self._unknowns.terms, self._unknowns.all
        holds = sum(factor * (1 if k == CONSTANT else region.point[k]) for k, factor in inequality) <= 0
        truth = terms.at_most(
            terms.combined((factor, 1 if k == CONSTANT else unknowns[k]) for k, factor in inequality), 0
        )
        guards = [terms.every([region.guard, side]) for side in (terms.negation(truth), truth)]
        values = self._solver.example(guards[not holds], [unknowns[k] for k in region.point])
        if values is None:
            return Division(holds)
        here, there = (
            Region(guards[holds], region.point),
            Region(guards[not holds], dict(zip(region.point, values))),
        )
        return Division(holds, (there, here) if holds else (here, there))
