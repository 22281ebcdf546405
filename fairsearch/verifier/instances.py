"""Claims about one instance: it has a fair allocation, it has none, or a certain c is the least."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from .problem import Document
from .reading import read_fairness, record, require

if TYPE_CHECKING:
    from .constraints import Constraints


def check_instance(claim: Any, proof: Any, instance: Any) -> str:
    """The claim in words, if the proof proves it."""
    document = Document(instance)
    require(isinstance(claim, dict), "the claim is not an object")
    check, constraints, under = _check_envy, None, ""
    if "texts" in claim:
        from .notions.proofs import check_text as check
    if "constraints" in claim:
        from .constraints import in_words, read_constraints

        stated = claim["constraints"]
        constraints = read_constraints(stated, document.holders, document.items, sum(document.copies))
        under = f", under the constraints ({in_words(stated)}),"
        if isinstance(proof, dict) and "allocation" in proof:
            broken = any(constraints.broken(document.counts(proof["allocation"])))
            require(not broken, "the allocation breaks a constraint")
    groups = "" if document.groups is None else f"groups: {len(document.groups)}, "
    size = f"agents: {len(document.agents)}, {groups}items: {sum(document.copies)}"
    return (
        f"This {document.domain()} instance ({size}) has{under} {check(claim, proof, document, constraints)}"
    )


def _check_envy(claim: Any, proof: Any, document: Document, constraints: "Constraints | None") -> str:
    kind = record(claim, "the claim", ["kind", "c", "consensus"], ["notion", "constraints"])["kind"]
    require(kind in ("exists", "none", "optimal"), "the claim's kind is unknown")
    notion = claim.get("notion", "ef")
    if constraints and kind == "none" and claim["c"] is None:
        read_fairness(claim | {"c": 0})
        check_none(
            document,
            constraints,
            notion,
            None,
            False,
            record(proof, "the proof", ["refutation"])["refutation"],
        )
        return "no complete allocation at all."
    c, consensus, fair = read_fairness(claim)
    refuted = c if kind == "none" else c - 1 if kind == "optimal" else -1
    record(proof, "the proof", ["allocation"] * (kind != "none") + ["refutation"] * (refuted >= 0))
    if kind != "none":
        require(is_fair(document, notion, c, consensus, proof["allocation"]), f"the allocation is not {fair}")
    if refuted >= 0:
        check_none(document, constraints, notion, refuted, consensus, proof["refutation"])
    if kind == "none":
        return f"no complete {fair} allocation."
    return f"a complete {fair} allocation{', and none for a smaller c' * (kind == 'optimal')}."


def is_fair(document: Document, notion: str, c: int, consensus: bool, allocation: Any) -> bool:
    problem, bundles = replace(document.problem, notion=notion), document.bundles(allocation)
    comparisons = problem.comparisons(consensus, problem.judging_steps)
    return all(problem.accepts(row, bundles[own], bundles[other], c) for row, own, other in comparisons)


def check_none(
    document: Document,
    constraints: "Constraints | None",
    notion: str,
    c: int | None,
    consensus: bool,
    refutation: Any,
) -> None:
    """No allocation that meets the constraints is EF-c or EFX. Without a `c`, none meets them."""
    from .refutations import check_refutation

    if constraints:
        from .constraints import check_constrained_refutation

        check_constrained_refutation(document, constraints, notion, c, consensus, refutation)
    else:
        assert c is not None
        check_refutation(replace(document.problem, notion=notion), c, consensus, refutation)
