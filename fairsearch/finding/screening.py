"""Telling quickly whether an instance has a fair allocation, for loops that ask about many."""

from fairsearch.runtime.clock import Deadline
from fairsearch.solving.backends import local
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.bounds import Bound, Bounds
from fairsearch.solving.portfolio import run_auto
from fairsearch.solving.question import Question


def is_counterexample(question: Question, seconds: float) -> bool | None:
    """The exact answer, or None if it takes longer than this. The cheap searches go first."""
    bounds = Bounds(question, question.c)
    verdict = brute.glance(question)
    if verdict is None and not local.obstacle(question):
        verdict = local.Restarts(question).run()
    if verdict is None:
        bounds.offer_even_split()
        run_auto(bounds, Deadline.after(seconds))
    elif verdict.counts is None:
        bounds.record(Bound(question.c, verdict))
    else:
        bounds.offer(verdict.by, verdict.counts)
    return bounds.lower > question.c if bounds.settled else None
