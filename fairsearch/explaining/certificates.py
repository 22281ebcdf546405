"""From a certificate that has passed the verifier to the paragraphs about its claim."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from fairsearch.display.words import plural
from fairsearch.explaining import allocations, outlines, prose
from fairsearch.explaining.prose import Argument, Paragraph
from fairsearch.explaining.refutations import refutation_told
from fairsearch.explaining.subject import Subject
from fairsearch.fairness.constraint_arguments import as_stated
from fairsearch.fairness.notion import claimed
from fairsearch.formats.instances import load
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.result import Certificate
from fairsearch.solving.question import Question
from fairsearch.verifier.constraints import Constraints, balanced, constrained
from fairsearch.verifier.problem import Document


def certificate_told(certificate: Certificate, statement: str, depth: int | None) -> Iterator[Argument]:
    """The better ones come later."""
    first, *texts = statement.expandtabs().split("\n\n")
    own = (line for text in texts if text.startswith("custom") for line in text.split("\n"))
    claim = [Paragraph("Claim.", prose.quoted(first))]
    claim += [Paragraph("", prose.quoted(line), 1, verbatim=True) for line in own]
    frame = Argument([*claim, _verdict(Argument([], left=10**6))])
    for argument in _proof(certificate, depth, frame):
        yield argument.between(claim, [_verdict(argument)])


def _verdict(argument: Argument) -> Paragraph:
    if argument.whole:
        opening = "But for that allocation, the" if argument.unlisted else "The"
        return Paragraph("", f"{opening} argument is complete, and the verifier has checked the claim.")
    left = f"{plural(argument.left, 'step')}" if argument.left else "the details"
    return Paragraph(
        "", f"This outline leaves {left} to the computer. The verifier has checked the whole proof."
    )


def _proof(certificate: Certificate, depth: int | None, frame: Argument) -> Iterator[Argument]:
    claim, proof = certificate["claim"], certificate["proof"]
    if claim["kind"] == "holds":
        yield outlines.of_family(claim, proof, depth)
        return
    instance = load(certificate["instance"])
    constraints = as_stated(instance, claim["constraints"]) if "constraints" in claim else None
    if "texts" in claim:
        yield from _of_text(certificate, instance, constraints, depth, frame)
        return
    fairness = Fairness.checked(claim["c"], claim["consensus"], claim.get("notion", "ef"))
    if "refutation" not in proof:
        yield allocations.fair_allocation(proof["allocation"], _as_asked(str(fairness), constraints))
        return
    shown = Argument([])
    if claim["kind"] == "optimal":
        reached, fairness = _as_asked(str(fairness), constraints), fairness.at(fairness.c - 1)
        shown = allocations.fair_allocation(proof["allocation"], reached, str(fairness))
    subject = _subject(certificate, instance, fairness, constraints)
    for argument in refutation_told(subject, proof["refutation"], depth, frame.between(shown.paragraphs)):
        yield replace(argument.between(shown.paragraphs), unlisted=shown.unlisted)


def _as_asked(fair: str, constraints: Constraints | None) -> str:
    return fair + " and meets the constraints" * bool(constraints)


def _of_text(
    certificate: Certificate,
    instance: Instance,
    constraints: Constraints | None,
    depth: int | None,
    frame: Argument,
) -> Iterator[Argument]:
    notion, proof = claimed(certificate["claim"]), certificate["proof"]
    refutation: dict[str, Any] = proof.get("refutation", {})
    if not refutation:
        fair = _as_asked("as the notion asks", constraints)
        yield allocations.meeting_allocation(instance, proof["allocation"], notion, fair)
    elif "infeasible" in refutation:
        yield from refutation_told(
            _subject(certificate, instance, Fairness(0), constraints), refutation, depth, frame
        )
    elif "envy" in refutation and (parts := notion._joined):
        fairness = Fairness.checked(parts.c, False, parts.notion)
        text = f"It is enough to rule out {fairness}"
        if parts.balanced:
            constraints = balanced(constraints, len(instance._holders), sum(instance.copies))
            text += ", with the constraint that each bundle's size is the mean, rounded up or down"
        remark, subject = [Paragraph("", f"{text}.")], _subject(certificate, instance, fairness, constraints)
        told = refutation_told(subject, refutation["envy"], depth, frame.between(remark))
        yield from (argument.between(remark) for argument in told)
    elif "sweep" in refutation:
        yield allocations.all_allocations(instance, notion, constraints, 0)
        yield allocations.all_allocations(instance, notion, constraints, depth)
    else:
        (lines,) = refutation.values()
        yield outlines.by_clauses(lines, "the notion" + ", and the constraints," * bool(constraints))


def _subject(
    certificate: Certificate, instance: Instance, fairness: Fairness, constraints: Constraints | None
) -> Subject:
    """The proof numbers the types as the verifier does, so the two must agree."""
    question, document = (
        Question.about(instance, fairness, constraints=constraints),
        Document(certificate["instance"]),
    )
    problem = constrained(document, constraints) if constraints else document.problem
    if replace(problem, notion=fairness.notion.name) != question.problem:
        raise RuntimeError("internal error: the verifier reads the instance differently")
    return Subject(instance, question)
