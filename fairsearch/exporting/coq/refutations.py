"""A stored refutation as one that Coq checks: followed where Coq can, or else found again."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from fairsearch.exporting.coq.cuts import MAX_CASES, find_cuts
from fairsearch.exporting.coq.facts import Facts
from fairsearch.exporting.coq.steps import Refutation, derivation
from fairsearch.exporting.coq.terms import Definitions, integer, listed, vector
from fairsearch.exporting.coq.trees import first_cases, plan
from fairsearch.exporting.formulas import refutation_kind
from fairsearch.solving.question import Question
from fairsearch.solving.trees.prover import grow_tree
from fairsearch.verifier.bundles import BundleSearch, OutOfSteps
from fairsearch.verifier.problem import Problem, Row
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.symmetries import twins

_SHORT_SEARCH = 10_000
_SHORT_LRAT = 3_000  # Lines.
_MAX_SEARCH = 20_000_000


@dataclass(frozen=True)
class Check:
    """The last of the `checkers` has NAME_refutes, a test of a problem and this hint, and NAME_sound."""

    checkers: Sequence[str]
    hint: str
    definitions: Sequence[str]


def by_plan(tree: dict[str, Any], cases: list[tuple[int, Row]]) -> Check:
    definitions = Definitions("hint")
    return Check(["symmetry", "bundles", "trees"], plan(tree, cases, definitions), definitions.lines())


def by_search(problem: Problem) -> Check:
    """With no tree to follow, the supply bound counts all items, and asks that each type has takers."""
    types = range(len(problem.copies))
    supplies = [[1] * len(types), [-1] * len(types), *([-int(t == kind) for t in types] for kind in types)]
    return by_plan({"supplies": supplies, "symmetries": []}, [])


def by_cuts(cuts: Refutation) -> Check:
    definitions = Definitions("hint")
    return Check(["cuts"], derivation(cuts, definitions), definitions.lines())


def by_gram(problem: Problem, gram: dict[str, Any]) -> Check:
    """The rows, the diagonal and the squares all become weighted rows."""
    types, rows = range(len(problem.copies)), Definitions("hint")
    weighted = [
        *zip(gram["weights"], problem.rows),
        *((-weight, [int(t == kind) for t in types]) for kind, weight in enumerate(gram["diagonal"])),
        *((-1, square) for square in gram["squares"]),
    ]
    terms = [f"({integer(w)}, {rows.name('vector', vector(row))})" for w, row in weighted if w and any(row)]
    return Check(["gram"], listed(terms, ";\n  "), rows.lines())


def coq_refutation(question: Question, stored: dict[str, Any]) -> Check:
    facts = Facts(*question.terms)
    if "gram" in stored:
        if "agent" in stored:
            raise TooLarge("it follows a Gram matrix of all pairs, but not one of an agent's share bounds")
        return by_gram(facts.problem, stored["gram"])
    if stored.keys() == {"steps"}:
        tree = _grown(question) if stored["steps"] > _SHORT_SEARCH else None
        return (tree and _following(facts, tree)) or by_search(facts.problem)
    if "tree" in stored and (check := _following(facts, stored)):
        return check
    by_shares = "agent" in stored or "weights" in stored
    if not by_shares and len(stored.get("lrat", ())) > _SHORT_LRAT:
        tree = _grown(question)
        if tree and (check := _following(facts, tree)):
            return check
    if not by_shares and _searchable(facts):
        return by_search(facts.problem)
    if (cuts := find_cuts(facts, stored)) is not None:
        return by_cuts(cuts)
    if by_shares and _searchable(facts):
        return by_search(facts.problem)
    raise TooLarge(
        f"it cannot follow this {refutation_kind(stored)}, there are too many bundles to search, and "
        f"{MAX_CASES:,} cases of branch and bound on the share bounds do not refute the instance"
    )


def _grown(question: Question) -> dict[str, Any] | None:
    try:
        return grow_tree(question).refutation
    except TooLarge:
        return None


def _following(facts: Facts, tree: dict[str, Any]) -> Check | None:
    """None if the tree uses a rule that trees.v lacks: dealing, or a symmetry of groups or of two agents."""
    symmetries = [(s["agents"], s["types"]) for s in tree["symmetries"]]
    if tree["largest"] is not None or any(twins(facts.problem.agents, symmetries)):
        return None
    if symmetries and facts.problem.teammates:
        return None
    return by_plan(tree, first_cases(facts.problem, facts.c, facts.consensus, tree))


def _searchable(facts: Facts) -> bool:
    try:
        return BundleSearch(facts.problem, facts.c, facts.consensus, _MAX_SEARCH).run() is None
    except (TooLarge, OutOfSteps):
        return False
