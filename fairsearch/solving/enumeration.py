"""Every fair allocation of a question: by the compiled search over bundles, or else type by type."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, islice, pairwise

import numpy as np

from fairsearch.fairness.constraints import exceeded
from fairsearch.model.arrays import Array, holding
from fairsearch.model.reduction import Reduced
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.question import Question

WALKABLE_LOG10 = 10

_FEW_LOG10 = 4  # So many are walked through before a kernel has loaded.
_ENTRIES = 400_000


def allocations_log10(reduced: Reduced) -> float:
    n = reduced.agents
    return sum(math.log10(math.comb(min(copies, 10**6) + n - 1, n - 1)) for copies in reduced.copies)


def every_fair(question: Question) -> Iterator[Array] | None:
    """Arrays `[allocation, agent, type]`, perhaps empty, that hold each fair allocation once.

    None if there is no hope of listing them all.
    """
    size = allocations_log10(question.reduced)
    if size > _FEW_LOG10:
        with suppress(TooManyBundles):
            return Listing(question).batches()
    return walk(question) if size <= WALKABLE_LOG10 else None


def fair_among(question: Question, batch: Array) -> Array:
    """Which of the allocations `[allocation, agent, type]` the notion's rule and the constraints accept."""
    (row, own, other), notion = question.tests.T, question.fairness.notion
    count, agents, types = batch.shape
    parts = notion.parts(question.reduced.rows, batch.reshape(count * agents, types), question.c)
    mine, theirs = (part.reshape(len(part), count, agents, part.shape[2]) for part in parts)
    content = notion.content(mine[:, :, own, row], theirs[:, :, other, row]).all(axis=1)
    return np.asarray(content & question.admits(batch))


def _splits(copies: int, agents: int, most: int) -> Iterator[list[list[int]]]:
    """The ways to share out the copies, so many at a time."""

    def ways(left: int, takers: int) -> Iterator[list[int]]:
        if left < takers:  # Short of copies, placing the bars between them is the shallower recursion.
            for bars in combinations(range(left + takers - 1), takers - 1):
                yield [end - start - 1 for start, end in pairwise((-1, *bars, left + takers - 1))]
        elif takers == 1:
            yield [left]
        else:
            # From the even share outwards, as that is where the fair allocations are.
            even = left // takers
            for distance in range(left - even + 1):
                for share in {even + distance, even - distance}:
                    if share >= 0:
                        yield from ([share, *rest] for rest in ways(left - share, takers - 1))

    waiting = ways(copies, agents)
    while some := list(islice(waiting, most)):
        yield some


def walk(question: Question) -> Iterator[Array]:
    """As `every_fair`, by sharing out one type after another. It is slow, but takes any question."""
    reduced, (row, own, other) = question.reduced, question.tests.T
    n, items = reduced.agents, sum(reduced.copies)
    rows = holding(reduced.rows, 4 * reduced.largest * (items + 1))
    worth = np.abs(rows) * reduced.counts([reduced.copies])
    # No removal takes off more than a row's largest size, nor an item still to come more than its own.
    removals = min(question.c, items) * np.abs(rows).max(axis=1, initial=0)
    room = max(2, _ENTRIES // (n * (len(rows) + reduced.types) + len(row)))

    def extended(batch: Array, kind: int) -> Iterator[Array]:
        relief = (removals + worth[:, kind + 1 :].sum(axis=1))[row]
        for splits in _splits(reduced.copies[kind], n, room):
            step = max(1, room // len(splits))
            for start in range(0, len(batch), step):
                grown = np.repeat(batch[start : start + step], len(splits), axis=0)
                grown[:, :, kind] = np.tile(reduced.counts(splits), (len(grown) // len(splits), 1))
                if question.constraints:
                    grown = grown[~exceeded(question.constraints, grown).any(axis=1)]
                sums = grown @ rows.T
                yield grown[(sums[:, other, row] - sums[:, own, row] <= relief).all(axis=1)]

    waiting = [iter([reduced.counts(np.zeros((1, n, reduced.types), np.int64))])]
    while waiting:
        if (batch := next(waiting[-1], None)) is None:
            waiting.pop()
        elif len(batch) and len(waiting) > reduced.types:
            yield batch[fair_among(question, batch)]
        elif len(batch):
            waiting.append(extended(batch, len(waiting) - 1))
