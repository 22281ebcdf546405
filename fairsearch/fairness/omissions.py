"""Warnings where a notion passes over a part of the instance that the user has troubled to give."""

from fairsearch.fairness.notion import Notion
from fairsearch.model.errors import warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import externality_arcs
from fairsearch.verifier.notions.program import CUSTOM


def warn_of_omissions(instance: Instance, notion: Fairness | Notion) -> None:
    words = notion.program.words if isinstance(notion, Notion) else ()
    if len(set(instance.weights or ())) > 1 and "weight" not in words:
        name = notion if isinstance(notion, Notion) or not notion.notion.graded else "EF-c"
        warn(
            f"{name} ignores the instance's weights. "
            "The notion wef1 uses them, and so can a text of yours, as weight(i)"
        )
    if isinstance(notion, Notion) and instance.model == "externalities":
        from fairsearch.fairness.dependence import TRIAL_SIZE, own_values_only

        size = min(len(instance.agents), TRIAL_SIZE), min(sum(instance.copies), TRIAL_SIZE)
        texts = notion.program.texts
        blind = any(CUSTOM.fullmatch(name) and own_values_only(text, *size) for name, text in texts.items())
        if blind and externality_arcs(instance):
            subject = notion if len(texts) == 1 else f"a text in {notion}"
            warn(
                f"{subject} ignores the instance's externalities: it reads only what agents gain from items "
                "of their own. utility(i, A) and V(i, j, x) take in the rest"
            )
