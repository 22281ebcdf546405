"""Refutations by a Gram matrix: the rows' sums must be small, yet whole numbers cannot all be near a share.

A fair allocation gives a list of vectors z, and each `Product` is an inequality that they meet. Add those up
with weights. If the matrix on the left is positive semidefinite, the left side is at least 0; so if the right
side is below 0, there is no fair allocation. The matrix is positive semidefinite because it is a sum of
squares u u^T and a diagonally dominant rest.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

from .budget import current, paid, product_steps, spend, spending
from .problem import Problem, Row
from .reading import TooLarge, record, require, sequence, whole
from .shares import ShareBound, share_bounds

_MAX_BYTES = 500_000_000


@dataclass(frozen=True)
class Product:
    """The sum of (left . z)(right . z) over the vectors z is at most `limit`."""

    left: Row
    right: Row
    limit: int


class Pairs:
    """For consensus. The vectors are A_a - A_b, for all agents a < b."""

    def __init__(self, problem: Problem, c: int) -> None:
        self.problem, self.c, self.size = problem, c, len(problem.copies)

    def row(self, index: int) -> Product:
        """The n sums of a row lie within c max|row| of each other, so at worst half are at each end."""
        row = self.problem.rows[index]
        return Product(row, row, self.problem.agents**2 // 4 * (self.c * max(map(abs, row), default=0)) ** 2)

    def least(self, kind: int) -> Product:
        """The most even split of a type gives q agents one copy more than the others."""
        n = self.problem.agents
        q = self.problem.copies[kind] % n
        return Product(_unit(self.size, kind), _unit(self.size, kind, -1), -q * (n - q))

    def most(self, kind: int) -> Product:
        """The least even split gives one agent every copy."""
        unit = _unit(self.size, kind)
        return Product(unit, unit, (self.problem.agents - 1) * self.problem.copies[kind] ** 2)


class Share:
    """For one agent's share bounds. The one vector is its bundle, less copies // n, followed by a 1."""

    def __init__(self, problem: Problem, bounds: Iterable[ShareBound]) -> None:
        self.problem, self.size = problem, len(problem.copies) + 1
        self._limits = {tuple(bound.sign * value for value in bound.row): bound.limit for bound in bounds}

    def row(self, index: int) -> Product:
        return self._between(self.problem.rows[index])

    def least(self, kind: int) -> Product:
        """A whole number y has y (1 - y) <= 0. The last entry of the vector has -1 x 1 <= -1."""
        unit, negated = _unit(self.size, kind), _unit(self.size, kind, -1)
        return Product(unit, negated, -1) if unit[-1] else Product(unit, (*negated[:-1], 1), 0)

    def most(self, kind: int) -> Product:
        unit = _unit(self.size, kind)
        return Product(unit, unit, 1) if unit[-1] else self._between(unit[:-1])

    def _between(self, row: Row) -> Product:
        """A sum s between low and high has (s - low)(s - high) <= 0."""
        low, high = -self._greatest(tuple(-value for value in row)), self._greatest(row)
        base = sum(value * (k // self.problem.agents) for value, k in zip(row, self.problem.copies))
        return Product((*row, base - low), (*row, base - high), 0)

    def _greatest(self, row: Row) -> int:
        return self._limits.get(row, sum(max(0, value) * k for value, k in zip(row, self.problem.copies)))


def _unit(size: int, place: int, value: int = 1) -> Row:
    return (0,) * place + (value,) + (0,) * (size - place - 1)


def check_gram(problem: Problem, c: int, consensus: bool, refutation: Any) -> None:
    record(refutation, "the refutation", ["gram"], ["agent"])
    scope: Pairs | Share
    if "agent" in refutation:
        agent = whole(refutation["agent"], "the refutation's agent", 0, problem.agents - 1)
        scope = Share(problem, (b for b in share_bounds(problem, c, consensus) if b.agent == agent))
    else:
        require(consensus, "a Gram matrix of all pairs refutes only consensus")
        scope = Pairs(problem, c)
    check_products(scope, refutation["gram"])


@spending()
def check_products(scope: Pairs | Share, gram: Any) -> None:
    record(gram, "the Gram proof", ["weights", "diagonal", "squares"])
    if scope.size**2 * 32 > _MAX_BYTES:
        raise TooLarge("the Gram matrix is too large")
    weights = sequence(gram["weights"], "the list of weights", len(scope.problem.rows))
    problem = scope.problem
    bits = (
        problem.value_bits + max(scope.c if isinstance(scope, Pairs) else 0, sum(problem.copies)).bit_length()
    )
    steps = 4 * problem.judging_steps + product_steps(2 * bits, 2 * bits)
    terms = [
        (weight, scope.row(k)) for k, weight in paid(enumerate(weights), steps) if whole(weight, "a weight")
    ]
    for kind, weight in paid(enumerate(_vector(gram["diagonal"], "the diagonal", scope.size)), steps):
        terms.append((weight, scope.least(kind)) if weight > 0 else (-weight, scope.most(kind)))
    require(sum(weight * product.limit for weight, product in terms) < 0, "the Gram bound is not exceeded")
    squares = [_vector(square, "a square", scope.size) for square in sequence(gram["squares"], "the squares")]
    # Twice the matrix, which makes its symmetric form whole.
    outer = [(-2, square, square) for square in squares]
    for weight, product in terms:
        left, right = product.left, product.right
        outer += (
            [(2 * weight, left, left)] if left == right else [(weight, left, right), (weight, right, left)]
        )
    for place, line in enumerate(_matrix(outer, scope.size)):
        require(2 * line[place] >= sum(map(abs, line)), "the Gram matrix's rest is not diagonally dominant")


def _vector(value: Any, what: str, size: int) -> Row:
    spend(20 + 3 * size)
    require(all(type(entry) is int for entry in sequence(value, what, size)), f"{what} is not whole numbers")
    return tuple(value)


def _matrix(outer: Sequence[tuple[int, Row, Row]], size: int) -> Iterable[list[int]]:
    """The lines of the sum of weight x left x right^T. A line is one long integer, `width` bytes an entry."""
    largest = 0
    for weight, left, right in outer:
        factors = [abs(weight), max(map(abs, left), default=0), max(map(abs, right), default=0)]
        bits = sum(factor.bit_length() for factor in factors)
        spend(30 + size + product_steps(bits, bits))
        largest += math.prod(factors)
    width = largest.bit_length() // 8 + 1
    if size**2 * width > _MAX_BYTES:
        raise TooLarge("the Gram matrix is too large")
    line_bits = 8 * size * width
    # Every entry is smaller than `offset` in size, so with that added none borrows from the next.
    offset = 1 << 8 * width - 1
    offsets = int.from_bytes(offset.to_bytes(width, "little") * size, "little")
    lines = [offsets] * size
    for weight, left, right in outer:
        if weight and any(left):
            spend(size * (3 + width // 16) + product_steps(line_bits, weight.bit_length()))
            entries = b"".join((offset + value).to_bytes(width, "little") for value in right)
            packed = weight * (int.from_bytes(entries, "little") - offsets)
            steps = 2 + line_bits // 2048 * (1 + max(map(abs, left)).bit_length() // 30)
            for place in paid(compress(range(size), left), steps):
                lines[place] += packed if left[place] == 1 else left[place] * packed
            current().accept([hash(value) for value in left])
    for line in paid(lines, size * (6 + width // 16)):
        entries = line.to_bytes(size * width, "little")
        yield [
            int.from_bytes(entries[k : k + width], "little") - offset for k in range(0, len(entries), width)
        ]
