"""An instance's formula in the formats of outside solvers."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fairsearch.model.errors import InputError, brief
from fairsearch.solving.backends.sat import formula_of
from fairsearch.solving.question import Question
from fairsearch.verifier.cnf import Digits, Formula
from fairsearch.verifier.constraints import Constraints, in_words
from fairsearch.verifier.model import Model, allocation_model

EXACT = "The formula is satisfiable just when it does."
GRAM = "Gram matrix"
_KINDS = {"gram": GRAM, "tree": "proof tree", "steps": "search", "lrat": "LRAT proof"}


def refutation_kind(refutation: dict[str, Any]) -> str:
    """Its name, for a message."""
    if kind := next((name for key, name in _KINDS.items() if key in refutation), None):
        return kind
    raise InputError(f"cannot export a refutation with the keys {brief(', '.join(map(str, refutation)))}")


def instance_formula(question: Question, format: str) -> str:
    comments = [heading(question), EXACT, *type_legend(question)]
    if format == "opb":
        return _opb(allocation_model(*question.terms), comments)
    formula, counts = formula_of(question)
    sums = [[_spelled(count) for count in bundle] for bundle in counts]
    return dimacs(formula, [*comments, *_counts_legend(sums)])


def _spelled(number: Digits) -> str:
    return " + ".join(f"{place}*{bit}" for place, chain in number for bit in chain)


def heading(question: Question) -> str:
    reduced = question.reduced
    size = f"{'groups' if reduced.teammates else 'agents'}: {reduced.agents}, items: {sum(reduced.copies)}"
    fair = f"a complete {question.fairness} allocation{_within(question.constraints)}"
    return f"Question: does the instance ({size}) have {fair}?"


def _within(constraints: Constraints | None) -> str:
    if constraints is None:
        return ""
    under = f" under the constraints ({in_words(constraints.stated)})" if constraints.stated else ""
    return " with balanced sizes" * constraints.balanced + under


def type_legend(question: Question) -> Iterator[str]:
    if question.reduced.teammates:
        yield "An agent below is a group, in the instance's order."
    for kind, members in enumerate(question.reduced.members, 1):
        yield f"type {kind} is items {' '.join(str(x + 1) for x in members)}"


def comment_lines(comments: Iterable[str]) -> str:
    return "".join(f"c {comment}\n" for comment in comments)


def clause_lines(clauses: Sequence[Sequence[int]]) -> str:
    return "".join(f"{' '.join(map(str, clause))} 0\n" for clause in clauses)


def dimacs(formula: Formula, comments: Sequence[str]) -> str:
    clauses = formula.finished()
    return f"{comment_lines(comments)}p cnf {formula.variables} {len(clauses)}\n{clause_lines(clauses)}"


def _counts_legend(sums: Sequence[Sequence[str]]) -> Iterator[str]:
    for agent, bundle in enumerate(sums):
        for kind, spelled in enumerate(bundle):
            yield f"agent {agent + 1} holds of type {kind + 1}: {spelled or 0}"


def _opb(model: Model, legend: Sequence[str]) -> str:
    bits, count = [], 0
    for upper in model.uppers:
        bits.append([(1 << place, count + place + 1) for place in range(upper.bit_length())])
        count += upper.bit_length()
    ranges = [([(1, k)], upper) for k, upper in enumerate(model.uppers) if upper & (upper + 1)]
    constraints = []
    for terms, limit in ranges + model.inequalities:
        products = [f"{-coefficient * place:+} x{bit}" for coefficient, k in terms for place, bit in bits[k]]
        if products:
            constraints.append(f"{' '.join(products)} >= {-limit} ;")
        elif limit < 0:
            constraints.append("+1 x1 >= 2 ;")
    sums = [[" + ".join(f"{place}*x{bit}" for place, bit in bits[k]) for k in own] for own in model.counts]
    comments = [f"* {line}" for line in (*legend, *_counts_legend(sums))]
    header = f"* #variable= {max(count, 1)} #constraint= {len(constraints)}"
    return "\n".join([header, *comments, *constraints]) + "\n"
