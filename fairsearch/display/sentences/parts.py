"""What the sentences of several commands share."""

from typing import Any

from fairsearch.display.words import printable
from fairsearch.model.fairness import Fairness, is_fast
from fairsearch.verifier.notions.digests import BUILT_IN


def fairness(c: int | None, consensus: bool, notion: object) -> str:
    """A notion as an adjective."""
    name = str(notion).strip()
    if is_fast(name.lower()):
        return str(Fairness.checked(c, consensus, name.lower()))
    if name.lower() == "balanced":
        return "balanced"
    return name.upper() if name.lower() in BUILT_IN else f'"{printable(name)}"'


def under(constraints: dict[str, Any] | None, lead: str = " under") -> str:
    """What a sentence adds for the side constraints, if there are any."""
    if not constraints:
        return ""
    from fairsearch.verifier.constraints import in_words

    return f"{lead} the constraints ({printable(in_words(constraints))})"


def paragraphs(*parts: str | None) -> str:
    return "\n\n".join(part for part in parts if part)


def trust(certified: bool, solver: str | None = "the solver") -> str:
    return "Certified." if certified else f"This rests on the word of {solver}: it is not certified."
