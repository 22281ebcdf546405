"""What a claim about a family of instances says."""

from dataclasses import replace
from typing import Any

from .family import DOMAINS, Family
from .reading import read_fairness, record, require, sequence, whole

MAX_FAMILY_AGENTS = 16
MAX_FAMILY_ITEMS = 64
MAX_FAMILY_VALUE = 1_000


def read_family(claim: Any) -> tuple[Family, int | None, str]:
    """A `holds` claim's family, its most items (None for any number), and the claim in words."""
    keys = ["kind", "domain", "agents", "items", "max_value", "c", "consensus"]
    record(claim, "the claim", keys, ["notion", "groups", "graph"])
    domain, items, top = claim["domain"], claim["items"], claim["max_value"]
    require(domain in DOMAINS, "the claim's domain is unknown")
    c, consensus, fair = read_fairness(claim)
    agents = whole(claim["agents"], "the number of agents", 1, MAX_FAMILY_AGENTS)
    binary = domain.startswith("binary")
    real = top is None and not binary
    top = 1 if real else whole(top, "max_value", 1, 1 if binary else MAX_FAMILY_VALUE)
    family, who = _structured(
        Family(domain, agents, top, c, consensus, real, claim.get("notion", "ef")), claim
    )
    size = "any number of items"
    if items is not None:
        size = f"at most {whole(items, 'the number of items', 0, MAX_FAMILY_ITEMS)} items"
    values = ", real values" if real else f", integer differences from {family.lowest} to {top}"
    subject = f"{domain} instance with {who}{'' if binary else values} and {size}"
    return family, items, f"Every {subject} has a complete {fair} allocation."


def _structured(family: Family, claim: Any) -> tuple[Family, str]:
    """The family with the claim's groups or graph, and its agents in words."""
    n = family.agents
    if "groups" in claim:
        require("graph" not in claim, "groups have no graph")
        require(family.domain != "binary", "binary values in groups have no chores")
        sizes = tuple(whole(size, "a group's size", 1, n) for size in sequence(claim["groups"], "the groups"))
        require(sum(sizes) == n, "the groups' sizes do not add up to the number of agents")
        words = f"{n} agents in groups of {', '.join(map(str, sizes))}"
        return replace(family, agents=len(sizes), groups=sizes), words
    if "graph" in claim:
        listed = [sequence(arc, "an arc", 2) for arc in sequence(claim["graph"], "the graph")]
        arcs = {(whole(i, "an arc's end", 0, n - 1), whole(j, "an arc's end", 0, n - 1)) for i, j in listed}
        require(all(i != j for i, j in arcs), "an arc joins an agent to itself")
        named = ", ".join(f"{i + 1} to {j + 1}" for i, j in sorted(arcs))
        words = (
            f"{n} agents, externalities only along the arcs {named}"
            if arcs
            else f"{n} agents, no externalities"
        )
        words += ", values 0 or 1" * family.domain.startswith("binary")
        return replace(family, graph=frozenset(arcs)), words
    return family, f"{n} agents"
