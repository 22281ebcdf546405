"""A search tree as nested cases. Every state in it comes from the verifier's own `follow`."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from fairsearch.verifier.trees import EMPTY, Tree

_LONGEST_STRIDE = 2**14


class Forced(NamedTuple):
    """The agent has one option left in the `table`, and takes it."""

    table: int
    agent: int
    bundle: int


class Deduced(NamedTuple):
    """A step that is no split. It leaves `after`, or None if it closes the case."""

    table: int
    step: int
    after: int | None


@dataclass(frozen=True)
class Case:
    """The agent holds the bundle. Once that is refuted, the outer case loses the table `removed`.

    `events` is None if the case has not been gone into. `steps` counts those within it.
    """

    agent: int
    bundle: int
    removed: int
    steps: int
    events: "list[Event] | None"


Event = Case | Forced | Deduced


def members(mask: int) -> Iterator[int]:
    return (place for place, bit in enumerate(reversed(f"{mask:b}")) if bit == "1")


def replay(tree: Tree, steps: bytes, depth: int) -> list[Event] | None:
    """The events of the outermost case, or None if it has cases and the depth is 0."""
    return _Replay(tree, steps).events(depth)


class _Replay:
    def __init__(self, tree: Tree, steps: bytes) -> None:
        self._tree, self._steps = tree, steps
        self._stack, self._done = [tree.first], 0

    def _after(self, count: int) -> list[int]:
        return self._tree.follow(self._stack, self._steps[self._done : self._done + count])

    def events(self, depth: int) -> list[Event] | None:
        """Those of the top case. It stops short, with None, at a split that would pass the depth."""
        events: list[Event] = []
        height = len(self._stack)
        while len(self._stack) == height:
            table, step = self._stack[-1], self._steps[self._done]
            self._stack, self._done = self._after(1), self._done + 1
            if step >= EMPTY:
                events.append(Deduced(table, step, self._stack[-1] if len(self._stack) == height else None))
                continue
            bundle = self._tree.masks(table)[step].bit_length() - 1
            if len(self._stack) == height:
                events.append(Forced(table, step, bundle))
            elif not depth:
                return None
            else:
                waiting, start = self._stack[:height], self._done
                inner = self.events(depth - 1)
                self._skip_to(waiting)
                events.append(Case(step, bundle, table & ~waiting[-1], self._done - start, inner))
        return events

    def _skip_to(self, waiting: list[int]) -> None:
        """Until the stack is just the waiting cases. Once past that, it never has them below it again."""
        stride, growing = 1, True
        while len(self._stack) > len(waiting):
            stack = self._after(stride)
            if stride == 1 or (len(stack) > len(waiting) and stack[: len(waiting)] == waiting):
                self._stack, self._done = stack, self._done + stride
                stride = min(2 * stride, _LONGEST_STRIDE) if growing else stride
            else:
                stride, growing = stride // 2, False
