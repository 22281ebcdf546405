"""The SAT back end, on the verifier's own formulas. Its "none" comes with a checked LRAT proof."""

from typing import Any

from fairsearch.solving.backends.cadical import SatAnswer, solve_with_proof
from fairsearch.solving.backends.levels import suits_levels, symmetries_to_break
from fairsearch.solving.question import Backend, Question, Verdict
from fairsearch.verifier.cnf import Digits, Formula, encode
from fairsearch.verifier.leaders import break_symmetries
from fairsearch.verifier.levels import LevelFormula
from fairsearch.verifier.model import allocation_model

_SOON_ENCODED = 20_000  # Comparisons times items.
_PLAIN_CONFLICTS = 3_000


def decide(question: Question, conflicts: int | None = None) -> Verdict | None:
    """With `conflicts` it is a brief attempt, which passes over a formula that is slow even to write."""
    if conflicts is not None and len(question.tests) * sum(question.reduced.copies) > _SOON_ENCODED:
        return None
    if conflicts is None and suits_levels(*question.terms):
        return _by_levels(question)
    formula, counts = _by_inequalities(question)
    return _verdict(question, solve_with_proof(formula.finished(), question.seed, conflicts), counts, {})


def formula_of(question: Question) -> tuple[Formula, list[list[Digits]]]:
    """The better of the two formulas, with no symmetry broken, and how it spells `counts[agent][type]`."""
    if not suits_levels(*question.terms):
        return _by_inequalities(question)
    levels = LevelFormula(*question.terms)
    return levels.formula, _counts_of(levels)


def _by_inequalities(question: Question) -> tuple[Formula, list[list[Digits]]]:
    model = allocation_model(*question.terms)
    formula, numbers = encode(model)
    return formula, [[numbers[k] for k in bundle] for bundle in model.counts]


def _counts_of(levels: LevelFormula) -> list[list[Digits]]:
    return [[[(1, list(count.chain))] for count in bundle] for bundle in levels.counts]


def _by_levels(question: Question) -> Verdict | None:
    """Symmetry is broken only if a first try fails, since a proof without it leaves less to trust."""
    levels = LevelFormula(*question.terms)
    counts = _counts_of(levels)
    keys: dict[str, Any] = {"formula": "levels"}
    if symmetries := symmetries_to_break(question):
        outcome = solve_with_proof(levels.formula.finished(), question.seed, _PLAIN_CONFLICTS)
        if verdict := _verdict(question, outcome, counts, keys):
            return verdict
        break_symmetries(levels, symmetries)
        keys["symmetries"] = symmetries
    return _verdict(question, solve_with_proof(levels.formula.finished(), question.seed), counts, keys)


def _verdict(
    question: Question, outcome: SatAnswer, counts: list[list[Digits]], keys: dict[str, Any]
) -> Verdict | None:
    """The `keys` tell the verifier which formula was solved."""
    if outcome.true is None:
        return Verdict("sat", refutation={**keys, "lrat": outcome.proof}) if outcome.proof else None
    held = [[outcome.value(count) for count in bundle] for bundle in counts]
    return Verdict("sat", question.reduced.counts(held))


BACKEND = Backend(decide, lambda question: None, uses_shares=True, any_notion=True, any_constraints=True)
