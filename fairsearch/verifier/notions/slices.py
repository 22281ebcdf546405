"""Bit slicing: exact arithmetic on many numbers at once, each in one bit position of some long integers.

A truth is a mask, with a bit for each case. One operation on masks serves every case, so that Python's
integers do the work of arrays, for values of any length.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from ..budget import Limit, product_steps
from .terms import Number, length


class Vector(NamedTuple):
    """In each case, `offset` plus `unit` times the number whose binary digits are in the masks `digits`."""

    offset: Number
    unit: Number = 1
    digits: tuple[int, ...] = ()


Parts = list[tuple[Number, Vector]]


class Slices:
    """Arithmetic on so many cases."""

    def __init__(self, cases: int, budget: Limit) -> None:
        self.full = (1 << cases) - 1
        self._cost, self.budget = 1 + cases // 8192, budget

    def spend(self, operations: int) -> None:
        self.budget.spend(operations * self._cost)

    def count(self, mask: int) -> Vector:
        """A truth as 0 or 1."""
        return Vector(int(bool(mask))) if mask in (0, self.full) else Vector(0, 1, (mask,))

    def combined(self, parts: Iterable[tuple[Number, Vector]], offset: Number = 0) -> Vector:
        """The sum of each vector times its coefficient, by carry-save addition."""
        varying = []
        for factor, vector in parts:
            offset += factor * vector.offset
            if vector.digits and factor:
                varying.append((factor * vector.unit, vector.digits))
            self._charge(factor, offset)
        if len(varying) < 2:
            return Vector(offset, *varying[0]) if varying else Vector(offset)
        scale = 1
        for step, _ in varying:
            scale = math.lcm(scale, step.denominator)
            self._charge(step, scale)
        steps = [step.numerator * (scale // step.denominator) for step, _ in varying]
        divisor = math.gcd(*steps)
        columns, lowest = defaultdict(list), 0
        for step, (_, digits) in zip(steps, varying):
            step //= divisor
            self.spend(6 * step.bit_count() * len(digits) + step.bit_length() // 4)
            if step < 0:
                lowest += step * ((1 << len(digits)) - 1)
                digits = tuple(digit ^ self.full for digit in digits)
            for shift, bit in enumerate(reversed(f"{abs(step):b}")):
                if bit == "1":
                    for place, digit in enumerate(digits, shift):
                        columns[place].append(digit)
        unit = divisor if scale == 1 else Fraction(divisor, scale)
        return Vector(offset + unit * lowest, unit, _added(columns))

    def _charge(self, a: Number, b: Number) -> None:
        bits = max(length(a), length(b))
        self.budget.spend(2 + bits // 64 + (bits // 128) ** 2)

    def charge_if_long(self, *numbers: Number) -> None:
        """For arithmetic that is paid for already, as long as its numbers are short."""
        bits = sum(k.numerator.bit_length() + k.denominator.bit_length() for k in numbers)
        self.budget.whole.spend(product_steps(bits, bits))

    def masked(self, vector: Vector, mask: int, factor: Number = 1) -> Parts:
        """Parts that add up to the vector times the factor within the mask, and to 0 outside."""
        self.spend(len(vector.digits))
        digits = tuple(digit & mask for digit in vector.digits) if mask else ()
        return [(factor * vector.offset, self.count(mask)), (factor, Vector(0, vector.unit, digits))]

    def choice(self, mask: int, a: Vector, b: Vector) -> Vector:
        if mask in (0, self.full):
            return a if mask else b
        return self.combined(self.masked(a, mask) + self.masked(b, mask ^ self.full))

    def larger(self, a: Vector, b: Vector) -> Vector:
        return self.choice(self.nonpositive(self.combined([(1, a), (-1, b)])), b, a)

    def product(self, a: Vector, b: Vector) -> Vector:
        shifted = (self.masked(b, digit, a.unit * 2**place) for place, digit in enumerate(a.digits))
        return self.combined([(a.offset, b), *(part for parts in shifted for part in parts)])

    def nonpositive(self, vector: Vector) -> int:
        offset, unit, digits = vector
        # With k the number in the digits: k < limit if the unit is positive, and k >= limit if not.
        limit = -offset // unit + 1 if unit > 0 else -(offset // unit)
        below = self.full if limit >= 1 << len(digits) else 0
        if 0 < limit < 1 << len(digits):
            self.spend(len(digits))
            reached = self.full
            for place, digit in enumerate(digits):
                reached = reached & digit if limit >> place & 1 else reached | digit
            below = reached ^ self.full
        return below if unit > 0 else below ^ self.full

    def values(self, vector: Vector, mask: int) -> Iterator[tuple[Number, int]]:
        """Each value within the mask, from the greatest down, and the cases that have it."""
        waiting = [(len(vector.digits), 0, mask)] if mask else []
        while waiting:
            place, number, cases = waiting.pop()
            self.spend(4)
            if not place:
                self.charge_if_long(vector.unit)
                yield vector.offset + vector.unit * number, cases
                continue
            ones = cases & vector.digits[place - 1]
            halves = [(place - 1, 2 * number, cases ^ ones), (place - 1, 2 * number + 1, ones)]
            waiting += [half for half in (halves if vector.unit > 0 else halves[::-1]) if half[2]]

    def total(self, vector: Vector, mask: int) -> Number:
        self.spend(2 * len(vector.digits))
        number = sum((digit & mask).bit_count() << place for place, digit in enumerate(vector.digits))
        return vector.offset * mask.bit_count() + vector.unit * number


def _added(columns: defaultdict[int, list[int]]) -> tuple[int, ...]:
    digits: list[int] = []
    while columns:
        column = columns.pop(len(digits), [0])
        while len(column) > 1:
            a, b, c = column.pop(), column.pop(), column.pop() if column else 0
            half = a ^ b
            column.append(half ^ c)
            if carry := a & b | half & c:
                columns[len(digits) + 1].append(carry)
        digits.append(column[0])
    while digits and not digits[-1]:
        digits.pop()
    return tuple(digits)
