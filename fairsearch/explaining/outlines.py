"""Proofs that have no cases to show: how each goes, and how much of it the computer does."""

from collections import Counter
from typing import Any

from fairsearch.display.words import plural
from fairsearch.explaining.prose import Argument, Paragraph, sentences, series
from fairsearch.explaining.shares import bounds_told
from fairsearch.explaining.subject import Subject
from fairsearch.verifier.irreducible import FREE, KEEP, MERGE
from fairsearch.verifier.trees import unpacked

_SMALLEST = (
    "Take a counterexample with as few items as possible. No nonempty part of its items can be handed out "
    "without envy, because the rest has a fair allocation, and the two together would be fair."
)
_FATES = {FREE: "be handed out without envy", MERGE: "stand for one item", KEEP: "be handed out fairly"}


def by_clauses(lines: list[Any], what: str) -> Argument:
    text = (
        f"The computer writes {what} as clauses, and reaches a contradiction in {plural(len(lines), 'step')}."
    )
    return Argument([Paragraph("Contradiction.", text)], left=len(lines))


def of_refutation(subject: Subject, refutation: dict[str, Any]) -> Argument:
    if "agent" in refutation:
        bounds = bounds_told(subject, refutation["agent"]).paragraphs
        return _of_one_bundle(subject, refutation).between(bounds)
    if "gram" in refutation:
        return _of_all_pairs(subject, refutation["gram"])
    if "weights" in refutation:
        text = (
            "Fairness is a set of linear inequalities in how many copies of each item each "
            f"{subject.noun} holds. Adding them along paths between the {subject.noun}s bounds single "
            "bundles, and these bounds can be rounded because items are whole. The proof adds up "
            f"{len(refutation['weights']):,} of all these inequalities, with weights, into one."
        )
        return by_clauses(refutation["lrat"], "that sum").between([Paragraph("Counting.", text)])
    if "lrat" in refutation:
        what = f"fairness{', and the constraints,' * bool(subject.question.constraints)}"
        return by_clauses(refutation["lrat"], what if any(subject.comparisons()) else "the constraints")
    steps = refutation.get("steps", 0) + sum(
        len(unpacked(part["steps"])) for part in refutation.get("tree", ())
    )
    text = (
        f"The computer gives one {subject.noun} after another each possible bundle, and drops the bundles of "
        f"the others that clash with it. Every choice fails, within {plural(steps, 'step')}."
    )
    return Argument([Paragraph("Search.", text)], left=steps)


def _of_one_bundle(subject: Subject, refutation: dict[str, Any]) -> Argument:
    if "gram" in refutation:
        text = (
            f"Under each of {_weighted(refutation['gram']['weights'], 'row')}, the two bounds limit the "
            "square of the bundle's distance from their middle. But the bundle has a whole number of each "
            "item, which keeps it away from that middle. The computer adds up these quadratic inequalities "
            "with weights, and shows in integers that the result makes a sum of squares negative."
        )
        return Argument([Paragraph("Contradiction.", text)])
    if "steps" in refutation:
        steps = refutation["steps"]
        text = f"The computer tries all bundles in {plural(steps, 'step')}. None meets these bounds."
        return Argument([Paragraph("Contradiction.", text)], left=steps)
    if "classes" not in refutation:
        return by_clauses(refutation["lrat"], "these bounds")
    text = (
        f"Sort the items into {len(refutation['classes'])} classes, and count each class in every bundle. "
        "A row that is constant on each class must accept these counts."
    )
    return by_clauses(refutation["lrat"], "that and the bounds").between([Paragraph("Classes.", text)])


def _of_all_pairs(subject: Subject, gram: dict[str, Any]) -> Argument:
    n, c = subject.question.reduced.agents, subject.question.c
    above = (
        f"For consensus, a row's values of any two of the {n} bundles differ by at most {c} times its "
        "largest absolute entry. That bounds the sum of the squares of these differences, over all pairs."
    )
    below = (
        f"Items are whole, so if an item's number of copies is no multiple of {n}, the bundles differ in it. "
        "That bounds the sum of the squares of the differences in its counts from below."
    )
    if min(gram["diagonal"], default=0) < 0:
        below += " That sum is also bounded from above, since it is greatest if one bundle has every copy."
    total = (
        f"The computer adds up the bounds of {_weighted(gram['weights'], 'row')} and of "
        f"{_weighted(gram['diagonal'], 'item')}, with weights. The sum says that a quadratic form is "
        "negative. But a check in integers shows that its matrix, the Gram matrix, is positive semidefinite."
    )
    told = [("Setting.", subject.setting()), ("Rows.", above), ("Items.", below), ("Contradiction.", total)]
    return Argument([Paragraph(*each) for each in told])


def _weighted(weights: list[int], noun: str) -> str:
    return plural(sum(map(bool, weights)), noun)


def of_family(claim: dict[str, Any], proof: dict[str, Any], depth: int | None) -> Argument:
    """A proof of `holds`. At depth 0 it has no line for each number of items."""
    if "counting" in proof:
        return _by_counting(proof["counting"])
    argument = _by_levels(proof["levels"]) if "levels" in proof else _by_sizes(claim, proof["sizes"])
    return Argument(argument.paragraphs[: 1 if depth == 0 else None], left=argument.left)


def _by_counting(steps: list[dict[str, Any]]) -> Argument:
    cases = sum("weights" in step for step in steps)
    text = (
        "In a counterexample, every allocation is rejected by some row. So give weights to some allocations. "
        "If the weights that the rows can reject add up to less than the total, on average over renamings of "
        "the items, then some allocation is fair. The proof splits on which items a row values most, and "
        f"closes {plural(cases, 'case')} in this way."
    )
    return Argument([Paragraph("Counting.", text)], left=len(steps))


def _by_levels(levels: list[str]) -> Argument:
    opening = sentences(
        _SMALLEST,
        "Nor can several of its items stand for a single item, so that they can be handed out with no more "
        "envy than that item causes, whoever holds it.",
        "The computer lists, by size, the sets of items, with copies, that have no smaller part like that.",
        "Each is itself such a part or has a fair allocation, and the list ends.",
    )
    paragraphs, left = [Paragraph("Smallest counterexample.", opening)], 0
    for size, level in enumerate(levels, 1):
        kinds = Counter(word[0] for word in level.split())
        left += kinds.total()
        fates = [f"{kinds[kind]:,} can {fate}" for kind, fate in _FATES.items() if kinds[kind]]
        text = f"Of {plural(kinds.total(), 'set')}, {series(fates)}." if kinds else "No set is left."
        paragraphs.append(Paragraph(f"{plural(size, 'item')}.", text, 1))
    return Argument(paragraphs, left=left)


def _by_sizes(claim: dict[str, Any], sizes: list[list[dict[str, Any]]]) -> Argument:
    opening = sentences(
        "Take a counterexample with as few items as possible." if "notion" in claim else _SMALLEST,
        "Each allocation that we try must fail, which is a condition on the unknown values.",
        "The computer shows that no values meet all these conditions, up to the names of agents and items.",
    )
    paragraphs, left = [Paragraph("Smallest counterexample.", opening)], 0
    for size, cases in enumerate(sizes, 1):
        tried, steps = (sum(len(case[key]) for case in cases) for key in ("allocations", "lrat"))
        left += steps
        text = f"It takes {series(map(plural, (len(cases), tried, steps), ('case', 'allocation', 'step')))}."
        paragraphs.append(Paragraph(f"{plural(size, 'item')}.", text, 1))
    return Argument(paragraphs, left=left)
