"""From a certificate to the claim that it proves, in words."""

from dataclasses import replace
from typing import Any

from .budget import spending
from .claims import read_fairness
from .holds import check_holds
from .problem import Document
from .reading import record, require, whole
from .refutations import check_refutation
from .versions import VERSION, least_version


@spending()
def check_certificate(certificate: Any) -> str:
    """The claim in words, if the proof proves it. Raises `Rejected` otherwise."""
    record(certificate, "the certificate", ["version", "claim", "proof"], ["instance"])
    whole(certificate["version"], "the certificate's version", least_version(certificate), VERSION)
    claim, proof = certificate["claim"], certificate["proof"]
    if isinstance(claim, dict) and claim.get("kind") == "holds":
        require("instance" not in certificate, "a claim about a family has no instance")
        return check_holds(claim, proof)
    require("instance" in certificate, "the certificate lacks 'instance'")
    document = Document(certificate["instance"])
    check = _check_envy
    if isinstance(claim, dict) and "texts" in claim:
        from .notions.proofs import check_text as check
    groups = "" if document.groups is None else f"groups: {len(document.groups)}, "
    size = f"agents: {len(document.agents)}, {groups}items: {sum(document.copies)}"
    return f"This {document.domain()} instance ({size}) has {check(claim, proof, document)}"


def _check_envy(claim: Any, proof: Any, document: Document) -> str:
    kind = record(claim, "the claim", ["kind", "c", "consensus"], ["notion"])["kind"]
    require(kind in ("exists", "none", "optimal"), "the claim's kind is unknown")
    c, consensus, fair = read_fairness(claim)
    refuted = c if kind == "none" else c - 1 if kind == "optimal" else -1
    record(proof, "the proof", ["allocation"] * (kind != "none") + ["refutation"] * (refuted >= 0))
    problem = replace(document.problem, notion=claim.get("notion", "ef"))
    if kind != "none":
        bundles = document.bundles(proof["allocation"])
        for row, own, other in problem.comparisons(consensus, problem.judging_steps):
            require(problem.accepts(row, bundles[own], bundles[other], c), f"the allocation is not {fair}")
    if refuted >= 0:
        check_refutation(problem, refuted, consensus, proof["refutation"])
    if kind == "none":
        return f"no complete {fair} allocation."
    return f"a complete {fair} allocation{', and none for a smaller c' * (kind == 'optimal')}."
