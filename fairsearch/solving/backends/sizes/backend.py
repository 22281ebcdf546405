"""The back end for few agents and many different items. It lists only the smaller bundles."""

import math
from collections.abc import Iterator

import numpy as np

from fairsearch.model.arrays import SAFE, Array, ceil_div
from fairsearch.model.scores import Rule
from fairsearch.runtime.compiling.native import native
from fairsearch.solving.backends.sizes import kernel
from fairsearch.solving.bundle_index import grow, packed, unpacked
from fairsearch.solving.question import Backend, Question, Verdict

_MAX_BITS = 62
_FREE_WORDS = 2**17  # A table of this size takes no time to speak of.
_MAX_WORDS = 2**25
_MAX_WORK = 2**28  # Words, once for each row between two bundles and each way to share the removals.


def _listed(question: Question) -> int | None:
    """The largest size to list: the mean, rounded up if there is room, and beyond that while it is cheap."""
    reduced = question.reduced
    n, m = reduced.agents, sum(reduced.copies)
    passes = reduced.judges(question.fairness).shape[2] * (min(question.c, m) + 1)
    listed, words = None, 0
    for size in range(m + 1):
        words += ceil_div(math.comb(m, size), 64)
        table = 64 * (n * words) ** 2
        if table > _MAX_WORDS or table * passes > (_MAX_WORK if (size - 1) * n < m else _FREE_WORDS):
            break
        listed = size if (size + 1) * n > m else None
    return listed


def _at_most(scores: Array, limits: Array) -> Array:
    """For each limit, the set of the bundles whose score is within it."""
    order = np.argsort(scores)
    steps = np.zeros((len(order) + 1, len(order) // 64), np.int64)
    steps[np.arange(1, len(steps)), order // 64] = 1 << order % 64
    return np.bitwise_or.accumulate(steps)[np.searchsorted(scores[order], limits, "right")]


def _accepted(notion: Rule, own: Array, other: Array) -> Iterator[Array]:
    """From one row's scores `[way, bundle]`: the other's options by one's own bundle, and the reverse."""
    combined = np.bitwise_and if notion.every else np.bitwise_or
    for given, free in ((own, other), (other, own)):
        yield combined.reduce([_at_most(scores, -limits) for limits, scores in zip(given, free)])


def _beside(question: Question, values: Array, members: Array) -> Array:
    n, places = question.reduced.agents, len(members)
    disjoint = np.full((places, places // 64), -1)
    for holds in members.T:
        disjoint[holds] &= ~packed(holds)
    beside = np.tile(disjoint[:, None], (n, 1, n, 1))
    notion = question.fairness.notion
    own, other = notion.parts(values, members.astype(np.int64), question.c)
    for row, judge, judged in question.reduced.comparisons(question.fairness):
        forward, backward = _accepted(notion, own[:, :, row], other[:, :, row])
        beside[judge, :, judged] &= forward
        beside[judged, :, judge] &= backward
    return beside


def _dealing(question: Question, values: Array) -> kernel.Dealing:
    n, m = question.reduced.agents, values.shape[1]
    judges = np.ascontiguousarray(question.reduced.judges(question.fairness), np.int64)
    return kernel.Dealing(
        agents=n,
        items=m,
        c=min(question.c, m),
        efx=not question.fairness.notion.graded,
        rows_per_pair=judges.shape[2],
        judges=judges,
        value=values,
        chores=(values < 0) @ 2 ** np.arange(m),
        held=np.zeros(n, np.int64),
        dealt=np.zeros(m, np.int64),
        untried=np.zeros(m + 1, np.int64),
    )


def _search(question: Question, values: Array, listed: int) -> kernel.Search:
    n, m = question.reduced.agents, values.shape[1]
    # A last column marks the places that hold a bundle, since each size fills whole words.
    blocks = [np.pad(some, [(0, 0), (0, 1)], constant_values=1) for some in grow([1] * m, listed)]
    blocks = [np.pad(block, [(0, -len(block) % 64), (0, 0)]) for block in blocks]
    index = np.concatenate(blocks).astype(bool)
    members, words = index[:, :m], len(index) // 64
    begin = words * np.arange((n + 1) * n)
    return kernel.Search(
        agents=n,
        listed=listed,
        words=words,
        items=members @ 2 ** np.arange(m),
        size=members[::64].sum(axis=1),
        beside=_beside(question, values, members),
        dealing=_dealing(question, values),
        options=np.tile(packed(index[:, m]), len(begin)),
        word=np.tile(np.arange(words), len(begin)),
        begin=begin,
        end=begin + words,
        waiting=np.full(n + 1, 2**n - 1),
        left=np.full(n + 1, 2**m - 1),
        chosen=np.zeros(n + 1, np.int64),
    )


def decide(question: Question) -> Verdict | None:
    reduced, listed = question.reduced, _listed(question)
    if listed is None:  # A larger c makes more work.
        return None
    kinds = np.repeat(np.arange(reduced.types), np.array(reduced.copies, np.int64))
    search = _search(question, np.ascontiguousarray(reduced.rows[:, kinds], np.int64), listed)
    if native(kernel.ascend)(search=search) == kernel.EXHAUSTED:
        return Verdict("sizes")
    by_item = unpacked(search.dealing.held, len(kinds))
    return Verdict("sizes", by_item @ np.eye(reduced.types, dtype=np.int64)[kinds])


def obstacle(question: Question) -> str | None:
    reduced = question.reduced
    if max(reduced.agents, sum(reduced.copies)) > _MAX_BITS:
        return f"it takes up to {_MAX_BITS} agents and as many items"
    if reduced.largest * 4 * (_MAX_BITS + 1) >= SAFE:
        return "it cannot hold these values exactly"
    return (
        "it lists the bundles of the mean size, and there are too many" if _listed(question) is None else None
    )


BACKEND = Backend(decide, obstacle, "llvmlite.binding", any_notion=True)
