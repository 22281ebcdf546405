"""Whether a certificate is about a given instance."""

from typing import Any

from .budget import paid
from .problem import Document
from .reading import Rejected, require


def require_about(certificate: Any, given: Document) -> None:
    """Model, names, copies, values, weights and impact must agree. Order, and absent items, do not count."""
    require("instance" in certificate, "the certificate is not about one instance")
    if difference := _difference(Document(certificate["instance"]), given):
        raise Rejected(f"the certificate is about another instance: {difference}")


def _difference(certified: Document, given: Document) -> str | None:
    if certified.model != given.model:
        return f"its model is {certified.model}, not {given.model}"
    if strangers := certified.agents.keys() ^ given.agents.keys():
        return f"only one of the two has the agent {min(strangers)!r:.60}"
    if _membership(certified) != _membership(given):
        return "the groups differ"
    ours, theirs = (
        {item: x for item, x in document.items.items() if document.copies[x]}
        for document in (certified, given)
    )
    if strangers := ours.keys() ^ theirs.keys():
        return f"only one of the two has the item {min(strangers)!r:.60}"
    for item, x in ours.items():
        if certified.copies[x] != given.copies[theirs[item]]:
            return f"the copies of {item!r:.60} differ"
    holders = [(0, 0)]
    if given.model != "standard":
        holders = [(j, given.agents[holder]) for holder, j in certified.agents.items()]
    for agent, i in certified.agents.items():
        for here, there in holders:
            row, given_row = certified.values[i][here], given.values[given.agents[agent]][there]
            for item, x in paid(ours.items(), 2):
                if row[x] != given_row[theirs[item]]:
                    return f"the values of {agent!r:.60} for {item!r:.60} differ"
    if _weights(certified) != _weights(given):
        return "the weights differ"
    return "the impact differs" if _impact(certified, ours) != _impact(given, theirs) else None


def _weights(document: Document) -> dict[str, Any]:
    return dict(zip(document.agents, document.weights or [1] * len(document.agents)))


def _impact(document: Document, items: dict[str, int]) -> dict[tuple[str, str], Any]:
    rows = zip(document.holders, document.impact or [])
    return {(holder, item): row[x] for holder, row in rows for item, x in paid(items.items(), 4) if row[x]}


def _membership(document: Document) -> dict[str, set[str]]:
    return {group: set(members) for group, members in (document.groups or {}).items()}
