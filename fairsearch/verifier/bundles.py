"""Exhaustive search that gives out one whole bundle at a time: the refutation that stores no proof.

A bundle leaves an agent's options only when no fair allocation that extends the choices so far can give
it that bundle.
"""

from collections.abc import Iterator
from functools import lru_cache
from operator import sub

from .budget import current, paid, spend, spending
from .options import MAX_AGENTS, Options, Ranking, spare_bits
from .problem import Problem, Row
from .reading import MAX_STEPS, OutOfSteps, TooLarge

__all__ = ["MAX_STEPS", "BundleSearch", "OutOfSteps"]

MAX_TYPES = 20
_STEPS_PER_PASS = 5
_CACHE_BITS = 2**32


def _members(mask: int) -> Iterator[int]:
    while mask:
        yield (highest := mask.bit_length() - 1)
        mask ^= 1 << highest


class BundleSearch(Options):
    """`beside(agent, bundle)` is the table of what the others can hold while the agent holds the bundle."""

    @spending()
    def __init__(self, problem: Problem, c: int, consensus: bool, max_steps: int) -> None:
        if problem.agents > MAX_AGENTS or len(problem.copies) > MAX_TYPES:
            raise TooLarge("there are too many agents or types to search by bundles")
        super().__init__(problem, c, consensus)
        self.steps, self.max_steps = 0, max_steps
        self._price = _STEPS_PER_PASS * self._pass
        # One entry for each type, and a last one for all types together.
        amounts = zip(*((*bundle, sum(bundle)) for bundle in self.bundles))
        totals = (*self._copies, sum(self._copies))
        self._holding = [self._tables_by_least(list(column), most) for column, most in zip(amounts, totals)]
        self._smaller = [self.first & ~table for table in self._holding[-1][1:]]
        self.beside = lru_cache(_CACHE_BITS // (1_000 + self.width * problem.agents))(self._beside)

    def _beside(self, agent: int, bundle: int) -> int:
        return self.table(self.compatible(agent, bundle))

    def _tables_by_least(self, amounts: list[int], most: int) -> list[int]:
        """For each r up to one past `most`, the table of the bundles whose amount is at least r."""
        steps = self._lookup_steps + len(self._agents) * (4 + self._price)
        current().foresee((most + 2) * steps)
        spend(10 * self.width)
        ranking = Ranking([-amount for amount in amounts])
        return [
            self.table([ranking.at_most(-least)] * len(self._agents))
            for least in paid(range(most + 2), steps)
        ]

    @spending()
    def run(self) -> dict[int, Row] | None:
        """Each agent's bundle in a fair allocation, or None if there is none."""
        full = self.table([self._all] * len(self._agents))
        return self._extend(self.first, list(self._agents), full, self._copies)

    def _extend(self, table: int, waiting: list[int], full: int, left: Row) -> dict[int, Row] | None:
        """The `waiting` agents, whose masks are all ones in `full`, are to share the items `left`."""
        if not waiting:
            return None if any(left) else {}
        width, everything, holding = self.width, self._all, self._holding
        counts = [(table >> agent * width & everything).bit_count() for agent in waiting]
        position = counts.index(min(counts))
        agent, others = waiting[position], waiting[:position] + waiting[position + 1 :]
        options = table >> agent * width & everything
        full ^= everything << agent * width
        table &= full
        everyone = spare_bits(full)
        spend(self._price * len(waiting))
        for chosen in _members(options):
            spend(self._price * (2 + len(left)))
            self.steps += 1
            if self.steps > self.max_steps:
                raise OutOfSteps("the search by bundles takes more steps than the proof says")
            narrowed = table & self.beside(agent, chosen)
            if (narrowed + full) & everyone != everyone:  # Someone has no option left.
                continue
            bundle = self.bundles[chosen]
            rest = tuple(map(sub, left, bundle))
            for kind, taken in enumerate(bundle):
                if taken:
                    narrowed ^= narrowed & holding[kind][rest[kind] + 1]
            if (narrowed + full) & everyone == everyone and self._adds_up(narrowed, full, everyone, rest):
                found = self._extend(narrowed, others, full, rest)
                if found is not None:
                    return {agent: bundle, **found}
        return None

    def _adds_up(self, table: int, full: int, everyone: int, left: Row) -> bool:
        """False if the agents' smallest options need too many items, or their largest leave some over."""
        waiting, spare = everyone.bit_count(), sum(left)
        spend(self._price * spare)
        for smaller in self._smaller:
            forced = waiting - (((table & smaller) + full) & everyone).bit_count()
            spare -= forced
            if spare < 0:
                return False
            if not forced:
                break
        for holding, spare in zip(self._holding, (*left, sum(left))):
            least = 1
            while spare > 0:
                takers = (((table & holding[least]) + full) & everyone).bit_count()
                if not takers:
                    return False
                spare, least = spare - takers, least + 1
        return True
