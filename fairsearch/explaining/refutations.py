"""Which proof to tell that no allocation is EF-c or EFX: the certificate's own, or one that reads better."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from typing import Any

from fairsearch.display.words import plural
from fairsearch.explaining import outlines, shares
from fairsearch.explaining.cases import Cases
from fairsearch.explaining.premises import Premises
from fairsearch.explaining.prose import Argument, Paragraph
from fairsearch.explaining.replay import Case, Event, replay
from fairsearch.explaining.subject import Subject
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.trees.prover import grow_tree, largest_listed
from fairsearch.solving.trees.shortest import short_tree
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.trees import Tree, check_tree, unpacked

Refutation = dict[str, Any]

_MOST_TREE_BYTES = 2**19
_WRAPPED = {
    "unconstrained": "The proof does without the constraints.",
    "infeasible": "The constraints alone cannot be met, so fairness plays no part.",
}


def refutation_told(
    subject: Subject, refutation: Refutation, depth: int | None, around: Argument
) -> Iterator[Argument]:
    """The better ones come later. `around` is what else must fit on the page."""
    for key, words in _WRAPPED.items():
        if key in refutation:
            question = subject.question
            easier = question.without_constraints() if key == "unconstrained" else question.without_values()
            remark = [Paragraph("", words)]
            inner = refutation_told(
                replace(subject, question=easier), refutation[key], depth, around.between(remark)
            )
            yield from (argument.between(remark) for argument in inner)
            return
    yield outlines.of_refutation(subject, refutation)
    if "agent" in refutation and (argument := shares.by_parity(subject, refutation["agent"])):
        yield argument
    if tree := _best_tree(subject, refutation):
        yield _tree_told(subject, tree, depth, around)


def _best_tree(subject: Subject, refutation: Refutation) -> Refutation | None:
    """Any other than the certificate's own goes through the verifier first."""
    question = subject.question
    with suppress(TooLarge, TooManyBundles):
        tree = short_tree(question)
        if tree is None and "tree" in refutation:
            return refutation
        # A count or a bound that settles the question says more than a long search would.
        if tree is None and refutation.keys().isdisjoint(("agent", "gram", "weights")):
            tree = grow_tree(question, largest_listed(question, "bundles"), most=_MOST_TREE_BYTES).refutation
        if tree is not None:
            check_tree(*question.terms, tree)
        return tree
    return None


def _tree_told(subject: Subject, refutation: Refutation, depth: int | None, around: Argument) -> Argument:
    """Without a depth, as much as fits on a page."""
    tree = Tree(*subject.question.terms, refutation)
    steps = b"".join(unpacked(part["steps"]) for part in refutation["tree"])
    symmetries = [(tuple(each["agents"]), tuple(each["types"])) for each in refutation["symmetries"]]
    premises = Premises(subject, tree, symmetries).told()

    def told(events: list[Event] | None, merged: bool = False) -> Argument:
        if events is None:
            text = f"The computer goes through the possible bundles in {plural(len(steps), 'step')}."
            cases = Argument([Paragraph("Cases.", f"{text} No choice is free of clashes.")], left=len(steps))
        else:
            cases = Cases(subject, tree, refutation["supplies"]).told(events, merged)
            split = any(isinstance(event, Case) for event in events)
            opening = (
                "We rule out one bundle after another. Each case passes over the bundles that are already "
                f"ruled out{', under any of their names' * bool(symmetries)}, or whose items are gone."
            )
            cases = cases.between([Paragraph("Cases.", opening if split else "None are needed.")])
        return replace(cases.between(premises.paragraphs), whole=cases.whole and premises.whole)

    def fits(argument: Argument) -> bool:
        return argument.between(around.paragraphs).fits_page

    if depth is not None:
        return told(replay(tree, steps, depth))
    first = replay(tree, steps, 1)
    if not fits(best := told(first)):
        return merged if fits(merged := told(first, merged=True)) else told(None)
    for deeper in count(2):
        if not best.left or deeper > subject.question.reduced.agents:
            break
        if not fits(argument := told(replay(tree, steps, deeper))):
            break
        best = argument
    return best
