"""Decides, counts and lists the fair allocations of a question, by the compiled search over bundles.

Values may be of any size and sign: the notion's scores are replaced by their ranks, which fit 16 bits.
"""

import math
from collections.abc import Iterator

import numpy as np

from fairsearch.fairness.constraints import admitted
from fairsearch.model.arrays import Array, ceil_div, holding
from fairsearch.model.scores import trimmed
from fairsearch.solving.backends.bundles.arrays import MAX_AGENTS, Lister
from fairsearch.solving.bundle_index import MAX_PLACES, MAX_TYPES, TOO_MANY, BundleIndex, TooManyBundles, grow
from fairsearch.solving.question import Question
from fairsearch.solving.symmetry import Symmetries, joined

_BATCH = 4_096
_WORDS_PER_SLICE = 4_000_000  # Some hundredths of a second.
_MAX_ITEMS = 10_000
_MAX_SCORES = 100_000_000
_SCORES_AT_ONCE = 1_000_000
_MAX_GOODS_PER_AGENT = 4


def obstacle(question: Question) -> str | None:
    """Why the search cannot take the question, as far as a glance tells. `Listing` has the last word."""
    reduced = question.reduced
    items = sum(reduced.copies)
    if reduced.agents <= MAX_AGENTS and reduced.types <= MAX_TYPES and items <= _MAX_ITEMS:
        # Without chores, most large bundles are ruled out before they are listed.
        few = items <= _MAX_GOODS_PER_AGENT * reduced.agents and (reduced.rows >= 0).all()
        if (few and question.fairness.notion.graded) or math.prod(
            k + 1 for k in reduced.copies
        ) <= MAX_PLACES:
            return None
    return TOO_MANY


class Listing:
    """The fair allocations of a question. `TooManyBundles` is raised where it cannot take one.

    Each allocation comes once or, `up_to_symmetry`, at least one of each orbit does. Every iterator below
    goes on from where the last one stopped, and yields every few hundredths of a second even if it has
    found nothing, so that the caller can watch a deadline.
    """

    def __init__(self, question: Question, up_to_symmetry: bool = False) -> None:
        if obstacle(question):
            raise TooManyBundles
        reduced, self.finished = question.reduced, False
        self._index = index = BundleIndex(reduced.copies, affordable_by_size(question))
        allowed = affordable(question, index.counts) & index.taken
        if question.constraints:  # They speak of single bundles, and leave no symmetry that we could trust.
            by_agent = np.broadcast_to(index.counts[:, None], (index.places, reduced.agents, reduced.types))
            allowed, up_to_symmetry = allowed & admitted(question.constraints, by_agent).T, False
        self.options = int(allowed.sum())  # Of all agents together.
        have, need, tests = ranked(question, index)
        symmetries = Symmetries(question) if up_to_symmetry else None
        orbits, twins = (_orbits(symmetries, index), symmetries.twins) if symmetries else (None, None)
        self._lister = Lister(index, tests, len(have), have.shape[1], allowed, _BATCH, orbits, twins)
        self._lister.have[:], self._lister.need[:] = have, need
        self._slice = 1 + _WORDS_PER_SLICE // (index.places // 64 * (reduced.agents + 8) // 8 + 8)

    @property
    def steps(self) -> int:
        """How many bundles the search has given out."""
        return self._lister.steps

    def tallies(self, most: int = _BATCH) -> Iterator[int]:
        """Numbers of allocations, which add up to their count. None is above `most`."""
        while not self.finished:
            self._lister.forget()
            count, self.finished = self._lister.run(self._slice, most)
            yield count

    def batches(self, most: int = _BATCH) -> Iterator[Array]:
        """Arrays `[allocation, agent, type]` of counts, each of at most so many allocations."""
        for count in self.tallies(most):
            yield self._index.counts[self._lister.listed[:count]].astype(np.int64)

    def first(self) -> Array | None:
        """The counts of a fair allocation, or None if there is none."""
        return next((batch[0] for batch in self.batches(1) if len(batch)), None)


def affordable(question: Question, bundles: Array) -> Array:
    """`[agent, bundle]`: whether it leaves enough items for those who judge that agent by goods alone.

    Growing a bundle never helps. This holds for EF-c, and for EFX as it implies EF-1.
    """
    reduced, n, items = question.reduced, question.reduced.agents, sum(question.reduced.copies)
    if len(reduced.rows) * len(bundles) > _MAX_SCORES:
        raise TooManyBundles
    goods = reduced.rows * (reduced.rows >= 0).all(axis=1, keepdims=True)
    goods, counts = (holding(array, reduced.largest * (items + 1)) for array in (goods, bundles))

    def needed(judges: Array) -> Array:
        """From the rows `[agent, k]` that judge a bundle, the items that those agents need together."""
        used, row_at = np.unique(judges, return_inverse=True)
        worth = trimmed(goods[used], counts, min(question.c, items))
        needs = ceil_div(worth, goods[used].max(axis=1, initial=1)).astype(np.int32)
        return np.asarray(needs[:, row_at.reshape(judges.shape)].max(axis=2).sum(axis=1))

    judges = reduced.judges(question.fairness)
    if question.fairness.consensus:
        wanted = np.tile((n - 1) * needed(judges[:1, 0]), (n, 1))
    else:
        wanted = np.array([needed(judges[:, agent]) for agent in range(n)])
    return np.asarray(wanted + bundles.sum(axis=1) <= items)


def affordable_by_size(
    question: Question, largest: int | None = None, limit: int = MAX_PLACES
) -> list[Array]:
    """For each size, the bundles that some agent can afford. Past the limit, they are `TooManyBundles`."""
    copies = question.reduced.copies

    def wanted(bundles: Array) -> Array:
        return np.asarray(affordable(question, bundles).any(axis=0))

    return grow(copies, sum(copies) if largest is None else largest, wanted, min(limit, MAX_PLACES))


def ranked(question: Question, index: BundleIndex) -> tuple[Array, Array, Array]:
    """The lister's `have`, `need` and tests. Where every way must hold, each is a judge of its own."""
    notion, rows, tests = question.fairness.notion, question.reduced.rows, question.tests.copy()
    used, tests[:, 0] = np.unique(tests[:, 0], return_inverse=True)
    ranks, at_once = [], max(1, _SCORES_AT_ONCE // index.places)
    for start in range(0, len(used), at_once):
        own, other = notion.parts(rows[used[start : start + at_once]], index.counts, question.c)
        if len(used) * len(own) * index.places > _MAX_SCORES:
            raise TooManyBundles
        for row in range(own.shape[2]):
            ranks.append([_ranks(-mine, theirs) for mine, theirs in zip(own[:, :, row], other[:, :, row])])
    ways = max(map(len, ranks), default=1)
    padded = np.array([(some * ways)[:ways] for some in ranks], np.int16).reshape(-1, ways, 2, index.places)
    if notion.every:
        padded = padded.reshape(-1, 1, 2, index.places)
        tests = np.concatenate([tests * [ways, 1, 1] + [way, 0, 0] for way in range(ways)])
    return padded[:, :, 0], padded[:, :, 1], tests


def _ranks(have: Array, need: Array) -> Array:
    """Numbers of 16 bits that compare as these do."""
    levels, need = np.unique(need, return_inverse=True)
    return (np.stack([np.searchsorted(levels, have, "right"), need + 1]) - 2**15).astype(np.int16)


def _orbits(symmetries: Symmetries, index: BundleIndex) -> Array:
    """`[agent, place]`: a label that the symmetries keep."""
    labels, places = np.arange(len(symmetries.twins) * index.places), np.arange(index.places)
    for agents, types in symmetries.generators():
        moved = np.where(index.taken, index.find(index.counts[:, np.argsort(types)]), places)
        assert (moved >= 0).all()
        labels = joined(labels, (agents[:, None] * index.places + moved).ravel())
    return labels.reshape(-1, index.places)
