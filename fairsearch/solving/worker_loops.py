"""The loops that workers run around a back end. `schedule.py` says which of them run."""

import os
import time
from collections.abc import Iterator
from contextlib import suppress

from fairsearch.allocators.local_search.search import descend
from fairsearch.solving import gram, shares
from fairsearch.solving.backends import local
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.bounds import Bound, Bounds, Decider, ascend, reached
from fairsearch.solving.question import Question, Verdict
from fairsearch.verifier.reading import TooLarge

_DESCENT_STEPS_PER_AGENT = 200
_MAX_ENUMERATED_LOG10 = 24
_SOON_SEARCHED_LOG10 = 12
_CHEAP_DISCREPANCY = 2_000_000  # Rows times types.
_NODES_PER_SLICE = 20_000
_STALLED_NICENESS, _BACKGROUND_NICENESS = 5, 12


def _descend(bounds: Bounds) -> Iterator[Bound]:
    question = bounds.next_question()
    assert question.start is not None
    steps = _DESCENT_STEPS_PER_AGENT * question.reduced.agents
    method = local.methods(question.reduced)[0]
    terms = question.reduced, question.fairness, question.seed, question.start
    for counts in descend(*terms, steps, method, question.constraints):
        bound = reached(question, Verdict("local", counts))
        bounds.record(bound)
        yield bound


def _by_mechanism(bounds: Bounds) -> Iterator[Bound]:
    """The paper's allocator, where local search is stuck far up and the instance is small enough."""
    question, reduced = bounds.question, bounds.question.reduced
    stuck = (bounds.upper or 0) > max(bounds.floor, 3)
    if stuck and reduced.rows.size <= _CHEAP_DISCREPANCY and not question.constraints:
        from fairsearch.allocators.mechanisms import consensus_bundles, discrepancy_allocation

        consensus = question.fairness.consensus
        balanced = (
            consensus_bundles(reduced, reduced.agents) if consensus else discrepancy_allocation(reduced)
        )
        bound = reached(question, Verdict("discrepancy", balanced.counts))
        bounds.record(bound)
        yield bound


def in_turns(question: Question) -> Verdict | None:
    """Local search and, on a small instance, exhaustive search, taking equal turns."""
    restarts = None if local.obstacle(question) else local.Restarts(question)
    small = brute.allocations_log10(question.reduced) <= _MAX_ENUMERATED_LOG10
    enumerable = small and brute.suits_kernel(question) and not brute.obstacle(question)
    enumeration = brute.Enumeration(question, compiled=True) if enumerable else None
    turn = 0.05
    while restarts or enumeration:
        began = time.monotonic()
        while enumeration and time.monotonic() < began + turn:
            if verdict := enumeration.run(_NODES_PER_SLICE):
                return verdict
        began = time.monotonic()
        if restarts and (verdict := restarts.run()):
            return verdict
        turn = max(turn, time.monotonic() - began)
    return None


def from_above(bounds: Bounds, decide: Decider, crowded: bool = False) -> Iterator[Bound]:
    """Improve on the best allocation, by quick descent and then one c at a time.

    Where the workers are `crowded`, it gives way to the exhaustive ones once the descent has stalled.
    """
    if bounds.question.fairness.notion.graded:
        yield from _descend(bounds)
        yield from _by_mechanism(bounds)
        os.nice(_STALLED_NICENESS * crowded)
    while not bounds.settled and bounds.upper:
        c = bounds.upper - 1 if bounds.goal is None else bounds.goal
        question = bounds.next_question().at(c)
        if (verdict := decide(question)) is None:
            return
        bound = reached(question, verdict)
        bounds.record(bound)
        yield bound


def within_limits(bounds: Bounds, decide: Decider) -> Iterator[Bound]:
    """A method that meets one of its limits leaves the question to the others."""
    with suppress(TooLarge):
        yield from ascend(bounds, decide)


def from_below(bounds: Bounds) -> Iterator[Bound]:
    """The arguments that need no search over allocations. A quick search's proof exports better."""
    question = bounds.question
    if question.fairness.consensus and brute.allocations_log10(question.reduced) > _SOON_SEARCHED_LOG10:
        yield from gram.refute_consensus(bounds)
    yield from within_limits(bounds, shares.refute)


def in_background(bounds: Bounds, decide: Decider) -> Iterator[Bound]:
    # CP-SAT's threads would otherwise starve the workers that usually answer first.
    os.nice(_BACKGROUND_NICENESS)
    yield from within_limits(bounds, decide)
