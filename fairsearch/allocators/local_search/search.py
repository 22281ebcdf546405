"""Drives the compiled local searches, and checks what they find in exact arithmetic."""

import random
from collections.abc import Iterator

import numpy as np

from fairsearch.allocators.baselines import spread_evenly
from fairsearch.allocators.constrained import deal_within, ranges_of, rivals_of
from fairsearch.allocators.local_search.ejection_chain_kernel import Ledger, ejection_chain
from fairsearch.allocators.local_search.envy_tables import (
    HUGE,
    LARGEST,
    LEAST,
    LINEAR,
    NONE,
    Limits,
    Subset,
    Tables,
)
from fairsearch.allocators.local_search.swap_kernel import swap_search
from fairsearch.model.arrays import Array
from fairsearch.model.envy import grade, least_c
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import Reduced
from fairsearch.runtime.compiling.native import native
from fairsearch.verifier.constraints import Constraints

_PRECISION_BITS = 20  # Leaves room for sums of several values within float32's 24 exact bits.
_MOVABLE_ROUNDS = 256  # Beyond this many copies a head, the rest of a type stays evenly split.
_MAX_TABLE = 300_000_000
_FLOATS_PER_ENTRY = 6
_MAX_C = 1_000_000
_MAX_EXCHANGES = 20_000
_MAX_CONSTRAINED_ITEMS = 2**24  # Under constraints every copy may move, and floats must count them.


class LocalSearch:
    """A search by swaps, for one c at a time. It keeps its place between calls to `run`.

    Under `constraints`, which are by type, it must first be aimed from an allocation that meets them.
    """

    def __init__(
        self, reduced: Reduced, fairness: Fairness, seed: int, constraints: Constraints | None = None
    ) -> None:
        self._reduced, self._fairness, self._constraints = reduced, fairness, constraints
        self._random = random.Random(seed)
        self._start: Array | None = None
        fixed = [0 if constraints else max(0, k // reduced.agents - _MOVABLE_ROUNDS) for k in reduced.copies]
        self._fixed, self._limits = reduced.counts([fixed] * reduced.agents), _limits(reduced, constraints)
        rows, judges = _rounded(reduced.rows), reduced.judges(fairness)
        n, _, self._depth = judges.shape
        slots = 2 * n * self._depth
        # Under consensus every agent has the same table.
        self._stride = 0 if fairness.consensus else slots * (reduced.types + 1)
        self._gain = np.zeros((n if self._stride else 1, reduced.types + 1, slots), np.float32)
        for agent, gain in enumerate(self._gain):
            gain[:-1] = np.concatenate([-rows[judges[agent].ravel()], rows[judges[:, agent].ravel()]]).T
        self._unit = np.maximum(np.abs(self._gain).max(axis=1) / 2, 1)

    @staticmethod
    def fits(reduced: Reduced, fairness: Fairness, constraints: Constraints | None = None) -> bool:
        if constraints and sum(reduced.copies) > _MAX_CONSTRAINED_ITEMS:
            return False
        n, types = reduced.agents, reduced.types + 1
        slots, tables = 2 * n * reduced.judges(fairness).shape[2], 1 if fairness.consensus else n
        return slots * (tables * types + _FLOATS_PER_ENTRY * n) <= _MAX_TABLE

    def aim(self, c: int, start: Array | None = None) -> None:
        """Look for this c from now on, beginning at `start` or at a fresh even split."""
        if start is None or (start < self._fixed).any():
            start = self._fresh_start(self._random.getrandbits(62))
        self._start = start
        counts = np.ones((self._reduced.agents, self._reduced.types + 1), np.int32)  # The last is the blank.
        counts[:, :-1] = start - self._fixed
        self._c, self._tables = c, self._tables_for(min(c, _MAX_C), counts)

    def _fresh_start(self, seed: int) -> Array:
        if not self._constraints:
            return spread_evenly(self._reduced, seed)
        dealt = deal_within(self._reduced, self._constraints, seed)
        assert self._start is not None
        return self._start if dealt is None else dealt

    def _tables_for(self, c: int, counts: Array) -> Tables:
        (n, types), slots = counts.shape, self._gain.shape[2]
        weighted = LARGEST if self._fairness.notion.graded else LEAST
        rule = LINEAR if c == 0 or self._reduced.largest <= 1 else weighted
        envy, excess, last, spare, unit, weight = np.zeros((_FLOATS_PER_ENTRY, n, slots), np.float32)
        envy[:], unit[:], weight[:] = self._envy(counts), self._unit, 1 / self._unit
        if rule == LINEAR:
            last[:] = spare[:] = HUGE
        for agent in range(n):  # Nobody is compared with itself.
            excess[agent].reshape(2, n, -1)[:, agent] = -HUGE
        return Tables(
            agents=n,
            types=types,
            blank=types - 1,
            depth=self._depth,
            slots=slots,
            c=c,
            rule=rule,
            gain=self._gain,
            stride=self._stride,
            counts=counts,
            totals=counts.sum(axis=0, dtype=np.int32),
            held=np.argsort(counts == 0, axis=1, kind="stable"),
            kinds=(counts > 0).sum(axis=1, dtype=np.int32),
            envy=envy,
            excess=excess,
            last=last,
            spare=spare,
            unit=unit,
            weight=weight,
            violated=_empty_subset(n * slots),
            load=np.zeros(n, np.float32),
            top=np.zeros(c + 1, np.float32),
            random=np.array([self._random.getrandbits(62)], np.int64),
            limits=self._limits,
        )

    def _envy(self, counts: Array) -> Array:
        n = self._reduced.agents
        own = np.array(
            [counts[i] @ self._gain[i % len(self._gain)].astype(np.float64) for i in range(n)]
        ).reshape(n, 2, n, self._depth)
        return (own + own[:, ::-1].transpose(2, 1, 0, 3)).reshape(n, -1)

    def run(self, steps: int) -> Array | None:
        """An allocation that is exactly fair, if one turns up within so many steps."""
        if self._advance(steps):
            return None
        counts = self._fixed + self._tables.counts[:, :-1]
        if grade(self._reduced, counts, self._fairness) <= self._c:
            return counts
        self.aim(self._c)  # Rounding misled the search.
        return None

    def _advance(self, steps: int) -> int:
        """How much is still amiss after so many steps."""
        return native(swap_search)(tables=self._tables, steps=steps)


class EjectionChains(LocalSearch):
    """A search by ejection chains. It gets much further on tight instances, but tries every exchange."""

    @staticmethod
    def suits(reduced: Reduced) -> bool:
        held = min(reduced.types, sum(reduced.copies) // reduced.agents + 1)
        return held * reduced.types <= _MAX_EXCHANGES

    def aim(self, c: int, start: Array | None = None) -> None:
        super().aim(c, start)
        types = self._reduced.types + 1
        self._ledger = Ledger(
            surplus=np.zeros(types, np.int32),
            unsettled=_empty_subset(types),
            price=np.zeros(2 * types, np.float32),
            tabu=np.zeros(self._reduced.agents * types, np.int64),
        )

    def _advance(self, steps: int) -> int:
        return native(ejection_chain)(tables=self._tables, ledger=self._ledger, steps=steps)


def descend(
    reduced: Reduced,
    fairness: Fairness,
    seed: int,
    start: Array,
    steps: int,
    method: type[LocalSearch] = LocalSearch,
    constraints: Constraints | None = None,
) -> Iterator[Array]:
    """Allocations of ever smaller c, down to that of `fairness`, until `steps` steps bring no better one."""
    if not LocalSearch.fits(reduced, fairness, constraints):
        return
    search = method(reduced, fairness, seed, constraints)
    c = least_c(reduced, start, fairness)
    leap = True
    while c > fairness.c:
        target = max(fairness.c, c // 2) if leap else c - 1
        search.aim(target, start)
        found = search.run(steps)
        if found is not None:
            start, c = found, least_c(reduced, found, fairness)
            yield found
        elif target == c - 1:
            return
        else:
            leap = False


def _limits(reduced: Reduced, constraints: Constraints | None) -> Limits:
    if not constraints:
        none = np.zeros(0, np.int64)
        return Limits(active=0, least=none, most=none, sizes=none, rivals=none, first_rival=none)
    least, most = (np.pad(ends, ((0, 0), (0, 1))) for ends in ranges_of(constraints, reduced))
    rivals = rivals_of(constraints, reduced.types)
    return Limits(
        active=1,
        least=least,
        most=most,
        sizes=np.array(constraints.sizes, np.int64),
        rivals=np.array([other for others in rivals for other in others], np.int64),
        first_rival=np.cumsum([0, *map(len, rivals)]),
    )


def _empty_subset(bound: int) -> Subset:
    return Subset(members=np.zeros(bound, np.int32), position=np.full(bound, NONE, np.int32))


def _rounded(rows: Array) -> Array:
    """Each row as floats, divided by a power of two where its values are too long for them."""
    shifts = [max(0, int(top).bit_length() - _PRECISION_BITS) for top in np.abs(rows).max(axis=1, initial=0)]
    if any(shifts):
        rows = np.sign(rows) * (np.abs(rows) >> np.array(shifts, dtype=rows.dtype)[:, None])
    return rows.astype(np.float32)
