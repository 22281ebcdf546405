"""EF-c and EFX: which comparisons are made, and the rule by which one is content."""

import re
from dataclasses import dataclass, replace
from typing import Any

from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, brief
from fairsearch.model.scores import Rule

_FAST_NAME = re.compile(r"efx|ef(?:-?(0|[1-9][0-9]{0,17}))?")


def is_fast(name: str) -> bool:
    """Whether it is ef, efx, or EF-c with its c, such as ef1 or ef-2."""
    return bool(_FAST_NAME.fullmatch(name))


@dataclass(frozen=True)
class Fairness:
    """What may be decided on scaled differences. Any other notion is a `Notion`, and never one of these.

    Under `consensus` every row judges every pair of bundles, and otherwise only its own pair.
    """

    c: int
    consensus: bool = False
    notion: Rule = Rule.ef

    @classmethod
    def checked(cls, c: object, consensus: object = False, notion: object = "ef") -> "Fairness":
        """Where a function is to find the least c, it gives None, and starts from 0."""
        if not isinstance(notion, str) or not (match := _FAST_NAME.fullmatch(notion)):
            raise InputError(
                f"here the notion must be ef, efx, or ef1, ef2 and so on, not {brief(str(notion))}"
            )
        if notion == "ef":
            return cls(0 if c is None else whole("c", c), bool(consensus))
        own = int(match[1] or 1)
        if c is not None and whole("c", c) != own:
            about = "one item" if own == 1 else f"{own} items"
            raise InputError(f"c does not apply to {notion.upper()}, which is about {about}")
        return cls(own, bool(consensus), Rule.efx if notion == "efx" else Rule.ef)

    def at(self, c: int) -> "Fairness":
        return replace(self, c=c)

    def claim(self) -> dict[str, Any]:
        """The keys that stand for it in a certificate's claim and in a campaign's settings."""
        named = {} if self.notion is Rule.ef else {"notion": self.notion.name}
        return {"c": self.c, "consensus": self.consensus, **named}

    def __str__(self) -> str:
        return "consensus " * self.consensus + self.notion.value.format(c=self.c)
