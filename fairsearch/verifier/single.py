"""Exhaustive search for one agent's bundle under its share bounds, where they limit its size."""

from collections.abc import Sequence

from .budget import UNIT_BITS, current, paid, spending
from .problem import Row
from .reading import OutOfSteps, TooLarge
from .shares import ShareBound

MAX_SIZE = 64
_MAX_BITS = 10**9


def size_limit(bounds: Sequence[ShareBound]) -> int | None:
    """The most items that the bundle can have, going by the bounds that count every item against it."""
    weights = [(bound.limit, min(bound.sign * value for value in paid(bound.row, 5))) for bound in bounds]
    return min((max(0, limit // least) for limit, least in weights if least > 0), default=None)


@spending()
def search_bundle(bounds: Sequence[ShareBound], copies: Row, max_steps: int) -> tuple[bool, int]:
    """Whether some bundle meets all the bounds, and how many steps it took to tell.

    A bound's `room` is its slack if every item still to come helped as much as any item can. Adding an
    item never raises it. All rooms are packed in one integer, each with a top bit that is set while the
    room is not negative.
    """
    size = size_limit(bounds)
    if size is None or size > MAX_SIZE:
        raise TooLarge("the share bounds do not keep the bundle small")
    slopes = [[bound.sign * value for value in paid(bound.row, 5)] for bound in bounds]
    helps = [max(0, -min(row)) for row in slopes]
    largest = max(abs(bound.limit) + 4 * (size + 1) * max(map(abs, bound.row)) for bound in bounds)
    width = largest.bit_length() + 1
    if width * len(bounds) * len(copies) > _MAX_BITS:
        raise TooLarge("the share bounds are too large")

    def packed(numbers: Sequence[int]) -> int:
        half = len(numbers) // 2
        return packed(numbers[:half]) + (packed(numbers[half:]) << half * width) if half else numbers[0]

    tops, best_help = packed([1 << width - 1] * len(bounds)), packed(helps)
    costs = [packed(column) + best_help for column in paid(zip(*slopes), len(bounds) * (8 + width // 32))]
    steps, left = 0, list(copies)
    spend, price = current().spend, 2 + 5 * width * len(bounds) // UNIT_BITS

    def grow(room: int, to_come: int, kinds: list[int]) -> bool:
        nonlocal steps
        spend(10 + price * (2 + len(kinds) * bool(to_come)))
        if (room - to_come * best_help) & tops == tops:
            return True
        if not to_come:
            return False
        steps += len(kinds)
        if steps > max_steps:
            raise OutOfSteps("the search for a bundle takes more steps than the proof says")
        fitting = [kind for kind in kinds if left[kind] and (room - costs[kind]) & tops == tops]
        for position, kind in enumerate(fitting):
            left[kind] -= 1
            if grow(room - costs[kind], to_come - 1, fitting[position:]):
                return True
            left[kind] += 1
        return False

    room = tops + packed([bound.limit for bound in bounds]) + size * best_help
    return grow(room, size, list(range(len(copies)))), steps
