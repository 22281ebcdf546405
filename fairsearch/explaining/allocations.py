"""Proofs that consist of allocations: one that is fair, or all of them with the reason why each is not."""

from collections.abc import Iterator
from itertools import combinations_with_replacement, product
from math import comb, prod

import numpy as np

from fairsearch.display.words import plural
from fairsearch.explaining import prose
from fairsearch.explaining.prose import Argument, Paragraph, sentences, series
from fairsearch.fairness.notion import Notion
from fairsearch.fairness.witnesses import Failure, failures_of
from fairsearch.model.allocation import Allocation, named
from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.verifier.constraints import Constraints
from fairsearch.verifier.notions.sweep import Sweep

_LONGEST = 600  # Characters.
_FEW, _MANY = 32, 5_000  # Allocations.


def _held(allocation: Allocation) -> str:
    clauses = [
        f"{prose.name(who)} holds {prose.bundle(own.items())}"
        for who, own in allocation.items()
        if any(own.values())
    ]
    return series(clauses) if clauses else "there are no items"


def fair_allocation(allocation: Allocation, fair: str, refuted: str | None = None) -> Argument:
    """Beside the proof that nothing is `refuted`, a long allocation is left out."""
    text = f"If {_held(allocation)}, then the allocation is {fair}."
    if refuted and prose.length(text) > _LONGEST:
        text = f"The certificate has an allocation that is {fair}, which is too long to list here."
    rest = f"It remains to rule out {refuted}." if refuted else ""
    return Argument([Paragraph("Allocation.", sentences(text, rest))], whole=True, left=0)


def all_allocations(
    instance: Instance, notion: Notion, constraints: Constraints | None, depth: int | None
) -> Argument:
    """They are listed if they are few, or if a depth asks for that."""
    n = len(instance._holders)
    total = prod(comb(copies + n - 1, copies) for copies in instance.copies)
    opening = f"There {'is' if total == 1 else 'are'} {plural(total, 'allocation')}"
    opening += ", if copies are not told apart." if max(instance.copies, default=1) > 1 else "."
    if total > (_FEW if depth is None else _MANY * bool(depth)):
        each = "fails the notion" + " or breaks a constraint" * bool(constraints)
        return Argument([Paragraph("Cases.", f"{opening} The computer finds that each {each}.")], left=total)
    admitted = [
        each for each in _counts(instance) if not (constraints and any(constraints.broken(each.tolist())))
    ]
    kept = f"The constraints leave {len(admitted):,} of them." * bool(constraints)
    paragraphs, sweep = [Paragraph("Cases.", sentences(opening, kept))], Sweep()
    for number, counts in enumerate(admitted, 1):
        if not (failures := failures_of(instance, notion, counts, sweep)):
            raise RuntimeError("internal error: an allocation meets a notion that the verifier has refuted")
        text = f"{_held(named(instance, counts))}. {_failure(failures[0])}"
        paragraphs.append(Paragraph(f"Case {number}.", text, 1))
    return Argument(paragraphs, whole=True, left=0)


def _counts(instance: Instance) -> Iterator[Array]:
    n = len(instance._holders)
    for holders in product(*(combinations_with_replacement(range(n), copies) for copies in instance.copies)):
        columns = [np.bincount(np.array(some, np.int64), minlength=n) for some in holders]
        yield np.array(columns, np.int64).reshape(-1, n).T


def _failure(failure: Failure) -> str:
    parties = [prose.name(party) for party in (failure.agent, failure.towards) if party is not None]
    better = [
        f", as is shown by the allocation in which {_held(value)}"
        for value in failure.witness.values()
        if isinstance(value, dict)
    ]
    whom = f" for {' towards '.join(parties)}" * bool(parties)
    numbers = f": {prose.formula(failure.comparison)}" if failure.comparison else ""
    text, _, line = failure.place.rpartition(", ")
    return f"This fails {prose.quoted(text or f'at {line}')}{whom}{''.join(better[:1])}{numbers}."
