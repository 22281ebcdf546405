"""The results of `check`, `solve` and `allocations` in words."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from fairsearch.display.sentences.parts import fairness, paragraphs, trust, under
from fairsearch.display.text import allocation_table, envy_table, table
from fairsearch.display.words import bundle_text, plural, printable
from fairsearch.model.fairness import is_fast
from fairsearch.model.status import Status

if TYPE_CHECKING:
    from fairsearch.analysis.allocations import AllocationsResult
    from fairsearch.analysis.check import CheckResult
    from fairsearch.fairness.witnesses import Failure
    from fairsearch.model.allocation import Allocation
    from fairsearch.solving.answer import SolveResult

_MOST_PAIRS = 8


def checked(result: CheckResult) -> str:
    if result.c is None:
        return "unknown: the time limit came while the instance was loading."
    asked, pareto = result._given.c, result._given.pareto or result.pareto_optimal is not None
    fair = fairness(asked, result.consensus, result.notion)
    if asked is None and result.notion == "ef":  # Only a result built by hand has a verdict then.
        fair = "as fair as was asked"
    relied = f" {trust(False, f'the {result.decided_by} back end')}" * bool(result.decided_by and not pareto)
    verdict = f"The allocation is {fair}.{relied}" if result.fair and asked is None else None
    if result.broken and result._met and asked is None:
        verdict = f"Apart from that, it is {fair}.{relied}"
    obeyed = f"The allocation{under(result.constraints, ' breaks' if result.broken else ' meets')}."
    obeyed += "".join(f"\n  {printable(breach)}" for breach in result.broken[:_MOST_PAIRS])
    if result.unfair or result.failures:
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
    efficiency = _efficiency(result) if pareto else None
    return paragraphs(
        obeyed if result.constraints else None, verdict, envy_table(result), efficiency, utilities or None
    )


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
    best = f"best {fair} allocation{under(result.constraints)}"
    if result.status == Status.OPTIMAL:
        basis = trust(result.certified, f"the {result.decided_by} method")
        headline = f"optimal: the {best} has {objective} {reached}. {basis}"
    else:
        reach = f"{'a' if objective == 'welfare' else 'an'} {objective} in {reached}..{upper}"
        headline = f"unknown: a limit was reached. The {best} has {reach}."
    without = f"Without fairness{' or constraints' * bool(result.constraints)}"
    unconstrained = f"{without}, the greatest {objective} is {free}."
    return paragraphs(f"{headline}\n{unconstrained}", allocation_table(result.allocation))


def solved(result: SolveResult) -> str:
    fair, within = fairness(result.c, result.consensus, result.notion), under(result.constraints)
    least = f"least {'consensus ' * result.consensus}c{within}"
    if result.welfare is not None or result.impact is not None:
        return _maximised(result, fair, "impact" if result.welfare is None else "welfare")
    if result.status == Status.UNKNOWN:
        return _unsettled(result, fair + within, least)
    if result.status == Status.NONE and (result.c, result.notion) == (None, "ef"):
        headline, explanation = f"none: no complete allocation{under(result.constraints, ' meets')}.", None
    else:
        explanation = result.explanation and "\n".join(map(printable, result.explanation.split("\n")))
        headline = {
            "exists": f"exists: this allocation is {fair}{within}.",
            "none": f"none: no complete allocation is {fair}{within}.",
            "optimal": f"optimal: the {least} is {result.c}.",
        }[result.status]
    return paragraphs(
        f"{headline} {trust(result.certified, f'the {result.decided_by} back end')}",
        explanation,
        None if result.allocation is None else allocation_table(result.allocation),
    )


def _unsettled(result: SolveResult, fair: str, least: str) -> str:
    if result.best_allocation is None and result.explanation and not result.constraints:
        return printable(f"unknown: {result.explanation}")
    if result.allocation and (result.c, result.notion) != (None, "ef"):
        headline = f"unknown: a limit was reached. This allocation is {fair}, but it may not be the best."
        return paragraphs(headline, allocation_table(result.allocation))
    if not is_fast(result.notion):
        headline = f"unknown: a limit was reached before it was settled whether an allocation is {fair}."
        return paragraphs(headline, result.explanation and printable(result.explanation))
    if result.best_allocation is None:
        return f"unknown: a limit was reached before any allocation was found{under(result.constraints)}."
    return paragraphs(
        f"unknown: a limit was reached. The {least} lies in {result.lower}..{result.upper}.",
        f"The best allocation found has c = {result.upper}:",
        allocation_table(result.best_allocation),
    )


def listed(result: AllocationsResult) -> str:
    number = plural(result.count, f"{fairness(result.c, result.consensus, result.notion)} allocation")
    number += under(result.constraints)
    count = f"{result.status}: at least {number}. The count was cut short, so it is a lower bound."
    if result.status == Status.COMPLETE:
        count = f"complete: exactly {number}."
    return paragraphs("\n".join(map(allocation_line, result.allocations or ())), count)


def allocation_line(allocation: Allocation) -> str:
    return printable("; ".join(f"{holder}: {bundle_text(held)}" for holder, held in allocation.items()))
