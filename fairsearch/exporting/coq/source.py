"""A certificate's claim as one file that Coq checks with its own library alone."""

import math
from collections.abc import Collection, Iterator
from typing import Any

from fairsearch.exporting.coq.counting import coq_work, counting_theorem
from fairsearch.exporting.coq.families import family_theorem
from fairsearch.exporting.coq.instances import instance_theorem
from fairsearch.exporting.coq.refutations import coq_refutation
from fairsearch.exporting.coq.theorem import Theorem
from fairsearch.formats.instances import load
from fairsearch.model.domains import Domain
from fairsearch.model.errors import InputError, brief
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.proving.goal import EnvyGoal
from fairsearch.proving.method import Task
from fairsearch.proving.methods.counting.method import METHOD as COUNTING
from fairsearch.proving.methods.irreducible.multisets import settle_level
from fairsearch.runtime.campaigns.campaign import Resources
from fairsearch.solving.question import Question
from fairsearch.verifier.certificate import check_certificate
from fairsearch.verifier.claims import read_family
from fairsearch.verifier.family import Family
from fairsearch.verifier.problem import Document
from fairsearch.verifier.reading import Rejected, TooLarge

_CLAIM_KEYS = ("kind", "c", "consensus")
_FAMILY_KEYS = ("domain", "agents", "items", "max_value", "groups")
_INSTANCE_KEYS = ("version", "model", "values", "agents", "items", "copies", "groups", "weights", "impact")
_MAX_COLUMNS = 10_000  # Coq reads a list by recursion, on a small stack.
_MAX_DIFFERENCES = 5_000_000
_MAX_MULTISETS = 3_000_000
_FEW_TYPES = 1_000
_COUNTING_SECONDS = 600
_COUNTING_PER_HOUR = 4 * 10**10  # Measured on four binary agents with nine items.
_MAX_COUNTING = 3 * _COUNTING_PER_HOUR


def coq_source(certificate: dict[str, Any]) -> str:
    """The Coq file for a certificate. Raises `InputError` if the certificate is invalid, or out of reach.

    Coq gets hints, from the stored proof or found here, and trusts none of them.

    >>> claim, proof = {"kind": "exists", "c": 1, "consensus": False}, {"allocation": {"a1": {"x1": 1}}}
    >>> instance = {"model": "standard", "values": [[1], [2]]}
    >>> coq_source({"version": 1, "claim": claim, "proof": proof, "instance": instance}).splitlines()[-1]
    'Print Assumptions claim_is_true.'
    """
    return coq_theorem(certificate).source()


def coq_theorem(certificate: dict[str, Any]) -> Theorem:
    holds = isinstance(claim := certificate.get("claim"), dict) and claim.get("kind") == "holds"
    _refuse_unknown(claim, "claim", (*_CLAIM_KEYS, *(_FAMILY_KEYS if holds else ["notion"])))
    _refuse_unknown(certificate.get("instance"), "instance", _INSTANCE_KEYS)
    try:
        check_certificate(certificate)
        if holds:
            return _about_family(certificate["claim"], certificate["proof"])
        return _about_instance(certificate["claim"], certificate["proof"], certificate["instance"])
    except TooLarge as reason:
        raise InputError(f"cannot export to Coq: {reason}") from None
    except Rejected as reason:
        raise InputError(f"the certificate is not valid: {reason}") from None


def _refuse_unknown(record: Any, what: str, known: Collection[str]) -> None:
    """A key that the theorem left out would make it a theorem about something else."""
    for key in record if isinstance(record, dict) else ():
        if key not in known:
            raise InputError(f"cannot export to Coq: its definitions do not cover the {what}'s {brief(key)}")


def _about_instance(claim: dict[str, Any], proof: dict[str, Any], instance: Any) -> Theorem:
    document = Document(instance)
    kind, c, consensus = (claim[key] for key in _CLAIM_KEYS)
    if (notion := claim.get("notion", "ef")) not in ("ef", "efx"):
        raise TooLarge(f"its definitions do not cover the notion {brief(notion)}")
    columns = len(document.copies)
    if columns > _MAX_COLUMNS or len(document.values) ** 2 * columns > _MAX_DIFFERENCES:
        raise TooLarge(
            f"the table may have {_MAX_COLUMNS:,} columns, and {_MAX_DIFFERENCES:,} for all pairs of agents"
        )
    bundles = None if kind == "none" else document.bundles(proof["allocation"])
    check = None
    if kind == "none" or (kind == "optimal" and c):
        fairness = Fairness.checked(c - (kind == "optimal"), consensus, notion)
        check = coq_refutation(Question(reduce(load(instance)), fairness), proof["refutation"])
    return instance_theorem(document, kind, None if notion == "efx" else c, consensus, bundles, check)


def _about_family(claim: dict[str, Any], proof: dict[str, Any]) -> Theorem:
    family, items, _ = read_family(claim)
    if items is None:
        if "levels" not in proof:
            raise TooLarge(f"it cannot follow a proof by {brief(next(iter(proof)))} for any number of items")
        return family_theorem(family, items, proof["levels"])
    types = (family.max_value - family.lowest + 1) ** len(family.rows)
    # With few types and unit differences, most multisets are reducible, however many items they have.
    reducible = family.max_value == 1 and types <= _FEW_TYPES and not (family.consensus or family.groups)
    if not family.real and (reducible or math.comb(types + items, items) <= _MAX_MULTISETS):
        return family_theorem(family, items, list(_levels(family, items)) if reducible else [])
    if family.consensus or family.groups or not family.domain.endswith("no-chores"):
        why = "real values" if family.real else f"{brief(types)} types of item, too many to list {items} of"
        raise TooLarge(f"the domain has {why}, and Coq counts only without chores, groups and consensus")
    steps = proof["counting"] if "counting" in proof else _count(family, items)
    if (work := coq_work(family, items, steps)) > _MAX_COUNTING:
        hours = work // _COUNTING_PER_HOUR
        raise TooLarge(
            f"the counting proof has {len(steps):,} steps, which would take Coq some {hours} hours"
        )
    return counting_theorem(family, items, steps)


def _levels(family: Family, items: int) -> Iterator[str]:
    """The first levels of a proof for any number of items."""
    kept = ""
    for size in range(1, items + 1):
        level = settle_level(family, family.domain == "additive", size, kept)
        if "words" in level:
            yield level["words"]
        if not (kept := level.get("kept", "")):
            return


def _count(family: Family, items: int) -> list[dict[str, Any]]:
    """A counting proof of a claim that has a proof of another kind."""
    top = None if family.domain.startswith("binary") else family.max_value
    goal = EnvyGoal(Domain.named(family.domain, top), family.agents, Fairness(family.c), max_items=items)
    resources = Resources.checked(_COUNTING_SECONDS, None, None, 1, None)
    outcome = COUNTING.run(Task(goal, resources, seed=0, certify=True))
    if outcome.certificate is None:
        raise TooLarge(
            f"Coq needs a counting proof, and there is none: {outcome.reason or 'a ranking fails'}"
        )
    return outcome.certificate["proof"]["counting"]
