"""From the portfolio's bounds to an answer and its certificate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairsearch.allocators import baselines
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.envy import least_c
from fairsearch.model.errors import inform, optional
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact
from fairsearch.model.reduction import reduce
from fairsearch.model.result import Certificate, Result
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Overdue
from fairsearch.runtime.progress import Progress, Reporter, silent
from fairsearch.runtime.workers import call, stream
from fairsearch.solving.backends import sat
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.explaining.shares import explain
from fairsearch.solving.portfolio import BACKENDS, run_auto, run_backend
from fairsearch.solving.question import Question, Verdict
from fairsearch.verifier.problem import Document
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.versions import versioned

_QUICK_VALUES = 3_000_000  # Past this, even round-robin has to keep to the time limit.
_MAX_CERTIFIED_VALUES = 50_000_000  # A certificate spells out every value, even of a sparse instance.
_VALUES_PER_SECOND = 3_000_000
_COMPILED_SEARCHES = ("sizes", "tallies")
_EXPLAINING_SECONDS = 15
_SHORT_SEARCH = 2_000
_LRAT_CONFLICTS = 2_000
_SMALL_MODEL = 200  # Values. Past that, a formula takes longer to write than the search to run.


@dataclass(frozen=True, kw_only=True)
class SolveResult(Result):
    """The least c lies in `lower..upper`, and `best_allocation` reaches `upper`.

    `status` is `exists`, `none` or `unknown` when a c was asked for, and `optimal` or `unknown` otherwise.
    `allocation` is None unless it answers the question: with a c, only a fair one does. `certified` is
    false where the answer rests on the word of the solver named in `decided_by`, and for `unknown`.

    When welfare is maximised, that of the best fair allocation lies in `welfare..welfare_upper`, and the
    status is `optimal` where they meet. `allocation` reaches `welfare`, and no allocation at all passes
    `unconstrained_welfare`. The three keys for `impact` are alike.

    For a notion other than EF-c, `lower` is 0 and `upper` is the least c of `best_allocation`.
    Both of those are None if time ran out before any allocation had been checked, as in loading.
    """

    status: str
    c: int | None
    consensus: bool
    lower: int
    upper: int
    allocation: Allocation | None
    best_allocation: Allocation
    certified: bool
    decided_by: str | None
    explanation: str | None
    seconds: float
    notion: str = "ef"
    welfare: Exact | None = None
    welfare_upper: Exact | None = None
    unconstrained_welfare: Exact | None = None
    impact: Exact | None = None
    impact_upper: Exact | None = None
    unconstrained_impact: Exact | None = None
    certificate: Certificate | None = None


def decide(
    instance: Instance,
    fairness: Fairness,
    deadline: Deadline,
    *,
    least: bool = False,
    backend: str = "auto",
    seed: int = 0,
    certify: bool = False,
    explained: bool = False,
    report: Reporter = silent,
) -> SolveResult:
    """`solve`, for callers whose arguments are checked. With `least`, it finds the least c.

    With `explained`, a refutation by search is put into words too, which takes a moment.
    """
    goal = None if least else fairness.c
    bounds = Bounds(Question(reduce(instance), fairness, seed), goal)
    settle(instance, bounds, deadline, backend, report)
    result = _conclude(instance, bounds, deadline, certify, report)
    explanation = None
    if result.status in ("none", "optimal") and bounds.refuted:
        with suppress(Overdue), optional("the explanation"):
            for explanation in _explanations(instance, bounds, deadline, explained):  # noqa: B007
                pass
    return replace(result, explanation=explanation, seconds=deadline.elapsed)


def settle(
    instance: Instance, bounds: Bounds, deadline: Deadline, backend: str = "auto", report: Reporter = silent
) -> None:
    """Move the bounds until they are settled or time is up. They then have an allocation, fair or not."""
    # A complete back end that is named for one c answers by itself, and allocators only bound a time-out.
    alone = backend != "auto" and bounds.goal is not None and BACKENDS[backend].complete
    try:
        if not alone:
            _offer_baselines(instance, bounds, deadline)
        if backend == "auto":
            run_auto(bounds, deadline, report)
        else:
            run_backend(backend, bounds, deadline, report)
    except Overdue:
        if bounds.best is None:
            raise
    if bounds.best is None:
        _offer_baselines(instance, bounds, deadline)


def _explanations(instance: Instance, bounds: Bounds, deadline: Deadline, searches: bool) -> Iterator[str]:
    """The refutation in words, the fuller versions later. That of a search is told only with `searches`."""
    question, refuted = bounds.question.at(bounds.lower - 1), bounds.refuted
    assert refuted is not None
    # Any search may win the race for a counterexample, and its story should not depend on which did.
    searched = refuted.by == "bundles" or (refuted.by in _COMPILED_SEARCHES and bounds.lower > 1)
    if refuted.refutation and (argument := explain(question, refuted.refutation, instance)):
        yield argument
    elif searches and searched:
        from fairsearch.solving.explaining.search import explain_search

        yield from explain_search(question, instance._holders, deadline.within(_EXPLAINING_SECONDS))


def _offer_baselines(instance: Instance, bounds: Bounds, deadline: Deadline) -> None:
    reduced = bounds.question.reduced
    if reduced.agents == 2 and not reduced.teammates:
        bounds.offer("two-agent", baselines.two_agents(reduced))
    bounds.offer_even_split()
    if not bounds.settled and not deadline.passed:
        picking = partial(baselines.round_robin, instance)
        by_item = call(picking, deadline) if instance._tables.size > _QUICK_VALUES else picking()
        if by_item is not None:
            bounds.offer("round-robin", reduced.merge(by_item))


def _conclude(
    instance: Instance, bounds: Bounds, deadline: Deadline, certify: bool, report: Reporter
) -> SolveResult:
    assert bounds.best is not None and bounds.best.counts is not None and bounds.upper is not None
    question, goal = bounds.question, bounds.goal
    graded = question.fairness.notion.graded
    if not bounds.settled:
        status = "unknown"
    else:
        status = "optimal" if goal is None else "exists" if bounds.upper <= goal else "none"
    best = named(instance, question.reduced.expand(bounds.best.counts))
    refuted = bounds.refuted if status in ("none", "optimal") else None
    question = question.at(bounds.lower - 1)
    document = None
    if certify and status != "unknown" and _fits(instance, deadline):
        with suppress(Overdue):
            document = instance.to_dict()
    proven = True
    if refuted and document:
        report(Progress("writing and checking the proof"))
        proofs = list(stream(partial(_proofs, question, document, refuted), deadline))
        if any(verdict.counts is not None for verdict in proofs):
            raise RuntimeError(f"internal error: {refuted.by} refuted a c that an allocation reaches")
        refuted, proven = [refuted, *proofs][-1], bool(proofs)
    refutation = refuted.refutation if refuted else None
    certificate = None
    if document and proven:
        claim = {"kind": status, **question.fairness.at(bounds.upper if goal is None else goal).claim()}
        proof = ({} if status == "none" else {"allocation": best}) | (
            {"refutation": refutation} if refuted else {}
        )
        certificate = versioned(claim=claim, instance=document, proof=proof)
    return SolveResult(
        status=status,
        c=bounds.upper if status == "optimal" else goal,
        consensus=question.fairness.consensus,
        notion=question.fairness.notion.name,
        lower=bounds.lower if graded else 0,
        upper=bounds.upper if graded else least_c(question.reduced, bounds.best.counts, question.fairness),
        allocation=best if goal is None or status == "exists" else None,
        best_allocation=best,
        certified=status != "unknown" and (refuted is None or refutation is not None),
        decided_by=None if status == "unknown" else (refuted or bounds.best).by,
        explanation=None,
        seconds=deadline.elapsed,
        certificate=certificate,
    )


def _fits(instance: Instance, deadline: Deadline) -> bool:
    """Whether a certificate can hold the instance. Writing one cannot be interrupted."""
    size, seconds = instance._tables.size, max(1, deadline.left)
    if size <= min(_MAX_CERTIFIED_VALUES, seconds * _VALUES_PER_SECOND):
        return True
    limit = (
        f"the limit of {_MAX_CERTIFIED_VALUES:,}" if size > _MAX_CERTIFIED_VALUES else "the time left allows"
    )
    inform(f"a certificate lists every value, zeros too, and this instance's {size:,} are more than {limit}")
    return False


def _proofs(question: Question, document: dict[str, Any], refuted: Verdict) -> Iterator[Verdict]:
    """Refutations for a certificate, the better ones later. LRAT is best, as outside checkers take it too."""
    if replace(Document(document).problem, notion=question.problem.notion) != question.problem:
        raise RuntimeError("internal error: the verifier reads the instance differently")
    known = refuted if refuted.refutation else bundles.certify(question, refuted.by)
    if known:
        yield known
    steps = known.refutation.get("steps") if known and known.refutation and known.by == "bundles" else None
    small = steps is not None and steps <= _SHORT_SEARCH and question.reduced.rows.size <= _SMALL_MODEL
    if not known or small:
        with suppress(TooLarge):
            if verdict := sat.decide(question, _LRAT_CONFLICTS if known else None):
                yield verdict
