"""What `solve` says of a refutation, in two or three lines. `explain` gives the argument."""

from fairsearch.model.instance import Instance
from fairsearch.solving.question import Question, Verdict


def reason(instance: Instance, question: Question, refuted: Verdict) -> str | None:
    """None if a search has only ruled out EF-0, which surprises nobody."""
    refutation, fair = refuted.refutation or {}, question.fairness
    if "agent" in refutation:
        who = instance._holders[refutation["agent"]]
        means = "the rows' Gram matrix" if "gram" in refutation else "the proof"
        text = (
            f"Under {fair}, a row cannot value one bundle far above another. So {who} holds a bundle within "
            f"certain share bounds, from which {means} gives a contradiction."
        )
    elif "gram" in refutation:
        text = (
            f"Under {fair}, each row values the bundles nearly equally. The rows' Gram matrix shows that "
            "whole items cannot be split in that way."
        )
    elif "weights" in refutation:
        text = (
            f"The conditions for {fair} add up, with weights, to an inequality that whole items cannot meet."
        )
    elif question.c:
        text = f"An exhaustive search finds that every allocation leaves more envy than {fair} allows."
    else:
        return None
    return f"{text}\n`fairsearch explain` gives the argument."
