"""A search tree that is short enough to read, for a small instance."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from fairsearch.solving.question import Question
from fairsearch.solving.trees.prover import fits, packed_steps, tree_header
from fairsearch.verifier.trees import EMPTY, MAX_TYPES, SUPPLY, Tree

Choice = Callable[[list[int]], int]  # From each agent's options, the one to split on.

_MOST_OPTIONS = 600
_MOST_STEPS = 200
_MOST_SPLITS = 20_000


def short_tree(question: Question) -> dict[str, Any] | None:
    """The shortest that a bounded search finds, yet to be checked. None if that is not short."""
    reduced = question.reduced
    if reduced.types > MAX_TYPES or not fits(question, sum(reduced.copies), _MOST_OPTIONS):
        return None
    header = tree_header(question, None, symmetric=True)
    tree = Tree(*question.terms, header)
    steps = _Search(tree).closing([tree.first], _MOST_STEPS)
    return None if steps is None else {**header, "tree": [{"steps": packed_steps(steps)}]}


class _Search:
    """In each case it tries a few ways to choose the agents to split on, and keeps the shortest."""

    def __init__(self, tree: Tree) -> None:
        self._tree, self._splits = tree, 0
        # By state: its shortest proof, or a length within which it has none.
        self._known: dict[tuple[int, ...], bytes | int] = {}

    def closing(self, stack: list[int], most: int, held: frozenset[int] = frozenset()) -> bytes | None:
        """At most so many steps that close the top case. The agents in `held` have been split on."""
        key = (len(stack) == 1, stack[-1], *held)
        known = self._known.get(key, 0)
        if isinstance(known, bytes):
            return known if len(known) <= most else None
        if most <= known:
            return None
        best = self._at_once(stack[-1])
        for choice in () if best else self._choices(stack[-1], held):
            best = self._by(choice, stack, len(best) - 1 if best else most, held) or best
        self._known[key] = best or most
        return best

    def _at_once(self, table: int) -> bytes | None:
        if not all(self._tree.masks(table)):
            return bytes([EMPTY])
        closing = (k for k, supply in enumerate(self._tree.supplies) if not supply.narrow(table))
        return next((bytes([SUPPLY + k]) for k in closing), None)

    def _choices(self, table: int, held: frozenset[int]) -> Iterator[Choice]:
        """Always one agent, those with few options first; or always the one with the largest option."""
        masks = self._tree.masks(table)
        free = sorted(set(range(len(masks))) - held, key=lambda agent: (masks[agent].bit_count(), agent))
        yield from (partial(_highest, [agent]) for agent in free)
        if len(free) > 1:
            yield partial(_highest, sorted(free))

    def _by(self, choice: Choice, stack: list[int], most: int, held: frozenset[int]) -> bytes | None:
        steps, height = b"", len(stack)
        while len(steps) + 2 <= most and self._splits < _MOST_SPLITS:
            self._splits += 1
            agent = choice(self._tree.masks(stack[-1]))
            stack = self._tree.follow(stack, bytes([agent]))
            forced = len(stack) == height
            if (inner := self.closing(stack, most - len(steps) - 2 + forced, held | {agent})) is None:
                return None
            steps += bytes([agent]) + inner
            if forced:
                return steps
            stack = stack[:-1]
            if last := self._at_once(stack[-1]):
                return steps + last
        return None


def _highest(agents: list[int], masks: list[int]) -> int:
    return max(agents, key=lambda agent: masks[agent].bit_length())
