"""The formula and the proof of a certificate's refutation. Where it stores no LRAT, that is made here."""

from functools import partial
from typing import Any

from fairsearch.exporting.formulas import EXACT, GRAM, dimacs, heading, refutation_kind, type_legend
from fairsearch.exporting.lrat.backtracking import Backtracking
from fairsearch.exporting.lrat.choices import ChoiceFormula
from fairsearch.exporting.lrat.searches import one_bundle, whole_bundles
from fairsearch.model.errors import InputError
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import call
from fairsearch.solving.backends.cadical import solve_with_proof
from fairsearch.solving.question import Question
from fairsearch.verifier.bundles import BundleSearch
from fairsearch.verifier.cnf import Formula
from fairsearch.verifier.lrat import check_lrat
from fairsearch.verifier.reading import Rejected, TooLarge, record, require, whole
from fairsearch.verifier.refutations import refutation_formula, require_lrat_keys
from fairsearch.verifier.shares import share_bounds

_MAX_CONFLICTS = 500_000
_MAX_GRAM_TERMS = 50_000


def refutation_text(question: Question, refutation: Any, format: str) -> str:
    """`dimacs` or `lrat`. The formula depends on the certificate alone, so the two always belong together."""
    require(isinstance(refutation, dict), "the refutation is not an object")
    title = [heading(question)]
    if question.constraints:
        question, refutation, remarks = _easier(question, refutation)
        title += remarks
    kind, searched = refutation_kind(refutation), "lrat" not in refutation
    if "steps" in refutation:
        record(refutation, "the refutation", ["steps"], ["agent"])
    elif searched:
        # A tree or a Gram matrix is not made of clauses, so what it refutes is searched again.
        refutation = {"agent": refutation["agent"]} if "agent" in refutation else {}
    else:
        require_lrat_keys(refutation)
    if "agent" in refutation:
        whole(refutation["agent"], "the refutation's agent", 0, question.problem.agents - 1)
    comments = [*title, _meaning(refutation), *type_legend(question)]
    if searched and (choices := _as_choices(question, refutation.get("agent"))):
        formula, legend = choices
        if format == "dimacs":
            return formula.writer.dimacs(comments + legend)
        Backtracking(formula).refute()
        return formula.writer.lrat()
    if format == "lrat" and kind == GRAM and _terms(question) > _MAX_GRAM_TERMS:
        raise InputError("lrat: a Gram matrix of this size is beyond clauses; check it with verify")
    encoded = refutation_formula(*question.terms, refutation)
    if format == "dimacs":
        return dimacs(encoded, comments)
    lines = _solved(encoded, kind) if searched else refutation["lrat"]
    check_lrat(encoded.finished(), lines)
    return "".join(f"{line}\n" for line in lines)


def _easier(question: Question, refutation: dict[str, Any]) -> tuple[Question, Any, list[str]]:
    """Under constraints, the question that the proof is about, the proof, and what to say of that."""
    remarks = []
    if refutation.keys() == {"unconstrained"}:
        question, refutation = question.without_constraints(), refutation["unconstrained"]
        remarks = ["It does only if it has one without the constraints, which is the question below."]
    elif refutation.keys() == {"infeasible"}:
        question, refutation = question.without_values(), refutation["infeasible"]
        remarks = ["It does only if any allocation meets the constraints, which is the question below."]
    require(isinstance(refutation, dict), "the refutation is not an object")
    return question, refutation, remarks


def _terms(question: Question) -> int:
    return len(question.tests) * question.reduced.types


def _meaning(refutation: dict[str, Any]) -> str:
    if refutation.get("symmetries"):
        return f"{EXACT} It breaks symmetry: some renamings of a fair allocation are no solutions."
    if "weights" in refutation:
        kept = "a weighted sum of the conditions"
    elif "agent" in refutation:
        kept = f"the share bounds on agent {refutation['agent'] + 1}"
        kept += ", and the counts of some classes of types" if "classes" in refutation else ""
    else:
        return EXACT
    return f"The formula is satisfiable if it does. It keeps only {kept}."


def _as_choices(question: Question, agent: int | None) -> tuple[ChoiceFormula, list[str]] | None:
    """None if the search has too many options for a variable each."""
    problem = question.problem
    try:
        if agent is None:
            choices, legend = whole_bundles(BundleSearch(*question.terms, 0), problem.agents, problem.copies)
        else:
            bounds = [bound for bound in share_bounds(*question.terms) if bound.agent == agent]
            choices, legend = one_bundle(bounds, problem.copies)
        return ChoiceFormula(choices), legend
    except TooLarge:
        return None


def _solved(formula: Formula, kind: str) -> list[str]:
    outcome = call(partial(solve_with_proof, formula.finished(), 0, _MAX_CONFLICTS), Deadline.after(None))
    if outcome and outcome.true is not None:
        raise Rejected("the formula is satisfiable, so the certificate's proof is wrong")
    if not outcome or not outcome.proof:
        raise InputError(
            f"lrat: the certificate's {kind} cannot be written down as clauses, and the SAT solver found no "
            f"proof in {_MAX_CONFLICTS:,} conflicts; give the dimacs export to a solver of your own"
        )
    return outcome.proof
