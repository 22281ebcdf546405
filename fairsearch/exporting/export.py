"""Formulas and proofs for outside solvers and checkers."""

import re
from pathlib import Path
from typing import Any

from fairsearch.exporting.coq.source import coq_source
from fairsearch.exporting.formulas import instance_formula
from fairsearch.exporting.lrat.families import family_text
from fairsearch.exporting.lrat.refutations import refutation_text
from fairsearch.exporting.qdimacs import qdimacs
from fairsearch.exporting.questions import envy_question
from fairsearch.fairness.constraint_arguments import as_stated
from fairsearch.fairness.constraints import side_constraints
from fairsearch.formats.instances import load
from fairsearch.formats.sources import certificate_or_instance
from fairsearch.formats.text import located, suffix
from fairsearch.model.arguments import one_of
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.fairness import Fairness, is_fast
from fairsearch.proving.arguments import read_goal
from fairsearch.proving.goal import EnvyGoal
from fairsearch.runtime.files import PathLike, require_writable, write_atomically
from fairsearch.solving.question import Question
from fairsearch.verifier.reading import Rejected, read_fairness, record, require

_FORMATS = ("dimacs", "opb", "lrat", "qdimacs", "coq")
_BY_EXTENSION = {".v": "coq", **{f".{name}": name for name in _FORMATS}}
_PLAIN_EXTENSIONS = ("", ".cnf", ".txt")  # These get the default format.


def export(
    source: Any = None,
    format: str | None = None,
    *,
    c: int | None = None,
    consensus: bool = False,
    notion: str | None = None,
    domain: str | None = None,
    agents: int | None = None,
    items: int | None = None,
    max_value: int | None = None,
    out: PathLike | None = None,
    give: Any = None,
    deny: Any = None,
    apart: Any = None,
    capacity: Any = None,
) -> str:
    """A formula or a proof as text. A formula states its question in its first comment.

    Arguments:
        source: an instance or a certificate, or the path of one. `qdimacs` takes none.
        format: `dimacs`, `opb`, `lrat`, `qdimacs` or `coq`. By default the extension of `out` tells, which
            is `.v` for `coq`. With `.cnf`, `.txt` or none it is `dimacs`, and any other is refused.
        c: how many items may be removed: by default a certificate's own, or 1.
        consensus: every row must accept every pair of bundles. A certificate's own claim may say so too.
        notion: `ef`, `efx`, or `ef1`, `ef2` and so on: by default a certificate's own, or `ef`. For an
            instance, it may be joined by `and` to `balanced`.
        domain, agents, items, max_value: for `qdimacs`, the family to search.
        out: also write the text to this file.
        give, deny, apart, capacity: side constraints, as `solve` takes them, for `dimacs` and `opb` of an
            instance. A certificate has its own.

    For an instance, `dimacs` and `opb` are satisfiable just when it has a fair allocation. For a
    certificate, they ask the claim's own question, `dimacs` by the formula that its proof refutes, and
    `lrat` is a proof for that formula. `coq` is the claim as a theorem, with a proof that `coqc` checks.
    `qdimacs` is true just when a counterexample of that size exists.
    An export that cannot be made raises an `InputError` that says why.

    >>> export([[1], [2]], "opb").splitlines()[1]
    '* Question: does the instance (agents: 2, items: 1) have a complete EF-1 allocation?'
    """
    extension = suffix(out or "")
    if format is None and extension not in (*_BY_EXTENSION, *_PLAIN_EXTENSIONS):
        raise InputError(
            f"{out}: {extension} is no format of export: use {', '.join(_BY_EXTENSION)} or .cnf, "
            "or name the format"
        )
    default = _BY_EXTENSION.get(extension, "qdimacs" if source is None else "dimacs")
    format = one_of("format", default if format is None else format, _FORMATS)
    if isinstance(notion, str) and is_fast(notion) and notion not in ("ef", "efx"):
        notion, c = "ef", Fairness.checked(c, False, notion).c
    side = give, deny, apart, capacity
    asked = {"c": c, "consensus": bool(consensus) or None, "notion": notion}
    asked = {key: value for key, value in asked.items() if value is not None}
    if out is not None:
        require_writable(out)
    try:
        if format != "qdimacs" and source is not None and (domain, agents, items, max_value) == (None,) * 4:
            text = _from_source(certificate_or_instance(source), format, asked, side)
        elif format == "qdimacs" and source is None and domain is not None and items is not None:
            _refuse_constraints(side, "qdimacs is about a family of instances")
            goal = read_goal(domain, max_value, agents, _fairness(asked))
            assert isinstance(goal, EnvyGoal)
            text = qdimacs(goal, items)
        else:
            raise InputError(
                "export takes a domain, agents and items for qdimacs, and a file alone for any other format"
            )
    except Rejected as reason:
        raise InputError(f"cannot export: {reason}") from None
    if out is not None:
        write_atomically(out, text.encode())
        if format == "coq" and not re.fullmatch(r"[^\W\d][\w']*\.v", Path(out).name):
            warn(f"{out}: coqc takes only a name of letters, digits and _, such as claim.v")
    return text


def _fairness(settings: dict[str, Any]) -> Fairness:
    return Fairness.checked(settings.get("c", 1), settings.get("consensus"), settings.get("notion", "ef"))


def _refuse_constraints(side: tuple[Any, ...], cause: str) -> None:
    if any(argument is not None for argument in side):
        raise InputError(f"{cause}, so this export takes no give, deny, apart or capacity")


def _from_source(source: Any, format: str, asked: dict[str, Any], side: tuple[Any, ...]) -> str:
    if not isinstance(source, dict):
        if format in ("lrat", "coq"):
            raise InputError(f"{format}: give a certificate, such as solve --certificate writes")
        settings = asked.get("c"), asked.get("consensus"), asked.get("notion", "ef")
        return instance_formula(envy_question(source, *settings, side_constraints(source, *side)), format)
    _refuse_constraints(side, "a certificate has the constraints of its own claim")
    claim = source["claim"]
    require(isinstance(claim, dict), "the claim is not an object")
    if "texts" in claim:
        raise InputError(
            f"{format}: a certificate can be exported only for EF-c or EFX alone, "
            f"not the notion {brief(claim.get('notion'))}; check this certificate with verify"
        )
    changed = [key for key, value in asked.items() if ({"notion": "ef"} | claim).get(key) != value]
    if claim.get("kind") != "holds" and format != "coq":
        return _about_instance(source, format, asked, as_claimed=not changed and "c" not in asked)
    if changed:
        raise InputError(f"{changed[0]} differs from the claim's, and this export can state only the claim")
    return coq_source(source) if format == "coq" else family_text(source, format)


def _about_instance(certificate: dict[str, Any], format: str, asked: dict[str, Any], as_claimed: bool) -> str:
    claim, proof = certificate["claim"], certificate["proof"]
    kind = record(claim, "the claim", ["kind", "c", "consensus"], ["notion", "constraints"])["kind"]
    require(kind in ("exists", "none", "optimal"), "the claim's kind is unknown")
    require("instance" in certificate, "the certificate lacks 'instance'")
    if alone := claim["c"] is None and "constraints" in claim:  # The proof refutes the constraints alone.
        claim = claim | {"c": 0}
    read_fairness(claim)
    refutes = kind == "none" or (kind == "optimal" and claim["c"] > 0)
    own = claim | {"c": claim["c"] - (refutes and kind == "optimal")}
    if asked.get("notion") == "efx":
        del own["c"]
    with located("instance"):
        instance = load(certificate["instance"])
    constraints = as_stated(instance, claim["constraints"]) if "constraints" in claim else None
    question = Question.about(instance, _fairness(own | asked), constraints=constraints)
    if alone and as_claimed:  # With so large a c, every allocation is EF-c.
        question = question.at(sum(instance.copies))
    if format == "lrat" and not as_claimed:
        raise InputError(
            "lrat: the proof is for the claim's own question, so leave out c, consensus and notion"
        )
    if format == "lrat" and not refutes:
        raise InputError("lrat: this claim refutes nothing, as its proof is an allocation")
    if format == "opb" or not (as_claimed and refutes):
        return instance_formula(question, format)
    require(isinstance(proof, dict) and "refutation" in proof, "the proof lacks 'refutation'")
    return refutation_text(question, proof["refutation"], format)
