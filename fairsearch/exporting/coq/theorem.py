"""The frame of an exported file: what a referee reads, then the proof in a module of its own."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from importlib.resources import files

from fairsearch.exporting.coq.terms import integer, listed, vector

# scripts/audit.sh knows the file's frame, the forms of statement, and every word that hints may use.
BOUNDARY = "(* The rest is the proof, which Coq checks. It need not be read. *)"
FOUNDATIONS = ("sums", "envy", "counts")


@dataclass(frozen=True)
class Theorem:
    """`data` and `claim` are the statement. `proof` may use the `checkers`, and ends in a lemma `checked`."""

    words: str
    data: Sequence[str]
    claim: str
    checkers: Sequence[str]
    proof: Sequence[str]

    def source(self) -> str:
        needed, others = _definitions("\n".join([*self.data, self.claim]))
        return "\n".join(
            [
                *needed,
                *self.data,
                textwrap.fill(f"(* The theorem. {self.words} *)", 110, subsequent_indent="   "),
                f"Definition claim : Prop :=\n  {self.claim}.\n",
                shipped("prelude"),
                BOUNDARY,
                "Module Checkers.\n",
                *others,
                *map(shipped, [*FOUNDATIONS, *self.checkers]),
                "(* Hints and computations for this claim. *)",
                *self.proof,
                "\nEnd Checkers.",
                "Theorem claim_is_true : claim. Proof. exact Checkers.checked. Qed.",
                "Print Assumptions claim_is_true.\n",
            ]
        )


def shipped(name: str) -> str:
    return (files("fairsearch.exporting.coq") / f"{name}.v").read_text("utf-8")


def _definitions(statement: str) -> tuple[list[str], list[str]]:
    """The paragraphs of definitions.v that a reader of this statement needs, and the others."""
    opening, *paragraphs = (f"{text.strip()}\n" for text in shipped("definitions").split("\n\n"))
    used = _words(statement)
    needed: list[str] = []
    others: list[str] = []
    for paragraph in reversed(paragraphs):
        if used.isdisjoint(re.findall(r"^(?:Definition|Record) (\w+)", paragraph, re.MULTILINE)):
            others.insert(0, paragraph)
        else:
            needed.insert(0, paragraph)
            used |= _words(paragraph)
    return [opening, *needed], others


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", re.sub(r"\(\*.*?\*\)", "", text, flags=re.DOTALL)))


def rule(c: int | None) -> str:
    """The checkers' name for EF-c or, without a c, for EFX."""
    return "None" if c is None else f"(Some {integer(c)}%N)"


def has_allocation(instance: str, notion: str, consensus: bool, groups: bool) -> str:
    """Says that the instance has a complete allocation that is fair by the notion, such as `EF 1`."""
    wrappers = ["consensus"] * consensus + ["among groups"] * groups
    for wrapper in wrappers:
        notion = f"{wrapper} ({notion})" if " " in notion else f"{wrapper} {notion}"
    complete = "complete_among groups" if groups else "complete"
    return f"exists A, {complete} {instance} A /\\ {notion} {instance} A"


def in_words(c: int | None, consensus: bool) -> str:
    return f"{'consensus ' if consensus else ''}{'EFX' if c is None else f'EF-{integer(c)}'}"


def groups_line(groups: Iterable[Iterable[int]]) -> str:
    return f"Definition groups : list (list nat) := {listed(map(vector, groups))}."


def computed(name: str, test: str) -> str:
    """A lemma that the kernel evaluates once, at Qed."""
    return f"Lemma {name} : {test} = true. Proof. vm_cast_no_check (eq_refl true). Qed."
