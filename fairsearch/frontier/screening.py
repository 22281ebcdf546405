"""Telling quickly whether an instance has a fair allocation, for loops that ask about many."""

from dataclasses import replace

from fairsearch.allocators.local_search import LocalSearch
from fairsearch.runtime.clock import Deadline
from fairsearch.solvers import brute
from fairsearch.solvers.portfolio import Bounds, run_auto
from fairsearch.solvers.question import Question

_STEPS_PER_SLICE = 100
_SLICES_PER_AGENT = 5


def effort_to_allocate(question: Question) -> int | None:
    """How many steps local search takes to find a fair allocation, or None if it soon gives up."""
    if not LocalSearch.fits(question.reduced, question.consensus):
        return None
    search = LocalSearch(question.reduced, question.consensus, question.seed)
    search.aim(question.c, question.start)
    for slices in range(1, _SLICES_PER_AGENT * question.reduced.agents + 1):
        if search.run(_STEPS_PER_SLICE) is not None:
            return slices * _STEPS_PER_SLICE
    return None


def is_counterexample(question: Question, seconds: float) -> bool | None:
    """The exact answer, or None if it takes longer than this."""
    if verdict := brute.glance(question):
        return verdict.counts is None
    if effort_to_allocate(question) is not None:
        return False
    bounds = Bounds(replace(question, start=None), question.c)
    bounds.offer_even_split()
    run_auto(bounds, Deadline.after(seconds))
    return bounds.lower > question.c if bounds.settled else None
