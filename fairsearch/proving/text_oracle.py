"""Fair allocations of a proposed instance, by the notion's text."""

import random
from contextlib import suppress
from itertools import product
from typing import Any

from fairsearch.model.arrays import Array
from fairsearch.proving.method import Case
from fairsearch.proving.proposers.proposer import Holders
from fairsearch.proving.unknowns import made_whole
from fairsearch.proving.valuations import Valuations
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.notions.syntax import Mistake
from fairsearch.verifier.notions.terms import Truth

_FEW_ALLOCATIONS = 32
_LEAST_BATCH, _MOST_BATCH, _GROWTH = 2, 64, 4


class TextOracle:
    """It gives the most evenly sized ones, which tend to be fair for many other instances too."""

    def __init__(self, valuations: Valuations, case: Case, seed: int) -> None:
        self._valuations, self._case, self._chance = valuations, case, random.Random(seed)
        self._program, self._given = valuations.goal.notion.program, 0

    def openers(self) -> list[Holders]:
        n, m = self._valuations.goal.agents, self._case.items
        if self._case.allocation:
            return [self._case.allocation]
        if n**m <= _FEW_ALLOCATIONS:
            return [list(holders) for holders in product(range(n), repeat=m)]
        return [[x % n for x in range(m)]]

    def fair(self, rows: Array) -> list[Holders]:
        """Empty only if the instance is a counterexample."""
        n, m = self._valuations.goal.agents, self._case.items
        if self._case.allocation:
            return []
        run = Interpreter(self._valuations.world(self._case, rows))
        terms, (binder, allocation) = run.terms, run.words.unknown_allocation()
        true = run.outcome(self._program, allocation).true
        sizes = [terms.combined((1, holder[j][0]) for holder in allocation) for j in range(n)]
        for slack in (0, 1, m):
            even = [
                terms.at_most(*pair)
                for size in sizes
                for pair in ((m // n - slack, size), (size, -(-m // n) + slack))
            ]
            if found := self._sample(run, binder, terms.every([true, *even])):
                return found
        return []

    def _sample(self, run: Interpreter, binder: Any, test: Truth) -> list[Holders]:
        """Few at first, since each costs a reading of the text, and more as the rounds go on."""
        found: list[Holders] = []
        batch = min(_LEAST_BATCH + self._given // _GROWTH, _MOST_BATCH)
        for frame in run.sweep.frames(binder, tuple(range(binder.positions)), (test,), {}):
            bits = bin(frame.mask(test, frame.slices.full))[:1:-1]
            cases = [case for case, bit in enumerate(bits) if bit == "1"]
            chosen = self._chance.sample(cases, min(len(cases), batch - len(found)))
            found += [list(frame.block.labelling(case)) for case in chosen]
            if len(found) == batch:
                break
        self._given += len(found)
        return found

    def record(self, rows: Array) -> dict[str, Any]:
        """The find, once the texts have been read again with its numbers; with whole ones if those do too."""
        if not self._meets_texts(rows):
            raise RuntimeError("internal error: the solver's values do not meet the texts")
        if self._valuations.goal.domain.max_value is None:
            whole = made_whole(rows)
            with suppress(Mistake):
                rows = whole if self._meets_texts(whole) and not self.fair(whole) else rows
        return {"instance": self._valuations.instance(self._case, rows).to_dict()}

    def _meets_texts(self, rows: Array) -> bool:
        """The condition and, for an implication, what is asked of the case's allocation."""
        run, holders = Interpreter(self._valuations.world(self._case, rows)), tuple(self._case.allocation)
        where = self._valuations.goal.condition
        return (not where or run.holds(where)) and (not holders or run.holds(self._program, holders))
