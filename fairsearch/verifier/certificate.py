"""From a certificate to the claim that it proves, in words."""

from typing import Any

from .bundles import MAX_STEPS, BundleSearch
from .cnf import Formula, encode
from .counterexample import check_sizes
from .family import DOMAINS, Family
from .irreducible import check_irreducible
from .lrat import check_lrat
from .model import allocation_model, bundle_model, weighted_sum
from .problem import MAX_COUNT, Document, Problem, needed_removals
from .reading import flag, record, require, sequence, whole
from .shares import share_bounds
from .single import search_bundle

VERSION = 1
MAX_FAMILY_AGENTS = 16
MAX_FAMILY_ITEMS = 64
MAX_FAMILY_VALUE = 1_000


def check_certificate(certificate: Any) -> str:
    """The claim in words, if the proof proves it. Raises `Rejected` otherwise."""
    record(certificate, "the certificate", ["version", "claim", "proof"], ["instance"])
    whole(certificate["version"], "the certificate's version", VERSION, VERSION)
    claim, proof = certificate["claim"], certificate["proof"]
    if isinstance(claim, dict) and claim.get("kind") == "holds":
        require("instance" not in certificate, "a claim about a family has no instance")
        return _check_family(claim, proof)
    require("instance" in certificate, "the certificate lacks 'instance'")
    return _check_instance(claim, proof, Document(certificate["instance"]))


def _fairness(claim: Any) -> tuple[int, bool, str]:
    c, consensus = whole(claim["c"], "c", 0, MAX_COUNT * 10**9), flag(claim["consensus"], "consensus")
    return c, consensus, f"{'consensus ' if consensus else ''}EF-{c}"


def _check_instance(claim: Any, proof: Any, document: Document) -> str:
    kind = record(claim, "the claim", ["kind", "c", "consensus"])["kind"]
    require(kind in ("exists", "none", "optimal"), "the claim's kind is unknown")
    c, consensus, fair = _fairness(claim)
    refuted = c if kind == "none" else c - 1 if kind == "optimal" else -1
    record(proof, "the proof", ["allocation"] * (kind != "none") + ["refutation"] * (refuted >= 0))
    problem = document.problem
    if kind != "none":
        bundles = document.bundles(proof["allocation"])
        for row, own, other in problem.comparisons(consensus):
            require(needed_removals(row, bundles[own], bundles[other]) <= c, f"the allocation is not {fair}")
    if refuted >= 0:
        _check_refutation(problem, refuted, consensus, proof["refutation"])
    subject = (
        f"This {document.domain()} instance (agents: {problem.agents}, items: {sum(problem.copies)}) has "
    )
    if kind == "none":
        return f"{subject}no complete {fair} allocation."
    return f"{subject}a complete {fair} allocation{', and none for a smaller c' * (kind == 'optimal')}."


def _check_refutation(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    if isinstance(refutation, dict) and "steps" in refutation:
        steps = whole(
            record(refutation, "the refutation", ["steps"], ["agent"])["steps"], "steps", 0, MAX_STEPS
        )
        if "agent" in refutation:
            agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
            bounds = [bound for bound in share_bounds(problem, c, consensus) if bound.agent == agent]
            require(not search_bundle(bounds, problem.copies, steps)[0], "a bundle meets the share bounds")
        else:
            require(BundleSearch(problem, c, consensus, steps).run() is None, f"an EF-{c} allocation exists")
    else:
        record(refutation, "the refutation", ["lrat"], ["agent", "classes", "weights"])
        check_lrat(refutation_formula(problem, c, consensus, refutation).finished(), refutation["lrat"])


def refutation_formula(problem: Problem, c: int, consensus: bool, refutation: Any) -> Formula:
    """The formula that a refutation's LRAT lines refer to."""
    if "agent" not in refutation:
        require("classes" not in refutation, "classes need an agent")
        model = allocation_model(problem, c, consensus)
        if "weights" in refutation:
            for pair in sequence(refutation["weights"], "the weights"):
                whole(sequence(pair, "a weight", 2)[0], "an inequality", 0, len(model.inequalities) - 1)
                whole(pair[1], "a weight")
            model = weighted_sum(model, refutation["weights"])
        return encode(model)[0]
    require("weights" not in refutation, "weights are for the whole model, not for one agent")
    agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
    classes = refutation.get("classes")
    if classes is not None:
        groups = [sequence(group, "a class") for group in sequence(classes, "the classes")]
        listed = sorted(whole(kind, "a type") for group in groups for kind in group)
        require(all(groups) and listed == list(range(len(problem.copies))), "the classes are no partition")
    return encode(bundle_model(problem, c, consensus, agent, classes))[0]


def _check_family(claim: Any, proof: Any) -> str:
    record(claim, "the claim", ["kind", "domain", "agents", "items", "max_value", "c", "consensus"])
    domain = claim["domain"]
    require(domain in DOMAINS, "the claim's domain is unknown")
    c, consensus, fair = _fairness(claim)
    agents = whole(claim["agents"], "the number of agents", 1, MAX_FAMILY_AGENTS)
    top = whole(claim["max_value"], "max_value", 1, 1 if domain.startswith("binary") else MAX_FAMILY_VALUE)
    family = Family(domain, agents, top, c, consensus)
    if claim["items"] is None:
        check_irreducible(family, record(proof, "the proof", ["levels"])["levels"])
        size = "any number of items"
    else:
        items = whole(claim["items"], "the number of items", 0, MAX_FAMILY_ITEMS)
        check_sizes(family, items, record(proof, "the proof", ["sizes"])["sizes"])
        size = f"at most {items} items"
    values = "" if domain.startswith("binary") else f", integer differences from {family.lowest} to {top}"
    return (
        f"Every {domain} instance with {agents} agents{values} and {size} has a complete {fair} allocation."
    )
