"""The one budget from which every loop of a check spends. It has no part in why a proof is sound.

Work is counted in steps, before it is done. A step is about a fifteenth of a microsecond. A check starts
with `STEPS`. Whenever it has used them up, it gets more for the pieces of the proof that it has accepted in
the meantime, in proportion to their compressed size, and at most `STEPS` at a time. So neither what repeats
itself nor what has not been checked buys any work. The clock is watched wherever steps are spent.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from itertools import chain, islice
from typing import TypeVar

from .reading import TooLarge

T = TypeVar("T")

STEPS = 10**9
STEPS_PER_BYTE = 10_000
STRIDE = 2**19  # Steps between two looks at the clock.
UNIT_BITS = 4_096  # A step is about one operation on an integer of this length.
_LONG_PIECE = 2**22
_FRAME_BYTES = 32  # What the compressor may write even where there is nothing new.


class OverBudget(TooLarge):
    """The proof asks for more work than its size allows. Its claim may well be true."""


class OutOfTime(Exception):
    """The time limit has passed, so there is no verdict."""


def _no_clock() -> None:
    pass


class Budget:
    """`watch` is called every `STRIDE` steps, and may end the check by raising."""

    def __init__(self, steps: float, watch: Callable[[], None] = _no_clock) -> None:
        self.spent, self.watch = 0, watch
        self._start = self._allowed = steps
        self._next_look = 0.0
        self._accepted: list[object] = []
        self._compressor: zlib._Compress | None = None

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._next_look:
            self.foresee(0)
            self._next_look = min(self._allowed, self.spent + STRIDE)

    def foresee(self, steps: int) -> None:
        """Refuse now if so many further steps are not to be had."""
        self.watch()
        if self.spent + steps > self._allowed:
            self._allowed += self._earned()
        if self.spent + steps > self._allowed:
            raise OverBudget(
                f"the check takes too many steps: more than the budget of {int(self._allowed):,}. "
                "That does not show that the claim is false"
            )

    def accept(self, piece: object) -> None:
        """Note a piece of the certificate that has passed its check."""
        self._accepted.append(piece)

    def _earned(self) -> float:
        # One compressor sees all pieces, so a repeated one earns no more than it takes in a gzipped file.
        compressor = self._compressor = self._compressor or zlib.compressobj()
        pieces, self._accepted, size = self._accepted, [], -_FRAME_BYTES
        for piece in pieces:
            self.watch()
            size += len(compressor.compress(ascii(piece)[:_LONG_PIECE].encode()))
            if size * STEPS_PER_BYTE >= self._start:
                break
        size += len(compressor.flush(zlib.Z_SYNC_FLUSH))
        return min(self._start, max(0, size) * STEPS_PER_BYTE)


_budget: ContextVar[Budget | None] = ContextVar("budget", default=None)


def prover_steps() -> int:
    """What a prover's search may cost. The rest is kept for the other parts of its certificate."""
    return STEPS * 9 // 10


def current() -> Budget:
    """The budget of the check that is under way. Outside a check, a prover gets a new one."""
    return _budget.get() or Budget(prover_steps())


def under_way() -> bool:
    return _budget.get() is not None


def spend(steps: int) -> None:
    if budget := _budget.get():
        budget.spend(steps)


@contextmanager
def spending(budget: Budget | None = None) -> Iterator[Budget]:
    """All work within this block, or within the function that it decorates, spends from the one budget."""
    token = _budget.set(budget := budget or current())
    try:
        yield budget
    finally:
        _budget.reset(token)


def prepaid() -> AbstractContextManager[object]:
    """Within this block, spending only watches the clock."""
    budget = _budget.get()
    return spending(Budget(math.inf, budget.watch)) if budget else nullcontext()


def paid(elements: Iterable[T], steps: int) -> Iterable[T]:
    """The elements, at so many steps each."""
    if (budget := _budget.get()) is None:
        return elements
    if isinstance(elements, (list, tuple, range)) and len(elements) * steps < STRIDE:
        budget.spend(len(elements) * steps)
        return elements
    return chain.from_iterable(_batches(iter(elements), steps, budget))


def _batches(elements: Iterator[T], steps: int, budget: Budget) -> Iterator[list[T]]:
    while batch := list(islice(elements, 1 + STRIDE // (16 + steps))):
        budget.spend(len(batch) * steps)
        yield batch


def product_steps(bits: int, other_bits: int) -> int:
    """What it takes to multiply or divide numbers of these lengths, beyond what short ones take."""
    return (bits + other_bits) // 512 + bits * other_bits // 2**14


def integer(text: str) -> int:
    """Reading a number takes time quadratic in its length."""
    spend(3 + len(text) + len(text) ** 2 // 2**13)
    return int(text)


class Limit:
    """A bound on the size of one thing, such as a formula. A unit costs `price` steps of the `whole`."""

    def __init__(self, most: int, complaint: str, price: int = 0, budget: Budget | None = None) -> None:
        self.whole = budget or _budget.get() or Budget(math.inf)
        self._most, self._complaint, self._price = most, complaint, price
        self.spent = self._paid = self._next_payment = 0

    def spend(self, units: int) -> None:
        self.spent += units
        if self.spent > self._next_payment:
            if self.spent > self._most:
                raise TooLarge(self._complaint)
            self.whole.spend((self.spent - self._paid) * self._price)
            self._paid, self._next_payment = self.spent, min(self._most, self.spent + 1_000)
