"""Claims that an instance has an allocation that meets a text, or has none."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..budget import paid, spend
from ..instances import check_none, is_fair
from ..problem import Document, Problem
from ..reading import record, require
from .interpreter import Interpreter
from .joined import Joined, joined
from .program import Program, tokens
from .sweep import Sweep
from .terms import Truth, Value
from .words import World, spelled_out

if TYPE_CHECKING:
    from ..constraints import Constraints
    from ..model import Model
    from .linearising import Labels, Linearised

_VALUE_WORDS = {"V", "utility", "value"}


class Posed:
    """A text on an unknown allocation. `true` says when it holds, and `faults` when it has no value.

    Both also say that the allocation meets the constraints, which are by item.
    """

    def __init__(
        self,
        world: World,
        program: Program,
        sweep: Sweep | None = None,
        constraints: "Constraints | None" = None,
    ) -> None:
        self.run, self.kinds = Interpreter(world, sweep=sweep), world.kinds
        self.binder, self.allocation = self.run.words.unknown_allocation()
        self.true, self.faults = self.run.outcome(program, self.allocation)
        if constraints:
            every, met = self.run.terms.every, list(self._met(constraints))
            self.true = every([self.true, *met])
            self.faults = {complaint: every([test, *met]) for complaint, test in self.faults.items()}
        self.not_false = self.run.terms.some([self.true, *self.faults.values()])

    def _met(self, constraints: "Constraints") -> Iterator[Truth]:
        terms = self.run.terms

        def count(holder: int, item: int | None = None) -> Value:
            spend(30)
            copies = zip(paid(self.kinds, 2), self.allocation)
            return terms.combined((1, cases[holder][0]) for kind, cases in copies if item in (kind, None))

        for holder, item, least in constraints.given:
            yield terms.at_most(least, count(holder, item))
        for holder, item in constraints.denied:
            yield terms.at_most(count(holder, item), 0)
        for holder, (least, most) in enumerate(constraints.sizes):
            yield least == 0 or terms.at_most(least, count(holder))
            yield most >= len(self.kinds) or terms.at_most(count(holder), most)
            for x, y in constraints.apart:
                yield terms.some(terms.at_most(count(holder, item), int(x == y)) for item in (x, y))

    def linearised(self) -> tuple["Linearised", "Labels"]:
        """Its model has no solution if the text is false for every allocation. A's variables come first."""
        from .linearising import Linearised

        linearised = Linearised()
        labels = linearised.labels(self.binder, self.kinds)
        linearised.require(self.not_false, {self.binder: labels})
        return linearised, labels

    def join_envy(
        self, model: "Model", labels: "Labels", problem: Problem, c: int, type_of: Mapping[int, int]
    ) -> None:
        """Ask a model with these labels for an allocation that is also EF-c or EFX."""
        from ..model import allocation_model

        for holder, bundle in enumerate(allocation_model(problem, c, False, model).counts):
            sums = [[(-1, count)] for count in bundle]
            for kind, flags in zip(paid(self.kinds, 5), labels.forms):
                sums[type_of[kind]] += [(1, flag) for flag in flags[holder].weights]
            for terms in sums:
                model.equal(terms, 0)


def check_text(claim: Any, proof: Any, document: Document, constraints: "Constraints | None") -> str:
    """The statement, with every text that it rests on. The caller holds an allocation to the constraints."""
    record(claim, "the claim", ["kind", "notion", "texts"], ["constraints"])
    kind, texts = claim["kind"], claim["texts"]
    require(kind in ("exists", "none"), "the claim's kind is unknown")
    require(isinstance(texts, dict), "the claim's texts are not an object")
    require(all(type(text) is str for text in (claim["notion"], *texts.values())), "a notion is not text")
    program, words = Program(claim["notion"], texts), tokens(claim["notion"])
    require(program.texts.keys() == texts.keys(), "the claim has a text that its notion does not use")
    parts = joined(words)
    require(
        document.model != "asymmetric" or not needs_utilities(program, parts),
        "a text needs utilities, and the instance has only differences",
    )
    if kind == "exists":
        allocation = record(proof, "the proof", ["allocation"])["allocation"]
        require(_meets(document, program, parts, allocation), "the allocation does not meet the notion")
    else:
        refutation = record(proof, "the proof", ["refutation"])["refutation"]
        _check_none(document, program, parts, constraints, refutation)
    label = " ".join(words).replace("( ", "(").replace(" )", ")")
    lines = [f"{'a' if kind == 'exists' else 'no'} complete allocation that meets {label}."]
    for name, text in program.texts.items():
        whose = "the certificate's own text" if name.startswith("custom") else "the built-in text"
        lines += ["", f"{name} is {whose}:", *(f"  | {line}".rstrip() for line in text.rstrip().split("\n"))]
    return "\n".join(lines)


def rest_of(program: Program, parts: Joined) -> Program:
    return Program(" ".join(parts.rest), program.texts, program.titles)


def needs_utilities(program: Program, parts: Joined | None) -> bool:
    """False if it reads no value, but for a joined EF-c or EFX. Those depend on the differences alone."""
    if parts and not parts.needs_text:
        return False
    return not _VALUE_WORDS.isdisjoint((rest_of(program, parts) if parts else program).words)


def _meets(document: Document, program: Program, parts: Joined | None, allocation: Any) -> bool:
    counts = document.counts(allocation)
    if parts and not parts.needs_text:
        sizes = [sum(bundle) for bundle in counts]
        even = not parts.balanced or max(sizes) - min(sizes) <= 1
        return even and is_fair(document, parts.notion, parts.c, False, allocation)
    world = _world(document)
    holders = tuple(
        j
        for column in paid(zip(*counts), 3 * len(counts))
        for j, count in enumerate(column)
        for _ in range(count)
    )
    return Interpreter(world).holds(program, holders)


def _check_none(
    document: Document,
    program: Program,
    parts: Joined | None,
    constraints: "Constraints | None",
    refutation: Any,
) -> None:
    require(isinstance(refutation, dict), "the refutation is not an object")
    if "infeasible" in refutation and constraints:
        check_none(document, constraints, "ef", None, False, refutation)
    elif "envy" in refutation and parts:
        if parts.balanced:
            from ..constraints import balanced

            constraints = balanced(constraints, len(document.holders), sum(document.copies))
        inner = record(refutation, "the refutation", ["envy"])["envy"]
        check_none(document, constraints, parts.notion, parts.c, False, inner)
    elif "joined" in refutation and parts and parts.rest:
        posed = Posed(_world(document), rest_of(program, parts), constraints=constraints)
        linearised, labels = posed.linearised()
        problem = replace(document.problem, notion=parts.notion)
        posed.join_envy(linearised.model, labels, problem, parts.c, document.type_of)
        _check_clauses(linearised.model, record(refutation, "the refutation", ["joined"])["joined"])
    elif "lrat" in refutation:
        posed = Posed(_world(document), program, constraints=constraints)
        _check_clauses(posed.linearised()[0].model, record(refutation, "the refutation", ["lrat"])["lrat"])
    else:
        require(record(refutation, "the refutation", ["sweep"])["sweep"] is True, "the refutation is unknown")
        posed = Posed(_world(document), program, constraints=constraints)
        posed.run.sweep.require_feasible(posed.binder, posed.kinds, (posed.not_false,))
        found = posed.run.sweep.passing(posed.binder, posed.kinds, posed.not_false, {})
        require(found is None, "some allocation meets the notion, or gives it no value")


def _check_clauses(model: "Model", lines: Any) -> None:
    from ..cnf import encode
    from ..lrat import check_lrat

    check_lrat(encode(model)[0].finished(), lines)


def _world(document: Document) -> World:
    values = document.values
    if document.model == "asymmetric":  # Utilities that have these differences.
        values = [[[-value for value in paid(row, 2)] for row in table] for table in values]
    groups = document.groups or {agent: [agent] for agent in document.agents}
    home = {agent: holder for holder, members in enumerate(groups.values()) for agent in members}
    own, grouped = [home[agent] for agent in document.agents], document.groups is not None
    return spelled_out(values, own, document.copies, document.weights, document.impact, grouped)
