"""The back end for many agents and few types, where bundles are few and supplies bind."""

import numpy as np

from fairsearch.model.arrays import Array, ceil_div
from fairsearch.runtime.compiling.native import native
from fairsearch.solving.backends.bundles.search import affordable, affordable_by_size
from fairsearch.solving.backends.tallies import kernel
from fairsearch.solving.bundle_index import TooManyBundles, packed, unpacked
from fairsearch.solving.question import Backend, Question, Verdict

_MAX_AGENTS = 64
_MAX_TYPES = 7
_MAX_BUNDLES = 2**kernel.DIGITS - 1
_MAX_COMPARISONS = 50_000


def _bundles(question: Question) -> Array:
    return np.concatenate(affordable_by_size(question, limit=_MAX_BUNDLES)).astype(np.int64)


def _as_sets(agents: Array) -> Array:
    """The last axis as one word."""
    return packed(agents)[..., 0].copy()


def _beside(question: Question, bundles: Array) -> Array:
    notion, judges = question.fairness.notion, question.reduced.judges(question.fairness)
    own, other = notion.parts(question.reduced.rows, bundles, question.c)
    n, count = len(judges), len(bundles)
    accepts = np.ones((n, count, count, n), bool)
    for agent, k in np.ndindex(n, judges.shape[2]):
        rows = judges[agent, :, k]
        accepts[agent] &= notion.content(own[:, :, None, rows], other[:, None, :, rows])
    accepts = accepts & accepts.T
    accepts[np.arange(n), :, :, np.arange(n)] = np.eye(count, dtype=bool)
    return _as_sets(accepts)


def _supplies(copies: tuple[int, ...], bundles: Array) -> kernel.Supplies:
    sets, largest = 2 ** len(copies), bundles[-1].sum()
    in_set = unpacked(np.arange(sets), len(copies)).T
    return kernel.Supplies(
        sets=sets,
        supply=np.array(copies, np.int64) @ in_set,
        amount=bundles @ in_set,
        above=np.zeros((largest, sets), np.int64),
        within=np.zeros((largest, sets), np.int64),
        excess=np.zeros(sets, np.int64),
        spare=np.zeros(sets, np.int64),
    )


def decide(question: Question) -> Verdict | None:
    if obstacle(question):  # A larger c can make more bundles affordable.
        return None
    copies, n, bundles = question.reduced.copies, question.reduced.agents, _bundles(question)
    search = kernel.Search(
        agents=n,
        bundles=len(bundles),
        usual=(bundles.sum(axis=1) <= ceil_div(sum(copies), n)).sum(),
        beside=_beside(question, bundles),
        supplies=_supplies(copies, bundles),
        takers=np.zeros((n + 1, len(bundles)), np.int64),
        waiting=_as_sets(np.ones((n + 1, n), bool)),
        chosen=np.zeros(n + 1, np.int64),
        digits=np.zeros(kernel.DIGITS, np.int64),
    )
    search.takers[0] = _as_sets(affordable(question, bundles).T)
    depth = native(kernel.tally)(search=search)
    if depth == kernel.NONE:
        return Verdict("tallies")
    return Verdict("tallies", unpacked(search.takers[depth], n).T @ bundles)


def obstacle(question: Question) -> str | None:
    reduced = question.reduced
    if reduced.agents > _MAX_AGENTS or reduced.types > _MAX_TYPES:
        return f"it takes up to {_MAX_AGENTS} agents and {_MAX_TYPES} types"
    if reduced.judges(question.fairness).size > _MAX_COMPARISONS:
        return "there are too many comparisons"
    try:
        _bundles(question)
    except TooManyBundles:
        return f"it takes up to {_MAX_BUNDLES} bundles, and there are too many"
    return None


BACKEND = Backend(decide, obstacle, "llvmlite.binding", any_notion=True)
