"""Which proof to tell that no allocation is EF-c or EFX: the certificate's own, or one that reads better."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from fairsearch.display.words import plural
from fairsearch.explaining import outlines, shares
from fairsearch.explaining.cases import Cases
from fairsearch.explaining.premises import Premises
from fairsearch.explaining.prose import Argument, Paragraph
from fairsearch.explaining.replay import Event, replay
from fairsearch.explaining.subject import Subject
from fairsearch.solving.bundle_index import TooManyBundles
from fairsearch.solving.trees.prover import grow_tree, largest_listed
from fairsearch.solving.trees.shortest import short_tree
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.trees import Tree, check_tree, unpacked

Refutation = dict[str, Any]

_MOST_TREE_BYTES = 2**19
_MOST_READABLE = 200  # Steps.
_FEW_LINES = 0.2  # Of a page.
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
    if (agent := refutation.get("agent")) is not None and (
        argument := shares.by_rounding(subject, agent) or shares.by_parity(subject, agent)
    ):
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
    """Without a depth: all of it if that fits on two pages, and otherwise as much as fits on one."""
    tree = Tree(*subject.question.terms, refutation)
    steps = b"".join(unpacked(part["steps"]) for part in refutation["tree"])
    symmetries = [(tuple(each["agents"]), tuple(each["types"])) for each in refutation["symmetries"]]
    premises = Premises(subject, tree, symmetries).told()

    def told(events: list[Event] | None, merged: bool = False) -> Argument:
        if events is None:
            text = f"The computer goes through the possible bundles in {plural(len(steps), 'step')}."
            without = " without a clash" * any(subject.comparisons())
            text += f" No choice of them hands out all the items{without}."
            cases = Argument([Paragraph("Cases.", text)], left=len(steps))
        else:
            cases = Cases(subject, tree, refutation["supplies"], bool(symmetries)).told(events, merged)
        return replace(cases.between(premises.paragraphs), whole=cases.whole and premises.whole)

    def pages(argument: Argument) -> float:
        return argument.pages + around.pages

    deepest = subject.question.reduced.agents  # Each level of cases settles one more agent's bundle.
    if depth is not None:
        return told(replay(tree, steps, depth))
    if len(steps) <= _MOST_READABLE and pages(everything := told(replay(tree, steps, deepest))) <= 2:
        return everything
    first = replay(tree, steps, 1)
    if pages(best := told(first)) > 1:
        merged, bare = told(first, merged=True), told(None)
        return merged if pages(merged) <= max(1, pages(bare) + _FEW_LINES) else bare
    for deeper in range(2, deepest):
        if not best.left or pages(argument := told(replay(tree, steps, deeper))) > 1:
            break
        best = argument
    return best
