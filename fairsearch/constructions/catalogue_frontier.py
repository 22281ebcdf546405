"""What the catalogue says of one domain and number of agents.

A result carries over to more items, since a worthless item can be added, and along the inclusions of
domains. It is never carried to another number of agents.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from fairsearch.constructions.catalogue import CatalogueEntry, catalogue
from fairsearch.constructions.construct import SMALLEST_HUB
from fairsearch.model.domains import WITHIN


@dataclass(frozen=True)
class Frontier:
    """Fair allocations exist up to `holds` items, and need not from `fails` on. Either may be infinite.

    `holds_by` and `fails_by` are an entry, or the name of an argument in docs/frontier.md.
    """

    holds: float
    holds_by: CatalogueEntry | str
    fails: float
    fails_by: CatalogueEntry | str


def frontier(
    domain: str,
    agents: int,
    *,
    c: int = 1,
    notion: str = "ef",
    consensus: bool = False,
    groups: Sequence[int] | None = None,
    max_value: int | None = None,
    entries: Sequence[CatalogueEntry] | None = None,
) -> Frontier:
    """With no `max_value` the values are real. `notion` is a built-in notion's name."""
    notion, c = ("ef", 1) if notion == "ef1" else (notion, c)
    if (groups and domain == "binary") or (domain, max_value) == ("no-chores", 1):  # Its other names.
        domain = "binary-no-chores"
    top = 1 if domain.startswith("binary") else max_value or math.inf
    holding: list[tuple[float, CatalogueEntry | str]] = []
    failing: list[tuple[float, CatalogueEntry | str]] = []
    for entry in catalogue().entries if entries is None else entries:
        same = (entry.agents, entry.notion, entry.consensus) == (agents, notion, consensus)
        if not same or sorted(entry.groups or ()) != sorted(groups or ()) or "graph" in entry.claim:
            continue
        size, largest = math.inf if entry.items is None else entry.items, entry.max_value or math.inf
        kind, claimed = entry.claim["kind"], entry.claim.get("c", c) if notion == "ef" else c
        if kind == "holds" and claimed <= c and domain in WITHIN[entry.domain] and top <= largest:
            holding.append((size, entry))
        refutes = (kind == "none" and claimed >= c) or (kind == "optimal" and claimed > c)
        if refutes and entry.domain in WITHIN[domain] and largest <= top:
            failing.append((size, entry))
    if notion == "ef" and c >= 1 and not consensus and not groups:
        holding.append(_ef1_exists_by_argument(domain, agents))
        if c == 1 and domain == "additive" and agents >= 3 and top >= 2:
            failing.append((3, "cycle"))
        if c == 1 and agents >= SMALLEST_HUB:  # Below that, only an entry shows that binary values fail.
            failing.append((4 * (agents - 1) + 2 * (agents % 4 != 1), "hub"))
    holds, holds_by = max(holding, key=lambda fact: fact[0], default=(0, ""))
    fails, fails_by = min(failing, key=lambda fact: fact[0], default=(math.inf, ""))
    return Frontier(holds, holds_by, fails, fails_by)


def _ef1_exists_by_argument(domain: str, agents: int) -> tuple[int, str]:
    """The most items that an argument in docs/frontier.md covers, and its name."""
    if domain.endswith("no-chores"):
        return agents + 1, "picking"
    if domain == "binary":  # From the draft that the page cites. It is false for differences in {-1, 0, 1}.
        return 3, "three items"
    return 2, "two items"


def known_in_words(known: Frontier) -> str:
    """Sentences for a user whose search ended unknown."""
    words = []
    if known.holds:
        size = "any number of" if known.holds == math.inf else f"up to {known.holds}"
        by = known.holds_by
        reason = f"by the argument '{by}' in docs/frontier.md" if isinstance(by, str) else _cited(by)
        words.append(f"It is known that {size} items have no counterexample ({reason}).")
    if isinstance(known.fails_by, CatalogueEntry):
        name = known.fails_by.name
        words.append(
            f"The catalogue has a counterexample with {known.fails} items ({_cited(known.fails_by)}): "
            f"fairsearch catalogue {name} --out {name}.json"
        )
    elif known.fails_by:
        words.append(
            f"fairsearch construct {known.fails_by} builds a counterexample with {known.fails} items."
        )
    elif known.holds < math.inf:
        words.append("The catalogue has no counterexample for this domain and number of agents.")
    return " ".join(words)


def _cited(entry: CatalogueEntry) -> str:
    return f"{entry.name}, {entry.status}"
