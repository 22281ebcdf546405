"""Proofs that consist of allocations: one that is fair, or all of them with the reason why each is not."""

import ast
from collections.abc import Iterator
from dataclasses import replace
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
from fairsearch.verifier.notions.kinds import ALLOCATION, MANY, Node
from fairsearch.verifier.notions.program import CONNECTIVES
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
    if unlisted := bool(refuted and prose.length(text) > _LONGEST):
        text = f"The certificate has an allocation that is {fair}, which is too long to list here."
    rest = f"It remains to rule out {refuted}." if refuted else ""
    return Argument([Paragraph("Allocation.", sentences(text, rest))], True, 0, unlisted)


def meeting_allocation(instance: Instance, allocation: Allocation, notion: Notion, fair: str) -> Argument:
    """For a text. The allocation alone does not show that no other is better."""
    argument = fair_allocation(allocation, fair)
    if _number(instance) <= _FEW or not _searches(notion.program.root):
        return argument
    remark = Paragraph("", "To see that, the computer goes through other ways to divide the items.")
    return replace(argument.between([], [remark]), whole=False, left=None)


def _searches(root: Node) -> bool:
    """Whether the text goes through allocations or subsets."""
    seen, waiting = set(), [root]
    while waiting:
        if (node := waiting.pop()) not in seen:
            seen.add(node)
            waiting += [*node.args, *(node.data[1:2] if node.op == "call" else ())]
    return any(node.kind == MANY + ALLOCATION or node.op == "subsets" for node in seen)


def _number(instance: Instance) -> int:
    return prod(comb(copies + len(instance._holders) - 1, copies) for copies in instance.copies)


def all_allocations(
    instance: Instance, notion: Notion, constraints: Constraints | None, depth: int | None
) -> Argument:
    """They are listed if they are few, or if a depth asks for that."""
    total = _number(instance)
    opening = f"There {'is' if total == 1 else 'are'} {plural(total, 'allocation')}"
    opening += ", if copies are not told apart." if max(instance.copies, default=1) > 1 else "."
    if total > (_FEW if depth is None else _MANY * bool(depth)):
        each = "fails the notion" + " or breaks a constraint" * bool(constraints)
        return Argument([Paragraph("Cases.", f"{opening} The computer finds that each {each}.")], left=total)
    admitted = [
        each for each in _counts(instance) if not (constraints and any(constraints.broken(each.tolist())))
    ]
    kept = f"The constraints leave {len(admitted):,} of them." * bool(constraints)
    paragraphs, reasons = [Paragraph("Cases.", sentences(opening, kept))], _Reasons(instance, notion)
    for number, counts in enumerate(admitted, 1):
        held = _held(named(instance, counts)) if counts.any() else "There are no items"
        text = f"{held}. This {'. It '.join(reasons.against(counts))}."
        paragraphs.append(Paragraph(f"Case {number}.", text, 1))
    return Argument(paragraphs, whole=True, left=0)


def _counts(instance: Instance) -> Iterator[Array]:
    n = len(instance._holders)
    for holders in product(*(combinations_with_replacement(range(n), copies) for copies in instance.copies)):
        columns = [np.bincount(np.array(some, np.int64), minlength=n) for some in holders]
        yield np.array(columns, np.int64).reshape(-1, n).T


class _Reasons:
    """Why an allocation fails a combination: under `or` each part must fail, and under `not` one is met."""

    def __init__(self, instance: Instance, notion: Notion) -> None:
        self._instance, self._sweep = instance, Sweep()
        self._parts = {
            word: Notion.__new__(Notion)._assemble([part])
            for word, part in zip(notion._words, notion._parts())
            if word not in CONNECTIVES
        }
        spelled = (word if word in CONNECTIVES else repr(word) for word in notion._words)
        self._root = ast.parse(" ".join(spelled), mode="eval").body

    def against(self, counts: Array) -> list[str]:
        met, reasons = self._settled(self._root, counts)
        if met:
            raise RuntimeError("internal error: an allocation meets a notion that the verifier has refuted")
        return list(dict.fromkeys(reasons))

    def _settled(self, node: ast.expr, counts: Array) -> tuple[bool, list[str]]:
        """It stops where Python would, since a later part may have no value."""
        if isinstance(node, ast.UnaryOp):
            met, reasons = self._settled(node.operand, counts)
            return not met, reasons
        if isinstance(node, ast.BoolOp):
            enough, every = isinstance(node.op, ast.Or), []
            for part in node.values:
                met, reasons = self._settled(part, counts)
                if met == enough:
                    return met, reasons
                every += reasons
            return not enough, every
        word = ast.literal_eval(node)
        if not (failures := failures_of(self._instance, self._parts[word], counts, self._sweep)):
            return True, [f"meets {prose.quoted(word)}"]
        witness = "" if _has_alternatives(self._parts[word].program.root) else _witness(failures[0])
        return False, [f"fails {prose.quoted(word)}{witness}"]


def _has_alternatives(node: Node) -> bool:
    """Whether there is an `or` outside all loops. One witness then speaks of only one of its parts."""
    if node.op == "any" and node.args[0].op == "list":
        return True
    return node.op != "for" and any(
        map(_has_alternatives, node.data[1:2] if node.op == "call" else node.args)
    )


def _witness(failure: Failure) -> str:
    parties = [prose.name(party) for party in (failure.agent, failure.towards) if party is not None]
    better = [
        f", as is shown by the allocation in which {_held(value)}"
        for value in failure.witness.values()
        if isinstance(value, dict)
    ]
    whom = f" for {' towards '.join(parties)}" * bool(parties)
    numbers = f": {prose.formula(failure.comparison)}" if failure.comparison else ""
    line = f" at {failure.place}" * failure.place.startswith("line ")  # Only a custom text is on the page.
    return f"{line}{whom}{''.join(better[:1])}{numbers}"
