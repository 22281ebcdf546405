"""An instance as the verifier sees it: distinct rows of coprime integers over distinct types of item."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

from .budget import current, paid, product_steps, spend
from .reading import MAX_COUNT, TooLarge, number, record, require, sequence, whole

if TYPE_CHECKING:
    from .constraints import Constraints

Row = tuple[int, ...]
MAX_AGENTS = 2_000
_MAX_DENOMINATOR = 10**20_000
_SHORT = 2**256


@dataclass(frozen=True)
class Problem:
    """v_ij is a positive multiple of `rows[row_of[i][j]]`, and type t has `copies[t]` copies.

    With groups, an agent here is a group: `row_of` has its first member's row, and `teammates[i]` the other
    members'. `notion` is the rule by which a comparison is content, "ef" for EF-c or "efx".
    """

    rows: tuple[Row, ...]
    row_of: tuple[Row, ...]
    copies: Row
    teammates: tuple[Row, ...] = ()
    notion: str = "ef"
    constraints: "Constraints | None" = None  # By type.

    @property
    def agents(self) -> int:
        return len(self.row_of)

    @cached_property
    def value_bits(self) -> int:
        return max((max(max(row), -min(row)) for row in self.rows if row), default=0).bit_length()

    @cached_property
    def judging_steps(self) -> int:
        """What it takes to judge two bundles by one row."""
        return 20 + sum(2 + product_steps(self.value_bits, k.bit_length()) for k in self.copies)

    @cached_property
    def row_steps(self) -> int:
        """What it takes to look up a row in a set."""
        return 5 + len(self.copies) * (1 + self.value_bits // 64) // 6

    def comparisons(self, consensus: bool, steps: int = 0) -> Iterable[tuple[Row, int, int]]:
        """Each (row, own, other) such that the row must accept `own`'s bundle against `other`'s.

        The caller takes so many steps for each.
        """
        judges = len(self.rows) * self.agents if consensus else self.agents + sum(map(len, self.teammates))
        current().foresee(judges * (self.agents - 1) * self.judging_steps)
        return paid(self._comparisons(consensus), steps or self.row_steps)

    def _comparisons(self, consensus: bool) -> Iterator[tuple[Row, int, int]]:
        for own, numbers in enumerate(self.row_of):
            shared = [self.rows[index] for index in self.teammates[own]] if self.teammates else []
            for other, index in enumerate(numbers):
                if own != other:
                    for row in self.rows if consensus else [self.rows[index], *shared]:
                        yield row, own, other

    def accepts(self, row: Row, own: Sequence[int], other: Sequence[int], c: int) -> bool:
        if self.notion == "ef":
            return needed_removals(row, own, other) <= c
        envy = sum(value * (theirs - mine) for value, mine, theirs in zip(row, own, other))
        sources = zip(row, own, other)
        return all(
            envy <= abs(value) for value, mine, theirs in sources if value and (theirs if value > 0 else mine)
        )

    def coarsened(self, classes: Sequence[Sequence[int]]) -> "Problem":
        """A relaxation: each class of types is one type, rows that vary in one are 0, and constraints go."""
        rows = tuple(
            tuple(row[group[0]] for group in classes)
            if all(row[t] == row[group[0]] for group in classes for t in group)
            else (0,) * len(classes)
            for row in paid(self.rows, 10 * len(self.copies))
        )
        copies = tuple(sum(self.copies[t] for t in group) for group in classes)
        return replace(self, rows=rows, copies=copies, constraints=None)


def needed_removals(row: Row, own: Sequence[int], other: Sequence[int]) -> int:
    """How many items must go, largest contribution first, before the row no longer envies `other`."""
    envy = sum(value * (theirs - mine) for value, mine, theirs in zip(row, own, other))
    removed = 0
    if envy > 0:
        sources = [
            (abs(value), theirs if value > 0 else mine) for value, mine, theirs in zip(row, own, other)
        ]
        for size, copies in sorted(sources, reverse=True):
            if envy <= 0:
                break
            taken = min(copies, -(-envy // size))
            removed += taken
            envy -= taken * size
    return removed


class Document:
    """The instance inside a certificate."""

    def __init__(self, document: Any) -> None:
        optional = ["version", "agents", "items", "copies", "groups", "weights", "impact"]
        record(document, "the instance", ["model", "values"], optional)
        least = 3 if "weights" in document or "impact" in document else 1 + ("groups" in document)
        whole(document.get("version", least), "the instance's version", least, 3)
        self.model = document["model"]
        require(self.model in ("externalities", "asymmetric", "standard"), "the instance's model is unknown")
        tables = sequence(document["values"], "values")
        n = whole(len(tables), "the number of agents", 1, MAX_AGENTS)
        tables = [[t] if self.model == "standard" else sequence(t, "an agent's values", n) for t in tables]
        m = len(sequence(tables[0][0], "a row"))
        self.values = [[_numbers(row, "a row", m) for row in table] for table in tables]
        if self.model == "asymmetric":
            require(not any(any(self.values[i][i]) for i in range(n)), "a row with i = j is not zero")
        spend(10 * m)
        self.agents = _names(document.get("agents", [f"a{i + 1}" for i in range(n)]), "agents", n)
        self.items = _names(document.get("items", [f"x{x + 1}" for x in range(m)]), "items", m)
        self.copies = [
            whole(k, "copies", 0, MAX_COUNT)
            for k in paid(sequence(document.get("copies", [1] * m), "copies", m), 20)
        ]
        self.groups = self._groups(document["groups"]) if "groups" in document else None
        self.holders = self.agents if self.groups is None else {name: g for g, name in enumerate(self.groups)}
        self.weights = self.impact = None
        if "weights" in document:
            self.weights = _numbers(document["weights"], "the weights", n)
            require(min(self.weights) > 0, "a weight is not positive")
        if "impact" in document:
            rows = sequence(document["impact"], "the impact", len(self.holders))
            self.impact = [_numbers(row, "a row of the impact", m) for row in rows]
        self.problem, self.type_of = self._reduce()

    def _groups(self, groups: Any) -> dict[str, list[str]]:
        require(self.model == "standard", "groups need the standard model")
        require(
            isinstance(groups, dict) and all(type(name) is str for name in groups), "the groups have no names"
        )
        members = [name for group in groups.values() for name in sequence(group, "a group")]
        _names(members, "the groups' members", len(self.agents))
        require(all(groups.values()) and set(members) == set(self.agents), "the groups are no partition")
        return groups

    def _reduce(self) -> tuple[Problem, dict[int, int]]:
        present = [x for x, copies in enumerate(self.copies) if copies]
        numbering: dict[Row, int] = {}
        row_of, teammates, n = [], [], len(self.holders)
        for i, name in enumerate(self.holders):
            spend(n + len(present) // 4)
            if self.model == "standard":
                zero = numbering.setdefault((0,) * len(present), 0)
                members = [
                    self.values[self.agents[agent]][0] for agent in (self.groups or {}).get(name, [name])
                ]
                judging = [_coprime([row[x] for x in present]) for row in members]
                own, *rest = (numbering.setdefault(row, len(numbering)) if n > 1 else zero for row in judging)
                row_of.append(tuple(zero if j == i else own for j in range(n)))
                teammates.append(tuple(rest))
                continue
            table = self.values[i]
            if self.model == "asymmetric":
                rows = [_coprime([row[x] for x in present]) for row in table]
            else:
                rows = [_coprime(_differences(table[i], row, present)) for row in table]
            row_of.append(tuple(numbering.setdefault(row, len(numbering)) for row in rows))
        columns: dict[Row, int] = {}
        listed = paid(zip(present, zip(*numbering)), 5 + len(numbering))
        type_of = {x: columns.setdefault(column, len(columns)) for x, column in listed}
        copies = [0] * len(columns)
        for x, kind in type_of.items():
            copies[kind] += self.copies[x]
        merged = tuple(
            tuple(column[r] for column in columns) for r in paid(range(len(numbering)), len(columns))
        )
        return Problem(
            merged, tuple(row_of), tuple(copies), tuple(teammates) if any(teammates) else ()
        ), type_of

    def counts(self, allocation: Any) -> list[list[int]]:
        """Counts by holder and item, if the allocation hands out every item exactly once."""
        record(allocation, "the allocation", [], self.holders)
        counts = [[0] * len(self.items) for _ in self.holders]
        left = list(self.copies)
        for agent, bundle in allocation.items():
            for item, count in paid(record(bundle, "a bundle", [], self.items).items(), 10):
                x = self.items[item]
                left[x] -= whole(count, "a count in the allocation", 0, left[x])
                counts[self.holders[agent]][x] = count
        require(not any(left), "the allocation is not complete")
        return counts

    def bundles(self, allocation: Any) -> list[list[int]]:
        """Counts by holder and type."""
        bundles = [[0] * len(self.problem.copies) for _ in self.holders]
        for bundle, counts in zip(bundles, self.counts(allocation)):
            for x, kind in paid(self.type_of.items(), 1):
                bundle[kind] += counts[x]
        return bundles

    def domain(self) -> str:
        no_chores = all(
            value >= 0 for row in paid(self.problem.rows, len(self.problem.copies)) for value in row
        )
        present = list(self.type_of)
        columns = ({row[x] for row in table} for table in self.values for x in paid(present, 4 + len(table)))
        if all(c <= {0, 1} or (self.model == "asymmetric" and c <= {0, -1}) for c in columns):
            return "binary-no-chores" if no_chores else "binary"
        return "no-chores" if no_chores else "additive"


def _names(names: Any, what: str, count: int) -> dict[str, int]:
    require(all(type(name) is str for name in sequence(names, what, count)), f"{what} are not all text")
    require(len(set(names)) == count, f"{what} are not distinct")
    return {name: position for position, name in enumerate(names)}


def _numbers(value: Any, what: str, count: int) -> list[int | Fraction]:
    """A row of the instance. Once read it counts as accepted, so that a large instance pays for itself."""
    row = sequence(value, what, count)
    spend(30 + count)
    if set(map(type, row)) <= {int} and max(map(abs, row), default=0) < _SHORT:
        current().accept(row)
        return list(row)
    numbers = []
    for entry in row:
        numbers.append(exact := number(entry))
        spend(60 + product_steps(_bits(exact), _bits(exact)))
    current().accept([hash(exact) for exact in paid(numbers, 20)])  # A long number is slow to print.
    return numbers


def _bits(value: int | Fraction) -> int:
    return value.numerator.bit_length() + value.denominator.bit_length()


def _differences(own: list[Any], other: list[Any], present: list[int]) -> list[int | Fraction]:
    spend(10 + 3 * len(own))
    if Fraction in {*map(type, own), *map(type, other)}:
        bits = max(map(_bits, own + other))
        return [own[x] - other[x] for x in paid(present, 30 + product_steps(bits, bits))]
    return [own[x] - other[x] for x in present]


def _coprime(values: list[int | Fraction]) -> Row:
    scale = 1
    for denominator in {value.denominator for value in values}:
        spend(10 + product_steps(scale.bit_length(), denominator.bit_length()))
        scale = math.lcm(scale, denominator)
        if scale > _MAX_DENOMINATOR:
            raise TooLarge("a row's common denominator has too many digits")
    integers = [value.numerator for value in values]
    bits = scale.bit_length() + max(map(abs, integers), default=0).bit_length()
    steps = 1 + product_steps(bits, bits)
    if scale > 1:
        integers = [value.numerator * (scale // value.denominator) for value in paid(values, steps)]
    divisor = reduce(math.gcd, paid(integers, steps), 0)
    return tuple(value // divisor for value in paid(integers, steps)) if divisor > 1 else tuple(integers)
