"""An instance that a shape's group leaves unchanged, in the arrays of the compiled descent."""

import random
from collections.abc import Callable
from itertools import permutations

import numpy as np

from fairsearch.finding.strategies.auto import kernel
from fairsearch.finding.strategies.auto.moves import Row
from fairsearch.finding.strategies.auto.shapes import Shape
from fairsearch.finding.strategies.auto.thinning import Thinning
from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.runtime.compiling.native import bound
from fairsearch.runtime.compiling.records import aligned
from fairsearch.solving.backends.bundles.arrays import Lister
from fairsearch.solving.bundle_index import BundleIndex, grow

MAX_ITEMS = 63  # The kernel keeps a bit for each.
MAX_SIZE = 8

_MAX_LISTED = 60_000
_MAX_TESTS = 2_000_000
_STEPS_PER_SLICE = 500_000


class InvariantInstance:
    """`rows[orbit]` is the row of an orbit of pairs, with values in the range `values`.

    Only bundles of up to `size` items are considered, and sums of so many values must fit 16 bits.
    """

    def __init__(
        self, shape: Shape, fairness: Fairness, values: range, size: int, chance: random.Random
    ) -> None:
        n, c = shape.agents.shape[1], min(fairness.c, 2 * size)
        ways, self.values = c + 1 if values[0] < 0 else 1, values
        # Where all is worth something and someone must hold more than c items, nobody can go without.
        smallest = int(values[0] > 0 and sum(shape.copies) > c * (n - 1))
        index = BundleIndex(shape.copies, grow(shape.copies, size)[smallest:])
        tests, judged = _comparisons(shape, fairness.consensus)
        tables = _tables(shape, index, judged, c, ways)
        self.rows, self._bundles = tables.rows[:-1], index.counts
        self._touched = [
            np.unique([own * n + other, other * n + own]) for _, own, other in judged.transpose(0, 2, 1)
        ]
        self.room = room = max(100, min(_MAX_LISTED, _MAX_TESTS // tables.judgements))
        labels = (shape.agents[:, :, None] * index.places + np.argsort(tables.source)[:, None]).min(axis=0)
        self._lister = lister = Lister(index, tests, n * n, ways, np.tile(index.taken, (n, 1)), room, labels)
        self._thinning = Thinning(lister)
        worth = _ints((index.places + 1) * (ways + c))
        self._assign = bound(kernel.assign, tables=tables, worth=worth, have=lister.have, need=lister.need)
        generator = np.random.default_rng(chance.getrandbits(64))
        salt = generator.integers(kernel.GAINS, size=labels.size, dtype=np.int32)[labels]
        self._sample = _sample(tables, lister.listed, salt, room)
        candidates = _candidates(tables, shape.copies, values, generator)
        self.gains, self._trial = self._sample.gains, candidates.trial
        self._improve = bound(kernel.improve, tables=tables, sample=self._sample, candidates=candidates)

    def enforce(self, orbit: int) -> None:
        """Let the orbit judge by its row."""
        self._assign(orbit, orbit)
        self._lister.touch(self._touched[orbit])

    def free(self, orbit: int) -> None:
        """Let the orbit accept everything."""
        self._assign(orbit, len(self.rows))
        self._lister.touch(self._touched[orbit])

    def load(self, rows: Array) -> None:
        self.rows[:] = rows
        for orbit in range(len(rows)):
            self.enforce(orbit)

    def list_fair(self, share: float, room: int, given_up: Callable[[], bool]) -> tuple[int, bool]:
        """List a random share of the fair allocations, or with 1 at least one of each orbit of them.

        Returns how many, and whether the list is complete. The `room` is at most `self.room`.
        """
        self._thinning.restart(share)
        while True:
            count, complete = self._lister.run(_STEPS_PER_SLICE, room)
            if complete:
                self._thinning.learn()
            if complete or count == room or given_up():
                return count, complete

    def listed(self, count: int) -> Array:
        """The counts `[allocation, agent, type]` of the last list."""
        return self._bundles[self._lister.listed[:count]]

    def improve(self, orbit: int, count: int, rounds: int, gain: float, coldness: int) -> int:
        """Change the orbit's row against the last list, and return how many of those it accepts.

        Those gain weight, where 1 is the weight of an allocation that has not been fair lately.
        """
        self._sample.count, self._trial.lowest, self._trial.highest = count, self.values[0], self.values[-1]
        return self._improve(orbit, rounds, int(kernel.GAIN_SCALE * kernel.UNIT * gain), coldness)


def _tables(shape: Shape, index: BundleIndex, judged: Array, c: int, ways: int) -> kernel.Tables:
    """After the orbits' rows comes a row of zeros, which accepts everything."""
    (elements, n), types = shape.agents.shape, len(shape.copies)
    places, none = np.arange(index.places, dtype=np.int32), np.int32(kernel.NONE)
    last = np.where(index.sizes > 0, index.counts.argmax(axis=1), none).astype(np.int32)
    parent = index.find(index.counts - np.eye(types, dtype=np.int32)[last])
    first_copies, first_items = 2 ** index.counts.astype(np.int64) - 1, np.cumsum([0, *shape.copies[:-1]])
    return kernel.Tables(
        agents=n,
        types=types,
        bundles=index.places,
        c=c,
        ways=ways,
        elements=elements,
        judgements=judged.shape[1],
        rows=_ints((len(shape.pairs) + 1) * types).reshape(-1, types),
        pairs=(shape.pairs @ [n, 1]).astype(np.int32),
        judged=judged,
        source=np.array([np.where(index.taken, index.find(index.counts[:, g]), places) for g in shape.types]),
        last=last,
        parent=np.where(index.sizes > 1, parent, none),
        items=first_copies @ 2**first_items,
    )


def _sample(tables: kernel.Tables, listed: Array, salt: Array, room: int) -> kernel.Sample:
    return kernel.Sample(
        listed=listed,
        salt=salt,
        gains=np.zeros(kernel.GAINS, np.float32),
        noted=_ints(2 * tables.judgements * room),
        latest=_ints(tables.judgements + 1),
        earlier=_ints(room),
        tests=_ints(2 * tables.judgements * room),
        ends=_ints(room),
        keys=_ints(room),
        weights=_ints(room),
    )


def _candidates(
    tables: kernel.Tables, copies: tuple[int, ...], values: range, generator: np.random.Generator
) -> kernel.Candidates:
    types, ranked = tables.types, _ints(tables.types)
    ranked[:] = range(types)
    trial = Row(
        types=types,
        lowest=values[0],
        highest=values[-1],
        copies=np.array(copies, np.int32),
        values=_ints(types),
        order=_ints(types),
        random=generator.integers(2**62, size=1),
    )
    return kernel.Candidates(
        trial=trial,
        ranked=ranked,
        values=aligned(types * kernel.CANDIDATES, np.int16),
        sums=_ints(kernel.CANDIDATES),
        worth=aligned((tables.bundles + 1) * (tables.ways + tables.c) * kernel.CANDIDATES, np.int16),
        offset=_ints(tables.bundles),
        recipes=_ints(2 * tables.bundles),
    )


def _ints(length: int) -> Array:
    return aligned(length, np.int32)


def _comparisons(shape: Shape, consensus: bool) -> tuple[Array, Array]:
    """The lister's tests, and for each orbit its own as an element, an own agent and another."""
    elements, n = shape.agents.shape
    everyone = np.array(list(permutations(range(n), 2)))
    pairs = shape.pairs[:, :, None]
    if consensus:
        pairs = np.broadcast_to(everyone, (*shape.pairs.shape[:2], *everyone.shape))

    def beside(first: Array) -> Array:
        column = np.broadcast_to(first[..., None, None], (*pairs.shape[:3], 1))
        return np.concatenate([column, pairs], axis=3).astype(np.int32, order="C")

    return beside(shape.pairs @ [n, 1]).reshape(-1, 3), beside(np.arange(elements)).reshape(len(pairs), -1, 3)
