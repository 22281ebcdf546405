"""The arrays of the compiled search over bundles, for the solver and for the finder's inner loop."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.runtime.compiling.native import bound
from fairsearch.runtime.compiling.records import aligned
from fairsearch.solving.backends.bundles import kernel
from fairsearch.solving.bundle_index import BundleIndex, packed

MAX_AGENTS = 63

_CACHE_WORDS = 2**25


class Lister:
    """Lists the complete allocations of an index's bundles that pass some tests.

    A test `(judge, own, other)` passes if `have[judge, way, A] >= need[judge, way, B]` in some way, where own
    holds the bundle at place A and the other at B. The caller fills those two arrays, and calls `touch` when
    it changes them. `listed[k, agent]` is the place of a bundle, and `met[depth]` counts the branches that
    the search has come to.

    `allowed[agent, place]` limits the options. `orbits[agent, place]` labels the cases that a symmetry makes
    alike, and `twins[agent]` has a bit for each agent that can trade places with it. With those, at least
    one allocation of each orbit is listed; without them, every allocation is listed once.
    """

    def __init__(
        self,
        index: BundleIndex,
        tests: Array,
        judges: int,
        ways: int,
        allowed: Array,
        room: int,
        orbits: Array | None = None,
        twins: Sequence[int] | None = None,
    ) -> None:
        n, types, words = len(allowed), len(index.copies), index.places // 64
        width, columns = -(-n // 8) * 8, (types + 16) // 16 * 16
        shape = (judges, ways, index.places)
        self.have, self.need = (aligned(int(np.prod(shape)), np.int16).reshape(shape) for _ in range(2))
        self.listed = aligned(room * n, np.int32).reshape(room, n)
        self.met, self._kept = np.zeros(n, np.int64), np.zeros(n, np.int64)
        self._changed = np.zeros((n, n), np.int64)
        self._state = np.zeros(kernel.STATE_SIZE, np.int64)
        self._options = aligned((n + 1) * words * width, np.int64).reshape(n + 1, words, width)
        self._first = np.zeros((words, width), np.int64)
        self._first[:, :n] = packed(allowed).T
        frames = np.zeros((n + 1) * kernel.FRAME_SIZE, np.int64)
        frames[kernel.WAITING] = (1 << n) - 1
        amounts = aligned(index.places * columns, np.int32).reshape(-1, columns)
        amounts[:, :types], amounts[:, types] = index.counts, index.sizes
        left = aligned((n + 1) * columns, np.int32)
        left[: types + 1] = [*index.copies, sum(index.copies)]
        scratch = aligned(3 * width + words, np.int64)
        scratch[2 * width : 3 * width] = np.arange(width)
        pair_of = tests[:, 1] * n + tests[:, 2]
        by_pair = np.argsort(pair_of, kind="stable")
        first_test = np.searchsorted(pair_of[by_pair], np.arange(n * n + 1)).astype(np.int32)
        entries = min(n * index.places, max(1, _CACHE_WORDS // (words * width)))
        openings = _openings(index, allowed, orbits)
        self._run = bound(
            kernel.list_fair,
            agents=n,
            types=types,
            words=words,
            ways=ways,
            entries=entries,
            opening_count=len(openings),
            amounts=amounts,
            **_lookups(index),
            first_test=first_test,
            tests=tests[by_pair, 0].astype(np.int32),
            have=self.have,
            need=self.need,
            changed=self._changed,
            openings=openings,
            twins=np.array(twins or [0] * n, np.int64),
            tags=np.zeros(entries * kernel.TAG_SIZE, np.int64),
            cache=aligned(entries * words * width, np.int64),
            options=self._options,
            frames=frames,
            left=left,
            scratch=scratch,
            held=aligned(n, np.int32),
            listed=self.listed,
            kept=self._kept,
            met=self.met,
            state=self._state,
        )
        self.restart()

    @property
    def steps(self) -> int:
        """How many bundles have been given out since the last restart."""
        return int(self._state[kernel.STEPS])

    def touch(self, pairs: Any) -> None:
        """Note that the tests of these pairs have changed: `own * agents + other`, and the reverse."""
        self._state[kernel.CLOCK] += 1
        self._changed.put(pairs, self._state[kernel.CLOCK])

    def restart(self, rates: Array | float = 1.0) -> None:
        """Start afresh, and take only a random share `rates[depth]` of the branches after the opening."""
        state = self._state
        self._options[0] = self._first
        state[kernel.DEPTH] = state[kernel.OPENING] = state[kernel.STEPS] = state[kernel.LISTED] = 0
        self._kept[:], self.met[:] = kernel.CERTAIN * rates, 0

    def forget(self) -> None:
        """Empty `listed`, to make room."""
        self._state[kernel.LISTED] = 0

    def run(self, steps: int, most: int) -> tuple[int, bool]:
        """Go on for so many steps, or until the `most` are `listed`. Returns how many, and if that is all."""
        state = self._state
        state[kernel.MAX_STEPS] = state[kernel.STEPS] + steps
        state[kernel.ROOM] = min(most, len(self.listed))
        finished = self._run() == kernel.FINISHED
        return int(state[kernel.LISTED]), finished


def _lookups(index: BundleIndex) -> dict[str, Array]:
    """The kernel's tables of bundles by type and by size."""
    support = (index.counts > 0) @ (1 << np.arange(len(index.copies)))
    sizes = np.ma.array(index.sizes, mask=~index.taken).reshape(-1, 64)
    word_sizes = np.column_stack([sizes.min(axis=1).data, sizes.max(axis=1).data]).astype(np.int64)
    reach = np.searchsorted(word_sizes[:, 0], np.arange(sum(index.copies) + 1), "right").astype(np.int32)
    first_level = np.cumsum([0, *(count + 2 for count in index.copies)], dtype=np.int32)
    at_least = aligned(first_level[-1] * len(sizes), np.int64).reshape(-1, len(sizes))
    for first, column in zip(first_level, index.counts.T):
        for level in range(column.max() + 1):
            at_least[first + level] = packed(column >= level)
    return {
        "support": support,
        "word_sizes": word_sizes,
        "reach": reach,
        "first_level": first_level,
        "at_least": at_least,
    }


def _openings(index: BundleIndex, allowed: Array, orbits: Array | None) -> Array:
    """The cases of an agent with at least the mean size, largest first, and whether each leads its orbit.

    A case is ruled out for all later ones. So the large bundles, which are most, soon leave the search.
    """
    agents, places = np.nonzero(allowed & (index.sizes.astype(np.int64) * len(allowed) >= sum(index.copies)))
    labels = np.arange(len(agents)) if orbits is None else orbits[agents, places]
    order = np.lexsort((labels, -index.sizes[places]))
    leads = np.diff(labels[order], prepend=-1) != 0
    return np.column_stack([agents[order], places[order], leads]).astype(np.int32, order="C")
