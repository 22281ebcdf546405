"""Refuting a question through share bounds."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fairsearch.solving.backends.cadical import SatAnswer, solve_with_proof
from fairsearch.solving.farkas import contradiction
from fairsearch.solving.gram import refute_share
from fairsearch.solving.question import Question, Verdict
from fairsearch.verifier.budget import Budget, prover_steps, spending
from fairsearch.verifier.bundles import MAX_STEPS
from fairsearch.verifier.model import allocation_model
from fairsearch.verifier.reading import TooLarge
from fairsearch.verifier.refutations import refutation_formula
from fairsearch.verifier.shares import ShareBound, share_bounds
from fairsearch.verifier.single import MAX_SIZE, search_bundle, size_limit

Relaxation = dict[str, Any]  # Named in a refutation's own keys.

_MAX_LEVELS = 3
_FEW_CONFLICTS, _SOME_CONFLICTS, _MANY_CONFLICTS = 2_000, 20_000, 1_000_000
_SHORT_SEARCH = 1_000_000
_SOON_LISTED, _MAX_LISTED = 10**8, MAX_STEPS  # Bundles, before pruning.
_SOON_ENCODED = 20_000  # Bounds times items.


def refute(question: Question) -> Verdict | None:
    """Try relaxations that rest on the bounds, briefly at first, so that no hard one hides an easy one."""
    bounds = share_bounds(*question.terms)
    squeezed = _squeezed(question, bounds)
    undecided: list[Relaxation] = []
    with suppress(TooLarge):
        for own in squeezed:
            if _slow_to_encode(question, own) and (verdict := refute_share(question, own)):
                return verdict
        for scope in _relaxations(question, bounds, squeezed):
            own = [bound for bound in bounds if scope == {"agent": bound.agent}]
            bundles = _bundle_count(own, question.reduced.types)
            if bundles > _SOON_LISTED:
                outcome = _attempt(question, scope, _FEW_CONFLICTS)
                if outcome.proof:
                    return Verdict("shares", refutation={**scope, "lrat": outcome.proof})
                if outcome.true is not None:
                    continue
                if not _slow_to_encode(question, own) and (verdict := refute_share(question, own)):
                    return verdict
            if bundles > _MAX_LISTED:
                undecided.append(scope)
                continue
            with spending(Budget(math.inf)) as work:
                met, steps = search_bundle(own, question.reduced.copies, MAX_STEPS)
            if not met and work.spent > prover_steps():  # The verifier would refuse to repeat the search.
                return Verdict("shares")
            if not met:
                # LRAT is the better proof, as outside checkers take it too, but only a short one is worth it.
                proof = _attempt(question, scope, _SOME_CONFLICTS).proof if steps <= _SHORT_SEARCH else None
                return Verdict("shares", refutation=scope | ({"lrat": proof} if proof else {"steps": steps}))
    for scope in undecided:
        if proof := _attempt(question, scope, _MANY_CONFLICTS).proof:
            return Verdict("shares", refutation={**scope, "lrat": proof})
    return None


def _bundle_count(bounds: list[ShareBound], types: int) -> float:
    size = size_limit(bounds)
    return math.inf if size is None or size > MAX_SIZE else math.comb(types + size, size)


def _attempt(question: Question, scope: Relaxation, conflicts: int) -> SatAnswer:
    formula = refutation_formula(*question.terms, scope)
    return solve_with_proof(formula.finished(), question.seed, conflicts)


def _slow_to_encode(question: Question, own: list[ShareBound]) -> bool:
    """Whether to try the Gram matrix before a formula, whose proof other checkers would take too."""
    many = _bundle_count(own, question.reduced.types) > _SOON_LISTED
    return many and len(own) * sum(question.reduced.copies) > _SOON_ENCODED


def _squeezed(question: Question, bounds: list[ShareBound]) -> list[list[ShareBound]]:
    """The bounds of each agent who may be left with no bundle, the likeliest first."""
    by_agent = defaultdict(list)
    for bound in bounds:
        by_agent[bound.agent].append(bound)
    # Agents under the same bounds need one try between them.
    distinct = {frozenset((b.row, b.sign, b.limit) for b in own): own for own in reversed(by_agent.values())}
    return sorted(
        filter(_may_clash, distinct.values()),
        key=lambda own: (
            min(_bundle_count(own, question.reduced.types), _MAX_LISTED + 1),
            -len(own),
            sum(bound.distances for bound in own),
        ),
    )


def _relaxations(
    question: Question, bounds: list[ShareBound], squeezed: list[list[ShareBound]]
) -> Iterator[Relaxation]:
    for own in squeezed:
        yield {"agent": own[0].agent}
    # Equal fractional shares meet every other inequality, so only a bound that cuts them off can help here.
    if any(_cuts_equal_shares(question, bound) for bound in bounds):
        weights = contradiction(allocation_model(*question.terms))
        if weights:
            yield {"weights": weights}
    # A weighted row says more than its share bound does. Counting its few levels in every bundle keeps that.
    for own in squeezed:
        for row in dict.fromkeys(bound.row for bound in own if max(map(abs, bound.row)) > 1):
            levels = dict.fromkeys(row)
            if len(levels) <= _MAX_LEVELS < min(len(row), len(own)):
                classes = [[kind for kind, value in enumerate(row) if value == level] for level in levels]
                yield {"agent": own[0].agent, "classes": classes}


def _may_clash(bounds: list[ShareBound]) -> bool:
    """False where taking every type that some bound asks for is sure to meet them all."""
    slopes = [[bound.sign * value for value in bound.row] for bound in bounds]
    return any(min(column) < 0 < max(column) for column in zip(*slopes))


def _cuts_equal_shares(question: Question, bound: ShareBound) -> bool:
    total = sum(value * copies for value, copies in zip(bound.row, question.reduced.copies))
    return bound.sign * total > bound.limit * question.reduced.agents
