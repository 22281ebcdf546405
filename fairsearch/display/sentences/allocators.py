"""The results of `allocate`, `wdisc` and the two functions on discrepancy in words."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fairsearch.display.sentences.parts import paragraphs
from fairsearch.display.text import allocation_table, table
from fairsearch.display.words import plural, printable
from fairsearch.model.status import Status

if TYPE_CHECKING:
    from fractions import Fraction

    from fairsearch.allocators.allocate import AllocateResult
    from fairsearch.allocators.colouring import ColouringResult, PartitionResult
    from fairsearch.analysis.wdisc import WdiscResult


def allocated(result: AllocateResult) -> str:
    truthful = result.method == "truthful"
    if result.allocation is None:
        again = f" Go on with --seed {result.seed}: to draw anew would bias the lottery."
        return f"unknown: {result.method} was stopped before it had an allocation.{again * truthful}"
    lines = [printable(f"{result.method}: c = {result.c}.")]
    if result.printed:
        lines.append(printable(f"It printed: {result.printed.strip()}"))
    if truthful:
        chance = f"1/{len(result.allocation)}"
        lines.append(f"Each item reached each agent with chance {chance}. The seed was {result.seed}.")
    if result.consensus_c is not None:
        lines.append(f"Under every assignment of these bundles, c is at most {result.consensus_c}.")
        lines.append(f"The lottery that assigned them had the seed {result.seed}.")
    if result.discrepancy is not None:
        lines.append(_bound(result.discrepancy, result.T, result.bound))
    if result.vacuous:
        lines.append("That bound says nothing here: no two bundles hold more items between them.")
    polished = result.polished_allocation
    spoilt = " That spoils the guarantee: only the first allocation is truthful."
    spoilt *= truthful or result.consensus_c is not None
    return paragraphs(
        "\n".join(lines),
        allocation_table(result.allocation),
        f"Polished by local search: c = {result.polished_c}.{spoilt}" if polished else None,
        allocation_table(polished) if polished else None,
    )


def _bound(discrepancy: Fraction, threshold: int | None, bound: int | None) -> str:
    return (
        f"The measured discrepancy is {float(discrepancy):.3f}, within T = {threshold}, "
        f"which proves c <= 14 T = {bound}."
    )


def partitioned(result: PartitionResult) -> str:
    headline = (
        f"c = {result.c}: every valuation accepts every pair of bundles up to {plural(result.c, 'item')}."
    )
    return paragraphs(
        f"{headline}\n{_bound(result.discrepancy, result.T, result.bound)}",
        allocation_table({str(k): bundle for k, bundle in enumerate(result.bundles)}, "number"),
    )


def coloured(result: ColouringResult) -> str:
    items: dict[int, list[str]] = {colour: [] for colour in sorted({*result.colours})}
    for item, colour in enumerate(result.colours):
        items[colour].append(str(item))
    return paragraphs(
        f"The measured discrepancy is {float(result.discrepancy):.3f}. Colours and items count from 0.",
        table(["colour", "items"], [(colour, ", ".join(own)) for colour, own in items.items()], (0, 1)),
    )


def weighed(result: WdiscResult) -> str:
    if result.upper is None:
        return "unknown: the time limit came while the sets were loading."
    value = (
        f"is {result.upper}" if result.status == Status.OPTIMAL else f"lies in {result.lower}..{result.upper}"
    )
    bound = (
        ""
        if result.c_at_least is None
        else f" So the paper's instance on these sets needs c >= {result.c_at_least}."
    )
    return f"{result.status}: for p = {result.p}, wdisc {value}.{bound} The lower end rests on CP-SAT's word."
