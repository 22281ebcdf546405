"""From settled bounds to a certificate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fairsearch.model.errors import inform
from fairsearch.model.instance import Instance
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Overdue
from fairsearch.runtime.workers import stream
from fairsearch.solving.backends import sat
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.question import Question, Verdict
from fairsearch.verifier.problem import Document
from fairsearch.verifier.reading import TooLarge

_MAX_CERTIFIED_VALUES = 50_000_000  # A certificate spells out every value, even of a sparse instance.
_VALUES_PER_SECOND = 3_000_000
_SHORT_SEARCH = 2_000
_LRAT_CONFLICTS = 2_000
_SMALL_MODEL = 200  # Values. Past that, a formula takes longer to write than the search to run.


def spelled_out(instance: Instance, deadline: Deadline) -> dict[str, Any] | None:
    """The instance as a certificate holds it, unless it is too large for that or for the time left."""
    size = instance._tables.size
    if size <= min(_MAX_CERTIFIED_VALUES, max(1, deadline.left) * _VALUES_PER_SECOND):
        with suppress(Overdue):
            return instance.to_dict()
        return None
    limit = (
        f"the limit of {_MAX_CERTIFIED_VALUES:,}" if size > _MAX_CERTIFIED_VALUES else "the time left allows"
    )
    inform(f"a certificate lists every value, zeros too, and this instance's {size:,} are more than {limit}")
    return None


def checked_refutation(
    question: Question, document: dict[str, Any], refuted: Verdict, deadline: Deadline
) -> Verdict | None:
    """The best proof of what a back end has refuted, or None if there is none within the limits."""
    proofs = list(stream(partial(_proofs, question, document, refuted), deadline))
    if any(verdict.counts is not None for verdict in proofs):
        raise RuntimeError(f"internal error: {refuted.by} refuted a c that an allocation reaches")
    return proofs[-1] if proofs else None


def _proofs(question: Question, document: dict[str, Any], refuted: Verdict) -> Iterator[Verdict]:
    """Refutations for a certificate, the better ones later. LRAT is best, as outside checkers take it too."""
    if replace(Document(document).problem, notion=question.problem.notion) != question.problem:
        raise RuntimeError("internal error: the verifier reads the instance differently")
    known = refuted if refuted.refutation else bundles.certify(question, refuted.by)
    if known:
        yield known
    steps = known.refutation.get("steps") if known and known.refutation and known.by == "bundles" else None
    small = steps is not None and steps <= _SHORT_SEARCH and question.reduced.rows.size <= _SMALL_MODEL
    if not known or small:
        with suppress(TooLarge):
            if verdict := sat.decide(question, _LRAT_CONFLICTS if known else None):
                yield verdict
