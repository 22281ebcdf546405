"""Every fair allocation of a question, by the best method that can take it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.runtime.clock import Deadline
from fairsearch.solving.answer import settle
from fairsearch.solving.backends import local
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.backends.brute import enumerate_types as walk
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.question import Question

_FEW_LOG10 = 4  # So many are walked through before a kernel has loaded.
_WALKABLE_LOG10 = 10


def every_fair(question: Question) -> Iterator[Array] | None:
    """Arrays `[allocation, agent, type]`, perhaps empty, that hold each fair allocation once.

    None if there is no hope of listing them all.
    """
    size = brute.allocations_log10(question.reduced)
    if size > _FEW_LOG10:
        with suppress(TooManyBundles):
            return Listing(question).batches()
    return walk.batches(question) if size <= _WALKABLE_LOG10 else None


def fair_allocations(instance: Instance, question: Question) -> Iterator[Array]:
    """As `every_fair`, but perhaps without end. Among very many allocations, the portfolio finds the first.

    It has more ways than any list has to find one, and to show that there is none.
    """
    first = None
    if brute.allocations_log10(question.reduced) > _WALKABLE_LOG10:
        bounds = Bounds(question, question.c)
        settle(instance, bounds, Deadline.after(None))
        if bounds.lower > question.c:
            return
        if bounds.settled and bounds.best and (first := bounds.best.counts) is not None:
            yield first[None]
    for batch in every_fair(question) or _some_fair(replace(question, start=first)):
        yield batch if first is None else batch[(batch != first).any(axis=(1, 2))]


def _some_fair(question: Question) -> Iterator[Array]:
    """Distinct ones, where there is no hope of listing them all."""
    if local.BACKEND.refusal(question):
        yield from walk.batches(question)
        return
    restarts, seen = local.Restarts(question), set()
    while True:
        verdict = restarts.run()
        if verdict and verdict.counts is not None and (key := repr(verdict.counts.tolist())) not in seen:
            seen.add(key)
            yield verdict.counts[None]
