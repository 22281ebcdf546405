"""Refutations under side constraints.

A method that trades equal items or equal agents for each other is wrong under constraints. It may still run
on the question without them: if no allocation at all is fair, none that meets the constraints is.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import Workers, once
from fairsearch.solving.backends import sat
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.solving.bounds import Bound, Bounds
from fairsearch.solving.farkas import contradiction
from fairsearch.solving.question import Question, Verdict
from fairsearch.verifier.model import allocation_model
from fairsearch.verifier.problem import Document
from fairsearch.verifier.refutations import refutation_formula

_FEW_CONFLICTS = 2_000
_NICENESS = 5


def under(key: str, verdict: Verdict) -> Verdict:
    """A refutation of an easier question, marked for the verifier as `unconstrained` or `infeasible`."""
    return replace(verdict, refutation=verdict.refutation and {key: verdict.refutation})


def without_constraints(run: Callable[[Bounds], Iterator[Bound]], bounds: Bounds) -> Iterator[Bound]:
    """The refutations that a loop finds without the constraints. Its allocations are of no use."""
    os.nice(_NICENESS)
    for c, verdict in run(Bounds(bounds.question.without_constraints(), bounds.goal, lower=bounds.lower)):
        if verdict.counts is None:
            yield Bound(c, under("unconstrained", verdict))


def decide_with_proof(question: Question) -> Verdict | None:
    """By SAT. Where that is slow, the cause may be a mere count, as when the capacities are too small."""
    if verdict := sat.decide(question, _FEW_CONFLICTS):
        return verdict
    if weights := contradiction(allocation_model(*question.terms)):
        formula = refutation_formula(*question.terms, {"weights": weights})
        lines = solve_with_proof(formula.finished(), question.seed).proof
        return Verdict("sat", refutation={"weights": weights, "lrat": lines})
    return sat.decide(question)


def checked_refutation(bounds: Bounds, document: dict[str, Any], deadline: Deadline) -> Verdict | None:
    """A proof of what the bounds have refuted, or None if there is none within the limits."""
    ours = bounds.question.without_constraints().problem
    if replace(Document(document).problem, notion=ours.notion) != ours:
        raise RuntimeError("internal error: the verifier reads the instance differently")
    if bounds.impossible is None:
        assert bounds.refuted is not None
        return _race(bounds.question.at(bounds.lower - 1), bounds.refuted, deadline)
    if bounds.impossible.refutation:
        return bounds.impossible
    verdict = _race(bounds.question.without_values(), bounds.impossible, deadline)
    return verdict and under("infeasible", verdict)


def _race(question: Question, refuted: Verdict, deadline: Deadline) -> Verdict | None:
    if refuted.refutation:
        return refuted
    with Workers(tolerant=True) as workers:
        workers.start("sat", partial(once, partial(decide_with_proof, question)))
        if question.tests.size:
            workers.start("tree", partial(once, partial(bundles.certify, question, refuted.by)))
            workers.start("unconstrained", partial(_by_tree_without_constraints, question, refuted.by))
        for _, event in workers.events(deadline):
            if isinstance(event, Verdict) and event.counts is not None:
                raise RuntimeError(f"internal error: {refuted.by} refuted a c that an allocation reaches")
            if isinstance(event, Verdict):
                return event
    return None


def _by_tree_without_constraints(question: Question, by: str) -> Iterator[Verdict]:
    verdict = bundles.certify(question.without_constraints(), by)
    if verdict and verdict.refutation:
        yield under("unconstrained", verdict)
