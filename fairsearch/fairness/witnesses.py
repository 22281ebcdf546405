"""For whom an allocation fails a text, and why: the values of the loops' variables that make it false."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from fairsearch.fairness.notion import Notion, as_input_errors
from fairsearch.fairness.worlds import counts_of, holders_of, world_of
from fairsearch.model.allocation import named
from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import to_json
from fairsearch.verifier.notions.elements import Element, Need, listed
from fairsearch.verifier.notions.interpreter import Interpreter, Scope
from fairsearch.verifier.notions.kinds import AGENT, ALLOCATION, HOLDER, ITEM, MANY, TRUTH, Node
from fairsearch.verifier.notions.sweep import Sweep
from fairsearch.verifier.notions.words import cases
from fairsearch.verifier.reading import TooLarge

Bound = tuple[tuple[str, str, Any], ...]  # Each variable's name, kind and value.


@dataclass(frozen=True)
class Failure:
    """One way in which an allocation fails a notion, at the `place` in its text.

    `witness` has the loops' variables there, by name. `agent` is the first of them that is an agent or a
    holder, and `towards` the second. `comparison` has the two numbers compared, if it comes down to those.
    """

    agent: str | None
    towards: str | None
    witness: dict[str, Any]
    place: str
    comparison: str | None


def failures_of(instance: Instance, notion: Notion, counts: Array, sweep: Sweep) -> tuple[Failure, ...]:
    """None at all if the allocation meets the notion."""
    run = Interpreter(world_of(instance, notion), sweep=sweep)
    holders, root = holders_of(counts), notion.program.root
    with as_input_errors():
        if run.holds(notion.program, holders):
            return ()
    found: list[Failure] = []
    run.terms.budget.spent = 0
    with suppress(TooLarge, RecursionError):  # The verdict stands, even if the list is cut short.
        found += _Witnesses(instance, run).failures(root, holders)
    return tuple(found) or (Failure(None, None, {}, root.place, None),)


class _Witnesses:
    def __init__(self, instance: Instance, run: Interpreter) -> None:
        self._instance, self._run = instance, run

    def failures(self, root: Node, holders: tuple[int, ...]) -> Iterator[Failure]:
        """One for each agent, or pair of them, for whom the false text fails."""
        for bound, node, comparison in self._reasons(root, {"A": holders}, False, ()):
            shown = [
                (name, kind, self._shown(kind, value)) for name, kind, value in bound if not name.isdigit()
            ]
            parties = [value for _, kind, value in shown if kind in (AGENT, HOLDER)] + [None, None]
            yield Failure(
                parties[0], parties[1], {name: value for name, _, value in shown}, node.place, comparison
            )

    def _value(self, node: Node, scope: Scope) -> Any:
        value, faults = self._run.attempt(node, scope)
        return None if faults else value

    def _reasons(
        self, node: Node, scope: Scope, outcome: bool, bound: Bound
    ) -> Iterator[tuple[Bound, Node, str | None]]:
        """Follows the parts that settle the outcome each by itself, and stops where all parts are needed."""
        if node.op == "not":
            yield from self._reasons(node.args[0], scope, not outcome, bound)
        elif node.op == "call" and node.kind == TRUTH:
            inner = dict(zip(node.data[0], (self._value(arg, scope) for arg in node.args)))
            yield from self._reasons(node.data[1], inner, outcome, bound)
        elif node.op == "if" and node.kind == TRUTH:
            yield from self._reasons(
                node.args[1 if self._value(node.args[0], scope) else 2], scope, outcome, bound
            )
        elif node.op == ("any" if outcome else "all") and node.args[0].op in ("list", "for"):
            yield from self._among(node.args[0], scope, outcome, bound)
        elif node.op == "any" and node.args[0].op == "list" and not (outcome or bound):
            for part in node.args[0].args:  # Of whole notions joined by `or`, each fails for someone.
                yield from self._reasons(part, scope, outcome, bound)
        elif node.op == "<=":
            low, high = (self._value(arg, scope) for arg in node.args)
            yield bound, node, f"{low} <= {high}" if outcome else f"{high} < {low}"
        else:
            yield bound, node, None

    def _among(
        self, node: Node, scope: Scope, outcome: bool, bound: Bound
    ) -> Iterator[tuple[Bound, Node, str | None]]:
        parties = sum(kind in (AGENT, HOLDER) for _, kind, _ in bound)
        if node.op == "list":
            for part in node.args:
                if self._value(part, scope) is outcome:
                    yield from self._reasons(part, scope, outcome, bound)
                    if bound:
                        return
            return
        kind = node.args[0].kind.removeprefix(MANY)
        collection = self._value(node.args[0], scope)
        for element in collection(Need.PRESENT) if collection else ():
            for value in self._settling(node, scope, element, kind, outcome):
                inner = {**scope, node.data: value}
                reasons = self._among(node.args[2], inner, outcome, (*bound, (node.data, kind, value)))
                if kind in (AGENT, HOLDER) and parties < 2:
                    yield from reasons
                elif reason := next(reasons, None):
                    yield reason
                    return

    def _settling(
        self, loop: Node, scope: Scope, element: Element, kind: str, outcome: bool
    ) -> Iterator[Any]:
        """The element if it gives the outcome or, if it stands for many, one of those that does."""
        run, terms = self._run, self._run.terms
        if element.test is False:
            return
        inner = {**scope, loop.data: element.value}
        settled = Node("any" if outcome else "all", TRUTH, loop.place, (loop.args[2],))
        tests: list[Any] = [element.test]
        for node, wanted in ((loop.args[1], True), (settled, outcome)):
            if terms.every(tests) is not False:
                value, faults = run.attempt(node, inner)
                tests += [
                    value if wanted else terms.negation(value),
                    terms.negation(terms.some(faults.values())),
                ]
        test = terms.every(tests)
        fixed: dict[Any, Any] = {}
        for place, binder in enumerate(element.binders):
            if test is False:
                return
            rest: Any = test
            for later in reversed(element.binders[place:]):
                rest = terms.make("exists", (rest,), (later, run.quantifiers.classes(later, rest)))
            if (witness := run.sweep.decided(rest, fixed)[1]) is None:
                return
            fixed[binder] = witness
        if test is not False:
            yield self._fixed(element.value, kind, fixed) if fixed else element.value

    def _fixed(self, value: Any, kind: str, fixed: Any) -> Any:
        def number(term: Any) -> Any:
            return self._run.sweep.value(term, fixed)

        if kind == ALLOCATION:
            return tuple(self._fixed(holder, HOLDER, fixed) for holder in value)
        if kind.startswith(MANY):
            kept = [e.value for e in value(Need.WRITTEN) if number(e.test)]
            return listed(self._fixed(each, kind.removeprefix(MANY), fixed) for each in kept)
        if kind in (AGENT, HOLDER, ITEM):
            return next(party for test, party in cases(value) if number(test))
        return bool(number(value)) if kind == TRUTH else number(value)

    def _shown(self, kind: str, value: Any) -> Any:
        instance = self._instance
        if kind.startswith(MANY):
            return [self._shown(kind.removeprefix(MANY), e.value) for e in value(Need.WRITTEN) if e.test]
        if kind == ALLOCATION:
            return named(instance, counts_of(instance, value))
        if kind == ITEM:
            return instance.items[self._run.words.world.kinds[value]]
        if kind in (AGENT, HOLDER):
            return (instance.agents if kind == AGENT else instance._holders)[value]
        return value if kind == TRUTH else to_json(value)
