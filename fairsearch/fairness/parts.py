"""The part of a notion that is EF-c or EFX, and so has methods of its own."""

from fairsearch.fairness.notion import Notion
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.verifier.constraints import Constraints, balanced


def envy_part(
    instance: Instance, notion: Notion, constraints: Constraints | None
) -> tuple[Fairness, Constraints | None]:
    """The EF-c or EFX that a notion joins to the rest, and the constraints with any balanced sizes.

    Where it joins none, the c is so large that every allocation is EF-c.
    """
    parts, items = notion._joined, sum(instance.copies)
    if parts is None:
        return Fairness(items), constraints
    within = balanced(constraints, len(instance._holders), items) if parts.balanced else constraints
    return Fairness.checked(parts.c, False, parts.notion), within


def simplified(
    instance: Instance, fairness: Fairness | Notion, constraints: Constraints | None
) -> tuple[Fairness | Notion, Constraints | None]:
    """The same question without a text, if the text is no more than "ef1 and balanced" or the like."""
    if isinstance(fairness, Notion) and (parts := fairness._joined) and not parts.needs_text:
        return envy_part(instance, fairness, constraints)
    return fairness, constraints
