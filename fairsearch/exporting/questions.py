"""Which question an export or an encoding is about."""

from collections.abc import Hashable, Sequence

from fairsearch.fairness.notion import Notion, resolve
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.fairness.parts import simplified
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance
from fairsearch.solving.question import Question
from fairsearch.verifier.constraints import Constraints


def envy_question(
    instance: Instance,
    c: object,
    consensus: object,
    notion: object,
    constraints: Constraints | None,
    labels: Sequence[Hashable] | None = None,
) -> Question:
    """Without a `c`, the notion `ef` is EF1."""
    asked = resolve(1 if c is None and notion == "ef" else c, consensus, notion)
    fairness, within = simplified(instance, asked, constraints)
    if isinstance(fairness, Notion):
        raise InputError(
            "here the notion must be ef, efx, or ef1, ef2 and so on, alone or joined to balanced, "
            f"not {brief(str(asked))}"
        )
    warn_of_omissions(instance, fairness)
    return Question.about(instance, fairness, constraints=within, labels=labels)
