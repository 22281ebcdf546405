"""An instance that a shape's group leaves unchanged, in the arrays of the compiled descent."""

import random
from collections.abc import Callable
from itertools import permutations

import numpy as np

from fairsearch.finding.strategies.auto import kernel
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
        (elements, n), types, orbits = shape.agents.shape, len(shape.copies), len(shape.pairs)
        c = min(fairness.c, 2 * size)
        ways, self.values = c + 1 if values[0] < 0 else 1, values
        # Where all is worth something and someone must hold more than c items, nobody can go without.
        smallest = int(values[0] > 0 and sum(shape.copies) > c * (n - 1))
        index = BundleIndex(shape.copies, grow(shape.copies, size)[smallest:])
        places = np.arange(index.places, dtype=np.int32)
        source = np.array(
            [np.where(index.taken, index.find(index.counts[:, g]), places) for g in shape.types]
        )
        labels = (shape.agents[:, :, None] * index.places + np.argsort(source)[:, None]).min(axis=0)
        judges = (shape.pairs @ [n, 1]).astype(np.int32)
        tests, judged = _comparisons(shape, fairness.consensus)
        self._touched = [
            np.unique([own * n + other, other * n + own]) for _, own, other in judged.transpose(0, 2, 1)
        ]
        self.room = room = max(100, min(_MAX_LISTED, _MAX_TESTS // judged.shape[1]))
        self._lister = lister = Lister(index, tests, n * n, ways, np.tile(index.taken, (n, 1)), room, labels)
        self._thinning = Thinning(lister)
        rows = aligned((orbits + 1) * types, np.int32).reshape(-1, types)  # The last accepts everything.
        self.rows, self.gains = rows[:-1], np.zeros(kernel.GAINS, np.float32)
        parent, last = _prefix_tree(index)
        common = {"types": types, "bundles": index.places, "ways": ways, "c": c, "rows": rows}
        common |= {"parent": parent, "last": last, "source": source}
        worths, judgements = (index.places + 1) * (ways + c), judged.shape[1]
        self._assign = bound(
            kernel.assign,
            **common,
            elements=elements,
            pairs=judges,
            worth=_ints(worths),
            have=lister.have,
            need=lister.need,
        )
        generator = np.random.default_rng(chance.getrandbits(64))
        scratch = {"number": index.places, "used": 2 * index.places, "latest": judgements + 1}
        scratch |= dict.fromkeys(("noted", "tests"), 2 * judgements * room)
        scratch |= dict.fromkeys(("ends", "weights", "keys", "earlier"), room)
        scratch |= {"sums": kernel.ROWS, "trial": types, "order": types}
        ranked = _ints(types)
        ranked[:] = range(types)
        self._improve = bound(
            kernel.improve,
            **common,
            **{name: _ints(length) for name, length in scratch.items()},
            agents=n,
            judgements=judgements,
            copies=np.array(shape.copies, np.int32),
            items=((1 << index.counts.astype(np.int64)) - 1) @ (1 << np.cumsum([0, *shape.copies[:-1]])),
            judged=judged,
            salt=generator.integers(kernel.GAINS, size=labels.size, dtype=np.int32)[labels],
            listed=lister.listed,
            gains=self.gains,
            candidates=aligned(kernel.ROWS * types, np.int16),
            worth=aligned(kernel.ROWS * worths, np.int16),
            ranked=ranked,
            state=generator.integers(2**62, size=1),
        )
        self._bundles = index.counts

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
        return self._improve(
            orbit, count, rounds, int(1000 * kernel.UNIT * gain), coldness, self.values[0], self.values[-1]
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


def _prefix_tree(index: BundleIndex) -> tuple[Array, Array]:
    """The kernel's `parent` and `last`."""
    last = np.where(index.sizes > 0, index.counts.argmax(axis=1), -1).astype(np.int32)
    parent = index.find(index.counts - np.eye(len(index.copies), dtype=np.int32)[last])
    return np.where(index.sizes > 1, parent, np.int32(-1)), last
