"""Claims that an instance has an allocation that meets a text, or has none."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..budget import paid
from ..problem import Document
from ..reading import record, require
from .interpreter import Interpreter
from .program import Program, tokens
from .sweep import Sweep
from .words import World, spelled_out

if TYPE_CHECKING:
    from ..model import Model


class Posed:
    """A text on an unknown allocation. `true` says when it holds, and `faults` when it has no value."""

    def __init__(self, world: World, program: Program, sweep: Sweep | None = None) -> None:
        self.run, self.kinds = Interpreter(world, sweep=sweep), world.kinds
        self.binder, self.allocation = self.run.words.unknown_allocation()
        self.true, self.faults = self.run.outcome(program, self.allocation)
        self.not_false = self.run.terms.some([self.true, *self.faults.values()])

    @cached_property
    def model(self) -> "Model":
        """It has no solution if the text is false for every allocation. The first variables are A's."""
        from .linearising import Linearised

        linearised = Linearised()
        linearised.require(self.not_false, {self.binder: linearised.labels(self.binder, self.kinds)})
        return linearised.model


def check_text(claim: Any, proof: Any, document: Document) -> str:
    """The statement, with every text that it rests on."""
    kind, texts = record(claim, "the claim", ["kind", "notion", "texts"])["kind"], claim["texts"]
    require(kind in ("exists", "none"), "the claim's kind is unknown")
    require(isinstance(texts, dict), "the claim's texts are not an object")
    require(all(type(text) is str for text in (claim["notion"], *texts.values())), "a notion is not text")
    program, world = Program(claim["notion"], texts), _world(document)
    require(program.texts.keys() == texts.keys(), "the claim has a text that its notion does not use")
    if kind == "exists":
        counts = document.counts(record(proof, "the proof", ["allocation"])["allocation"])
        holders = tuple(
            j
            for column in paid(zip(*counts), 3 * len(counts))
            for j, count in enumerate(column)
            for _ in range(count)
        )
        require(Interpreter(world).holds(program, holders), "the allocation does not meet the notion")
    else:
        _check_none(Posed(world, program), record(proof, "the proof", ["refutation"])["refutation"])
    label = " ".join(tokens(claim["notion"])).replace("( ", "(").replace(" )", ")")
    lines = [f"{'a' if kind == 'exists' else 'no'} complete allocation that meets {label}."]
    for name, text in program.texts.items():
        whose = "the certificate's own text" if name.startswith("custom") else "the built-in text"
        lines += ["", f"{name} is {whose}:", *(f"  | {line}".rstrip() for line in text.rstrip().split("\n"))]
    return "\n".join(lines)


def _check_none(posed: Posed, refutation: Any) -> None:
    if isinstance(refutation, dict) and "lrat" in refutation:
        from ..cnf import encode
        from ..lrat import check_lrat

        check_lrat(encode(posed.model)[0].finished(), record(refutation, "the refutation", ["lrat"])["lrat"])
        return
    require(record(refutation, "the refutation", ["sweep"])["sweep"] is True, "the refutation is unknown")
    posed.run.sweep.require_feasible(posed.binder, posed.kinds, (posed.not_false,))
    found = posed.run.sweep.passing(posed.binder, posed.kinds, posed.not_false, {})
    require(found is None, "some allocation meets the notion, or gives it no value")


def _world(document: Document) -> World:
    require(document.model != "asymmetric", "a text needs utilities, and the instance has only differences")
    groups = document.groups or {agent: [agent] for agent in document.agents}
    home = {agent: holder for holder, members in enumerate(groups.values()) for agent in members}
    own, grouped = [home[agent] for agent in document.agents], document.groups is not None
    return spelled_out(document.values, own, document.copies, document.weights, document.impact, grouped)
