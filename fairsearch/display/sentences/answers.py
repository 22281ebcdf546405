"""The results of `check`, `solve` and `allocations` in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fairsearch.display.sentences.parts import fairness, paragraphs, trust
from fairsearch.display.text import allocation_table, envy_table, table
from fairsearch.display.words import bundle_text, plural, printable
from fairsearch.model.fairness import is_fast
from fairsearch.model.status import Status

if TYPE_CHECKING:
    from fairsearch.analysis.allocations import AllocationsResult
    from fairsearch.analysis.check import CheckResult
    from fairsearch.fairness.witnesses import Failure
    from fairsearch.solving.answer import SolveResult

_MOST_PAIRS = 8


def checked(result: CheckResult, asked: int | None, pareto: bool) -> str:
    if result.c is None:
        return "unknown: the time limit came while the instance was loading."
    fair = fairness(asked, result.consensus, result.notion)
    relied = f" {trust(False, f'the {result.decided_by} back end')}" * bool(result.decided_by and not pareto)
    verdict = f"The allocation is {fair}.{relied}" if result.fair and asked is None else None
    if result.fair is False:
        pairs = [agent + f" towards {other}" * (other is not None) for agent, other in result.unfair]
        more = f" and {len(pairs) - _MOST_PAIRS:,} more" * (len(pairs) > _MOST_PAIRS)
        whom = f" It fails for {', '.join(pairs[:_MOST_PAIRS])}{more}." * bool(pairs)
        lines = [
            f"The allocation is not {fair}.{whom}{relied}",
            *map(_failure, result.failures[:_MOST_PAIRS]),
        ]
        verdict = "\n".join(map(printable, lines))
    elif result.fair is None and result.notion != "ef":
        verdict = f"Whether the allocation is {fair} is unknown: a limit was reached."
    utilities = result.utilities and table(["agent", "utility"], list(result.utilities.items()), (0,))
    return paragraphs(verdict, envy_table(result), _efficiency(result) if pareto else None, utilities or None)


def _failure(failure: Failure) -> str:
    def shown(value: Any) -> str:
        if isinstance(value, dict):
            return "(" + "; ".join(f"{holder}: {bundle_text(held)}" for holder, held in value.items()) + ")"
        return "{" + ", ".join(map(shown, value)) + "}" if isinstance(value, list) else str(value)

    witness = "".join(f", {name} = {shown(value)}" for name, value in failure.witness.items())
    return f"  {failure.place}{witness}{f': {failure.comparison}' * bool(failure.comparison)}"


def _efficiency(result: CheckResult) -> str:
    if result.dominating is not None:
        headline = "It is not Pareto optimal. This one is better for someone, and worse for nobody:"
        return paragraphs(headline, allocation_table(result.dominating))
    if result.pareto_optimal is None:
        return "Whether it is Pareto optimal is unknown: a limit was reached."
    if result.decided_by == "welfare":
        return "It is Pareto optimal: no allocation has a greater sum of utilities."
    return f"It is Pareto optimal. {trust(False, f'the {result.decided_by} method')}"


def _maximised(result: SolveResult, fair: str, objective: str) -> str:
    assert result.allocation is not None
    reached, upper, free = (
        getattr(result, key.format(objective)) for key in ("{}", "{}_upper", "unconstrained_{}")
    )
    if result.status == Status.OPTIMAL:
        basis = trust(result.certified, f"the {result.decided_by} method")
        headline = f"optimal: the best {fair} allocation has {objective} {reached}. {basis}"
    else:
        reach = f"{'a' if objective == 'welfare' else 'an'} {objective} in {reached}..{upper}"
        headline = f"unknown: a limit was reached. The best {fair} allocation has {reach}."
    unconstrained = f"Without fairness, the greatest {objective} is {free}."
    return paragraphs(f"{headline}\n{unconstrained}", allocation_table(result.allocation))


def solved(result: SolveResult) -> str:
    fair, least = (
        fairness(result.c, result.consensus, result.notion),
        f"least {'consensus ' * result.consensus}c",
    )
    if result.welfare is not None or result.impact is not None:
        return _maximised(result, fair, "impact" if result.welfare is None else "welfare")
    if result.best_allocation is None:
        return printable(f"unknown: {result.explanation}")
    if result.status == Status.UNKNOWN and result.allocation and (result.c, result.notion) != (None, "ef"):
        headline = f"unknown: a limit was reached. This allocation is {fair}, but it may not be the best."
        return paragraphs(headline, allocation_table(result.allocation))
    if result.status == Status.UNKNOWN and not is_fast(result.notion):
        headline = f"unknown: a limit was reached before it was settled whether an allocation is {fair}."
        return paragraphs(headline, result.explanation and printable(result.explanation))
    if result.status == Status.UNKNOWN:
        headline = f"unknown: a limit was reached. The {least} lies in {result.lower}..{result.upper}."
        return paragraphs(
            headline,
            f"The best allocation found has c = {result.upper}:",
            allocation_table(result.best_allocation),
        )
    headline = {
        "exists": f"exists: this allocation is {fair}.",
        "none": f"none: no complete allocation is {fair}.",
        "optimal": f"optimal: the {least} is {result.c}.",
    }[result.status]
    solver = f"the {result.decided_by} back end"
    return paragraphs(
        f"{headline} {trust(result.certified, solver)}",
        result.explanation and "\n".join(map(printable, result.explanation.split("\n"))),
        None if result.allocation is None else allocation_table(result.allocation),
    )


def listed(result: AllocationsResult) -> str:
    number = plural(result.count, f"{fairness(result.c, result.consensus, result.notion)} allocation")
    if result.status == Status.COMPLETE:
        return f"complete: exactly {number}."
    return f"{result.status}: at least {number}. The count was cut short, so it is a lower bound."
