"""Whether some allocation meets a text: a sweep of all allocations races an integer program."""

import math
from functools import partial

from fairsearch.allocators.local_search.search import spread_evenly
from fairsearch.fairness.notion import Notion, joined_envy
from fairsearch.fairness.worlds import require_spellable
from fairsearch.model.allocation import named
from fairsearch.model.envy import least_c
from fairsearch.model.errors import InputError
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import reduce
from fairsearch.model.status import Status
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.progress import Progress, Reporter, silent
from fairsearch.runtime.workers import Workers, preload
from fairsearch.solving.answer import SolveResult, decide
from fairsearch.solving.backends import cpsat
from fairsearch.solving.portfolio import warn_of_failure
from fairsearch.solving.question import Verdict
from fairsearch.solving.schedule import TextCase, for_a_text
from fairsearch.solving.texts import searches
from fairsearch.solving.texts.searches import TextQuestion, TextSearch, TextVerdict
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.versions import versioned

_BACKENDS: dict[str, TextSearch] = {
    "brute": searches.by_sweep,
    "cpsat": searches.by_model,
    "sat": searches.by_sat,
}
_FEW_LOG10 = 7  # So many allocations are swept before CP-SAT has loaded.
_PART_SECONDS = 10


def are_few(instance: Instance) -> bool:
    n = len(instance._holders)
    return sum(math.log10(math.comb(copies + n - 1, n - 1)) for copies in instance.copies) <= _FEW_LOG10


def _by_part(instance: Instance, notion: Notion, deadline: Deadline, seed: int) -> TextVerdict | None:
    """Without EF1 there is no "ef1 and po", and EF1's methods are far faster. Their proof is for no text."""
    for part in map(joined_envy, filter(None, [notion._joined])):
        result = decide(instance, part, deadline.within(min(_PART_SECONDS, deadline.left / 2)), seed=seed)
        if result.status is Status.NONE:
            return TextVerdict(Verdict(str(result.decided_by), None), checkable=False)
    return None


def decide_notion(
    instance: Instance,
    notion: Notion,
    deadline: Deadline,
    *,
    backend: str = "auto",
    seed: int = 0,
    certify: bool = False,
    report: Reporter = silent,
) -> SolveResult:
    """`solve` for a text, for callers whose arguments are checked."""
    if backend not in ("auto", *_BACKENDS):
        raise InputError(f"the {backend} back end does not decide {notion}: use auto, {', '.join(_BACKENDS)}")
    require_spellable(instance)
    question = TextQuestion(instance, notion, seed, deadline.end < math.inf, certify)
    refuted = None
    if backend != "auto":
        chosen = {backend: _BACKENDS[backend]}
    elif are_few(instance):
        chosen = for_a_text(TextCase.FEW_ALLOCATIONS)
    elif refuted := _by_part(instance, notion, deadline, seed):
        chosen = for_a_text(TextCase.PART_REFUTED) if certify else {}
    else:
        chosen = for_a_text(TextCase.MANY_ALLOCATIONS)
    if backend == "cpsat":
        preload(cpsat.MODULE)
    report(Progress(f"looking for an allocation that meets {notion}"))
    finding, failures = _race(question, chosen, refuted, deadline)
    if finding is None and not deadline.passed:
        for error in failures.values():
            if isinstance(error, InputError):
                raise error
            if backend in ("cpsat", "sat"):
                raise InputError(f"the {backend} back end cannot take this instance: {error}; use auto")
    limit = None if finding or "brute" not in failures else f"The limit: {failures['brute']}."
    return _concluded(instance, notion, finding, limit, certify, deadline)


def _race(
    question: TextQuestion, chosen: dict[str, TextSearch], finding: TextVerdict | None, deadline: Deadline
) -> tuple[TextVerdict | None, dict[str, Exception]]:
    """The first answer, or one with a proof if that is wanted; and what stopped each search that gave up."""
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


def _concluded(
    instance: Instance,
    notion: Notion,
    finding: TextVerdict | None,
    limit: str | None,
    certify: bool,
    deadline: Deadline,
) -> SolveResult:
    counts, reduced = finding.verdict.counts if finding else None, reduce(instance)
    status = Status.UNKNOWN if finding is None else Status.NONE if counts is None else Status.EXISTS
    best = reduced.expand(spread_evenly(reduced, 0)) if counts is None else counts
    allocation, certificate = named(instance, best), None
    if certify and finding and finding.checkable:
        proof = {"refutation": finding.verdict.refutation} if counts is None else {"allocation": allocation}
        certificate = versioned(
            claim={"kind": status.value, **notion.claim()}, instance=instance.to_dict(), proof=proof
        )
    return SolveResult(
        status=status,
        c=None,
        consensus=False,
        notion=str(notion),
        lower=0,
        upper=least_c(reduced, reduced.merge(best), Fairness(0)),
        allocation=None if counts is None else allocation,
        best_allocation=allocation,
        certified=finding is not None and finding.checkable,
        decided_by=finding.verdict.by if finding else None,
        explanation=limit,
        seconds=deadline.elapsed,
        certificate=certificate,
    )
