"""The search that starts from the EF-c or EFX that a notion joins to the rest, and from the constraints."""

import os
from collections.abc import Iterator
from itertools import chain

from fairsearch.fairness.parts import envy_part
from fairsearch.model.arrays import Array
from fairsearch.runtime.clock import Deadline
from fairsearch.solving.answer import proved, settle
from fairsearch.solving.backends import local
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.question import Question, Verdict
from fairsearch.solving.texts.searches import TextQuestion, TextVerdict, by_guessing

_RESTARTS = 250
_NICENESS = 5


def by_part(question: TextQuestion) -> Iterator[TextVerdict]:
    """Without EF1 there is no "ef1 and po". With it, each EF1 allocation that turns up is tried."""
    instance, forever = question.instance, Deadline.after(None)
    fairness, constraints = envy_part(instance, question.notion, question.constraints)
    bounds = Bounds(Question.about(instance, fairness, question.seed, constraints), fairness.c)
    settle(instance, bounds, forever)
    if refuted := bounds.impossible or bounds.refuted:
        yield _about_text(question, refuted)
        if question.certify and (checked := proved(bounds, instance.to_dict(), forever)):
            yield _about_text(question, checked)
    elif bounds.settled and bounds.best and bounds.best.counts is not None:
        tried = chain([(bounds.best.by, bounds.best.counts)], _further(bounds.next_question()))
        yield from by_guessing(question, ((by, bounds.question.reduced.expand(each)) for by, each in tried))


def _further(question: Question) -> Iterator[tuple[str, Array]]:
    """A model of the whole notion is now the likelier to answer, so this gives way to it."""
    os.nice(_NICENESS)
    restarts = local.Restarts(question)
    for _ in range(0 if local.obstacle(question) else _RESTARTS):
        if (verdict := restarts.run()) and verdict.counts is not None:
            yield verdict.by, verdict.counts


def _about_text(question: TextQuestion, refuted: Verdict) -> TextVerdict:
    proof = refuted.refutation
    return TextVerdict(
        Verdict(refuted.by, None, {"envy": proof} if proof and question.parts else proof), bool(proof)
    )
