"""Claims about one instance: it has a fair allocation, it has none, or a certain c is the least."""

from dataclasses import replace
from typing import Any

from .problem import Document
from .reading import read_fairness, record, require


def check_instance(claim: Any, proof: Any, instance: Any) -> str:
    """The claim in words, if the proof proves it."""
    document = Document(instance)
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
        from .refutations import check_refutation

        check_refutation(problem, refuted, consensus, proof["refutation"])
    if kind == "none":
        return f"no complete {fair} allocation."
    return f"a complete {fair} allocation{', and none for a smaller c' * (kind == 'optimal')}."
