"""The records of the compiled search over bundles, for the solver and for the finder's inner loop."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array, ceil_div
from fairsearch.runtime.compiling.bits import BLOCK, WORD_BITS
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
        n, words = len(allowed), index.places // WORD_BITS
        width, bundles = ceil_div(n, BLOCK) * BLOCK, _bundles(index)
        self._first = np.zeros((words, width), np.int64)
        self._first[:, :n] = packed(allowed).T
        self._search = search = kernel.Search(
            agents=n,
            width=width,
            words=words,
            numbers=np.arange(width),
            twins=np.array(twins or [0] * n, np.int64),
            bundles=bundles,
            tests=_tests(tests, n, (judges, ways, index.places)),
            cache=_cache(n * index.places, words * width),
            openings=_openings(index, allowed, orbits),
            stack=_stack(n, index.copies, (words, width), bundles.columns),
            held=aligned(n, np.int32),
            listed=aligned(room * n, np.int32).reshape(room, n),
            met=np.zeros(n, np.int64),
            odds=np.zeros(n, np.int64),
            random=np.zeros(1, np.int64),
            fitting=aligned(words, np.int64),
            smallest=aligned(width, np.int64),
            largest=aligned(width, np.int64),
        )
        self.have, self.need = search.tests.have, search.tests.need
        self.listed, self.met = search.listed, search.met
        self._run = bound(kernel.list_fair, search=search)
        self.restart()

    @property
    def steps(self) -> int:
        """How many bundles have been given out since the last restart."""
        return self._search.steps

    def touch(self, pairs: Any) -> None:
        """Note that the tests of these pairs have changed: `own * agents + other`, and the reverse."""
        tests = self._search.tests
        tests.clock = clock = tests.clock + 1
        tests.changed.put(pairs, clock)

    def restart(self, rates: Array | float = 1.0) -> None:
        """Start afresh, and take only a random share `rates[depth]` of the branches after the opening."""
        search = self._search
        search.stack.options[0] = self._first
        search.depth = search.opened = search.steps = search.found = 0
        search.odds[:], search.met[:] = kernel.CERTAIN * rates, 0

    def forget(self) -> None:
        """Empty `listed`, to make room."""
        self._search.found = 0

    def run(self, steps: int, most: int) -> tuple[int, bool]:
        """Go on for so many steps, or until the `most` are `listed`. Returns how many, and if that is all."""
        finished = self._run(steps, min(most, len(self.listed))) == kernel.FINISHED
        return self._search.found, finished


def _bundles(index: BundleIndex) -> kernel.Bundles:
    types, words = len(index.copies), index.places // WORD_BITS
    columns = ceil_div(types, kernel.INT_LANES) * kernel.INT_LANES
    counts = aligned(index.places * columns, np.int32).reshape(index.places, columns)
    counts[:, :types] = index.counts
    sizes = np.ma.array(index.sizes, mask=~index.taken, dtype=np.int64).reshape(words, WORD_BITS)
    least_size = sizes.min(axis=1).data
    first_level = np.cumsum([0, *(count + 2 for count in index.copies)], dtype=np.int32)
    at_least = aligned(first_level[-1] * words, np.int64).reshape(-1, words)
    for first, column in zip(first_level, index.counts.T):
        for level in range(column.max() + 1):
            at_least[first + level] = packed(column >= level)
    return kernel.Bundles(
        types=types,
        columns=columns,
        counts=counts,
        size=index.sizes,
        support=(index.counts > 0) @ 2 ** np.arange(types),
        least_size=least_size,
        greatest_size=sizes.max(axis=1).data,
        reach=np.searchsorted(least_size, np.arange(sum(index.copies) + 1), "right").astype(np.int32),
        first_level=first_level,
        at_least=at_least,
    )


def _tests(tests: Array, agents: int, shape: tuple[int, int, int]) -> kernel.Tests:
    """`shape` is that of `have` and `need`."""
    pair_of = tests[:, 1] * agents + tests[:, 2]
    by_pair = np.argsort(pair_of, kind="stable")
    return kernel.Tests(
        ways=shape[1],
        first_test=np.searchsorted(pair_of[by_pair], np.arange(agents * agents + 1)).astype(np.int32),
        judge=tests[by_pair, 0].astype(np.int32),
        have=aligned(math.prod(shape), np.int16).reshape(shape),
        need=aligned(math.prod(shape), np.int16).reshape(shape),
        changed=np.zeros((agents, agents), np.int64),
    )


def _cache(keys: int, table_words: int) -> kernel.Cache:
    entries = min(keys, max(1, _CACHE_WORDS // table_words))
    return kernel.Cache(
        entries=entries,
        keys=np.zeros(entries, np.int64),
        known=np.zeros(entries, np.int64),
        stamp=np.zeros(entries, np.int64),
        tables=aligned(entries * table_words, np.int64),
    )


def _stack(agents: int, copies: tuple[int, ...], table: tuple[int, int], columns: int) -> kernel.Stack:
    depths = agents + 1
    stack = kernel.Stack(
        options=aligned(depths * math.prod(table), np.int64).reshape(depths, *table),
        used=np.zeros(depths, np.int64),
        waiting=np.full(depths, 2**agents - 1),
        items_left=np.full(depths, sum(copies)),
        copies_left=aligned(depths * columns, np.int32),
        agent=np.zeros(depths, np.int64),
        word=np.zeros(depths, np.int64),
        untried=np.zeros(depths, np.int64),
    )
    stack.copies_left[: len(copies)] = copies
    return stack


def _openings(index: BundleIndex, allowed: Array, orbits: Array | None) -> kernel.Openings:
    """The cases of an agent with at least the mean size, largest first, and whether each leads its orbit.

    A case is ruled out for all later ones. So the large bundles, which are most, soon leave the search.
    """
    agents, places = np.nonzero(allowed & (index.sizes.astype(np.int64) * len(allowed) >= sum(index.copies)))
    labels = np.arange(len(agents)) if orbits is None else orbits[agents, places]
    order = np.lexsort((labels, -index.sizes[places]))
    return kernel.Openings(
        count=len(order),
        agent=agents[order].astype(np.int32),
        bundle=places[order].astype(np.int32),
        leads=(np.diff(labels[order], prepend=-1) != 0).astype(np.int32),
    )
