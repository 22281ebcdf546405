"""Whether some allocation meets a text: a sweep of all allocations races an integer program."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from fairsearch.allocators.baselines import spread_evenly
from fairsearch.allocators.constrained import deal_within
from fairsearch.fairness.constraints import stated
from fairsearch.fairness.notion import Notion
from fairsearch.fairness.parts import simplified
from fairsearch.fairness.worlds import require_spellable
from fairsearch.model.allocation import named
from fairsearch.model.arrays import Array
from fairsearch.model.envy import least_c
from fairsearch.model.errors import InputError
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.status import Status
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.progress import Progress, Reporter, silent
from fairsearch.runtime.workers import Workers, preload
from fairsearch.solving.answer import IMPOSSIBLE, SolveResult, decide
from fairsearch.solving.backends import cpsat
from fairsearch.solving.portfolio import warn_of_failure
from fairsearch.solving.question import Question
from fairsearch.solving.schedule import TextCase, for_a_text
from fairsearch.solving.texts import searches
from fairsearch.solving.texts.searches import TextQuestion, TextSearch, TextVerdict
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.versions import versioned

_BACKENDS: dict[str, TextSearch] = {
    "brute": searches.by_sweep,
    "cpsat": searches.by_model,
    "sat": searches.by_sat,
}
_FEW_LOG10 = 7  # So many allocations are swept before CP-SAT has loaded.


def are_few(instance: Instance) -> bool:
    n = len(instance._holders)
    return sum(math.log10(math.comb(copies + n - 1, n - 1)) for copies in instance.copies) <= _FEW_LOG10


def decide_notion(
    instance: Instance,
    notion: Notion,
    deadline: Deadline,
    *,
    backend: str = "auto",
    seed: int = 0,
    certify: bool = False,
    report: Reporter = silent,
    constraints: Constraints | None = None,
) -> SolveResult:
    """`solve` for a text, for callers whose arguments are checked."""
    fairness, within = simplified(instance, notion, constraints)
    if isinstance(fairness, Fairness):
        options: dict[str, Any] = {"backend": backend, "seed": seed, "certify": certify, "report": report}
        return _as_text(
            decide(instance, fairness, deadline, constraints=within, **options), notion, constraints
        )
    if backend not in ("auto", *_BACKENDS):
        raise InputError(f"the {backend} back end does not decide {notion}: use auto, {', '.join(_BACKENDS)}")
    require_spellable(instance, notion)
    question = TextQuestion(instance, notion, seed, deadline.end < math.inf, certify, constraints)
    if backend != "auto":
        chosen = {backend: _BACKENDS[backend]}
    elif are_few(instance):
        chosen = for_a_text(TextCase.FEW_ALLOCATIONS)
    elif question.parts or constraints:
        chosen = for_a_text(TextCase.WITH_A_PART)
    else:
        chosen = for_a_text(TextCase.MANY_ALLOCATIONS)
    if backend == "cpsat":
        preload(cpsat.MODULE)
    report(Progress(f"looking for an allocation that meets {notion}"))
    finding, failures = _race(question, chosen, deadline)
    if finding is None and not deadline.passed:
        for error in failures.values():
            if isinstance(error, InputError):
                raise error
            if backend in ("cpsat", "sat"):
                raise InputError(f"the {backend} back end cannot take this instance: {error}; use auto")
    limit = None if finding or "brute" not in failures else f"The limit: {failures['brute']}."
    return _concluded(question, finding, limit, deadline)


def _as_text(result: SolveResult, notion: Notion, constraints: Constraints | None) -> SolveResult:
    """From the result for EF-c or EFX that says the same."""
    if certificate := result.certificate:
        proof = certificate["proof"]
        certificate = versioned(
            claim={"kind": result.status.value, **notion.claim(), **stated(constraints)},
            instance=certificate["instance"],
            proof={"refutation": {"envy": proof["refutation"]}} if "refutation" in proof else proof,
        )
    explanation = result.explanation
    if explanation == IMPOSSIBLE and notion._joined and notion._joined.balanced:
        explanation = "No complete allocation that meets the constraints is balanced."
    return replace(
        result, c=None, lower=0, notion=str(notion), explanation=explanation, certificate=certificate
    )


def _race(
    question: TextQuestion, chosen: dict[str, TextSearch], deadline: Deadline
) -> tuple[TextVerdict | None, dict[str, Exception]]:
    """The first answer, or one with a proof if that is wanted; and what stopped each search that gave up."""
    finding: TextVerdict | None = None
    failures: dict[str, Exception] = {}
    with Workers(tolerant=True) as workers:
        for name, search in chosen.items():
            workers.start(name, partial(searches.within_limits, partial(search, question)))
        for name, event in workers.events(deadline):
            if isinstance(event, TooLarge):
                failures[name] = event
            elif isinstance(event, TextVerdict):
                if finding and (finding.verdict.counts is None) != (event.verdict.counts is None):
                    raise RuntimeError("internal error: two searches disagree on whether a notion can be met")
                finding = event
                if event.checkable or not question.certify or event.verdict.counts is not None:
                    break
            elif isinstance(event.error, InputError):
                failures[name] = event.error
            elif event.error:
                raise event.error
            elif event.killed:
                warn_of_failure(name, event)
    return finding, failures


def _some_allocation(question: Question) -> Array | None:
    if question.constraints:
        counts = deal_within(question.reduced, question.constraints, 0)
    else:
        counts = spread_evenly(question.reduced, 0)
    return None if counts is None else question.reduced.expand(counts)


def _concluded(
    question: TextQuestion, finding: TextVerdict | None, limit: str | None, deadline: Deadline
) -> SolveResult:
    instance, notion, constraints = question.instance, question.notion, question.constraints
    counts = finding.verdict.counts if finding else None
    status = Status.UNKNOWN if finding is None else Status.NONE if counts is None else Status.EXISTS
    envy = Question.about(instance, Fairness(0), constraints=constraints)
    allocation: Any = None
    upper: Any = None
    if (best := _some_allocation(envy) if counts is None else counts) is not None:
        allocation, upper = (
            named(instance, best),
            least_c(envy.reduced, envy.reduced.merge(best), envy.fairness),
        )
    certificate = None
    if question.certify and finding and finding.checkable:
        proof = {"refutation": finding.verdict.refutation} if counts is None else {"allocation": allocation}
        claim = {"kind": status.value, **notion.claim(), **stated(constraints)}
        certificate = versioned(claim=claim, instance=instance.to_dict(), proof=proof)
    return SolveResult(
        status=status,
        c=None,
        consensus=False,
        notion=str(notion),
        lower=0,
        upper=upper,
        allocation=None if counts is None else allocation,
        best_allocation=allocation,
        certified=finding is not None and finding.checkable,
        decided_by=finding.verdict.by if finding else None,
        explanation=limit,
        seconds=deadline.elapsed,
        certificate=certificate,
        **stated(constraints),
    )
