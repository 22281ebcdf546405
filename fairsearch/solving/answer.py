"""From the portfolio's bounds to an answer and its certificate."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from fairsearch.allocators import baselines
from fairsearch.fairness.constraints import stated
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.envy import least_c
from fairsearch.model.errors import optional
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact
from fairsearch.model.result import Certificate, Result
from fairsearch.model.status import Status
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Overdue
from fairsearch.runtime.progress import Progress, Reporter, silent
from fairsearch.runtime.workers import call
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.bounds import Bounds, ascend
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.reasons import reason
from fairsearch.verifier.versions import versioned

if TYPE_CHECKING:
    from fairsearch.verifier.constraints import Constraints

IMPOSSIBLE = "No complete allocation meets the constraints, whether it is fair or not."

_DEALS = 20
_QUICK_VALUES = 3_000_000  # Past this, even round-robin has to keep to the time limit.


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

    `constraints` has the side constraints, if there are any. If no allocation meets them, the status is
    `none` with or without a c, and `upper` and `best_allocation` are None.
    """

    status: Status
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
    constraints: dict[str, Any] | None = None


def decide(
    instance: Instance,
    fairness: Fairness,
    deadline: Deadline,
    *,
    least: bool = False,
    backend: str = "auto",
    seed: int = 0,
    certify: bool = False,
    report: Reporter = silent,
    constraints: "Constraints | None" = None,
) -> SolveResult:
    """`solve`, for callers whose arguments are checked. With `least`, it finds the least c."""
    goal = None if least else fairness.c
    bounds = Bounds(
        replace(Question.about(instance, fairness, seed, constraints), proved_later=certify), goal
    )
    settle(instance, bounds, deadline, backend, report)
    result = _result(instance, bounds)
    if certify and result.status is not Status.UNKNOWN:
        result = _certified(result, instance, bounds, deadline, report)
    explanation = None
    if bounds.impossible:
        explanation = IMPOSSIBLE
    elif result.status in (Status.NONE, Status.OPTIMAL) and bounds.refuted and not constraints:
        with optional("the explanation"):
            explanation = reason(instance, bounds.question.at(bounds.lower - 1), bounds.refuted)
    return replace(result, explanation=explanation, seconds=deadline.elapsed)


def settle(
    instance: Instance, bounds: Bounds, deadline: Deadline, backend: str = "auto", report: Reporter = silent
) -> None:
    """Move the bounds until they are settled or time is up. They then have an allocation, fair or not.

    Under side constraints they may have none: there may be none, or no time to find one.
    """
    try:
        if bounds.question.constraints:
            _offer_dealt(bounds, deadline, report)
            if bounds.best is None:
                return
        if backend == "auto":
            _settle_by_auto(instance, bounds, deadline, report)
        else:
            _settle_by_name(backend, instance, bounds, deadline, report)
    except Overdue:
        if bounds.best is None:
            raise
    if bounds.best is None:
        _offer_baselines(instance, bounds, deadline)


def _offer_dealt(bounds: Bounds, deadline: Deadline, report: Reporter) -> None:
    from fairsearch.allocators.constrained import deal_within

    question = bounds.question
    assert question.constraints is not None
    for attempt in range(_DEALS):
        if (
            counts := deal_within(question.reduced, question.constraints, question.seed + attempt)
        ) is not None:
            return bounds.offer("dealing", counts)
        if deadline.passed:
            return None
    from fairsearch.solving.portfolio import meet_constraints

    report(Progress("looking for any allocation that meets the constraints"))
    return meet_constraints(bounds, deadline)


def _settle_by_auto(instance: Instance, bounds: Bounds, deadline: Deadline, report: Reporter) -> None:
    """The baselines and a glance settle most small instances before the portfolio could have loaded."""
    _offer_baselines(instance, bounds, deadline)
    list(ascend(bounds, brute.glance))
    if not bounds.settled:
        from fairsearch.solving.portfolio import run_auto

        run_auto(bounds, deadline, report)


def _settle_by_name(
    backend: str, instance: Instance, bounds: Bounds, deadline: Deadline, report: Reporter
) -> None:
    from fairsearch.solving.portfolio import BACKENDS, run_backend

    # A complete back end that is named for one c answers by itself, and allocators only bound a time-out.
    if bounds.goal is None or not BACKENDS[backend].complete:
        _offer_baselines(instance, bounds, deadline)
    run_backend(backend, bounds, deadline, report)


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


def _status(bounds: Bounds) -> Status:
    if not bounds.settled:
        return Status.UNKNOWN
    if bounds.impossible:
        return Status.NONE
    if bounds.goal is None:
        return Status.OPTIMAL
    return Status.NONE if bounds.lower > bounds.goal else Status.EXISTS


def _result(instance: Instance, bounds: Bounds) -> SolveResult:
    question, status, fairness = bounds.question, _status(bounds), bounds.question.fairness
    graded, decided = fairness.notion.graded, status is not Status.UNKNOWN
    best: Any = None
    upper: Any = bounds.upper
    if bounds.best and (counts := bounds.best.counts) is not None:
        best = named(instance, question.reduced.expand(counts))
        upper = upper if graded else least_c(question.reduced, counts, fairness)
    refuted = bounds.impossible or bounds.refuted if status in (Status.NONE, Status.OPTIMAL) else None
    decider = refuted or bounds.best
    return SolveResult(
        status=status,
        c=upper if status is Status.OPTIMAL else bounds.goal,
        consensus=fairness.consensus,
        notion=fairness.notion.name,
        lower=bounds.lower if graded else 0,
        upper=upper,
        allocation=best if bounds.goal is None or status is Status.EXISTS else None,
        best_allocation=best,
        certified=decided and (refuted is None or refuted.refutation is not None),
        decided_by=decider.by if decided and decider else None,
        explanation=None,
        seconds=0.0,
        **stated(question.constraints),
    )


def proved(bounds: Bounds, document: dict[str, Any], deadline: Deadline) -> Verdict | None:
    """What the bounds have refuted, with a proof; or None if there is none within the limits."""
    from fairsearch.solving import certifying

    question = bounds.question.at(bounds.lower - 1)
    if not question.constraints:
        assert bounds.refuted is not None
        return certifying.checked_refutation(question, document, bounds.refuted, deadline)
    from fairsearch.solving import constrained

    return constrained.checked_refutation(bounds, document, deadline)


def _certified(
    result: SolveResult, instance: Instance, bounds: Bounds, deadline: Deadline, report: Reporter
) -> SolveResult:
    """The result with its certificate, or as it was if a limit comes first."""
    from fairsearch.solving.certifying import spelled_out

    if (document := spelled_out(instance, deadline)) is None:
        return result
    proof: dict[str, Any] = {} if result.status is Status.NONE else {"allocation": result.best_allocation}
    if result.status is not Status.EXISTS and (bounds.impossible or bounds.refuted):
        report(Progress("writing and checking the proof"))
        if (refuted := proved(bounds, document, deadline)) is None:
            return result
        proof["refutation"] = refuted.refutation
        result = replace(result, certified=refuted.refutation is not None, decided_by=refuted.by)
    claim = {"kind": result.status.value, **bounds.question.fairness.claim(), "c": result.c}
    claim |= stated(bounds.question.constraints)
    return replace(result, certificate=versioned(claim=claim, instance=document, proof=proof))
