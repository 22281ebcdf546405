"""What the language's words mean for an instance.

An agent, holder or item is its number or, while it is unknown, a tuple of cases (test, number) of which
exactly one holds. An allocation is a tuple with the holder of each item.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations, product
from typing import Any

from ..budget import paid
from ..reading import TooLarge
from .elements import Collection, Element, Need, joined, listed, within
from .kinds import ALLOCATION, MANY, NUMBER, TRUTH
from .terms import Binder, Term, Terms, Truth, Value

MAX_ITEMS = 100_000
_MAX_VALUES = 20_000_000
_FEW_ELEMENTS = 5  # Their subsets are written out.

Allocation = tuple[Any, ...]


@dataclass(frozen=True)
class World:
    """An instance in which each copy is an item. Items x and y are copies if `kinds[x] == kinds[y]`.

    `values[i][j][x]` is V(i, j, x), and `own[i]` is i's holder. Numbers may be terms with unknowns.
    """

    values: Sequence[Sequence[Sequence[Value]]]
    own: Sequence[int]
    holders: int
    kinds: tuple[int, ...]
    weights: Sequence[Value] | None = None
    impact: Sequence[Sequence[Value]] | None = None
    grouped: bool = False


def require_small(items: int, rows: int) -> None:
    if items > MAX_ITEMS or items * rows > _MAX_VALUES:
        limits = f"{MAX_ITEMS:,} items and {_MAX_VALUES:,} values"
        raise TooLarge(f"a notion's text takes each copy as an item, and the limits are {limits}")


def spelled_out(
    tables: Sequence[Any], own: Sequence[int], copies: Sequence[int], weights: Any, impact: Any, grouped: bool
) -> World:
    """From values by kind of item: for each agent a row for every holder, or one row, for its own."""
    holders = max(own) + 1
    require_small(sum(copies), sum(map(len, tables)) + holders)
    kinds = tuple(kind for kind, count in enumerate(copies) for _ in range(count))

    def spelled(table: Any) -> list[list[Value]]:
        return [
            [row[x].numerator if row[x].denominator == 1 else row[x] for x in paid(kinds, 2)] for row in table
        ]

    zeros: list[Value] = [0] * len(kinds)
    values = [
        rows if len(rows) == holders else [rows[0] if j == home else zeros for j in range(holders)]
        for home, rows in zip(own, map(spelled, tables))
    ]
    return World(values, own, holders, kinds, weights, impact and spelled(impact), grouped)


def cases(party: Any) -> Sequence[tuple[Truth, int]]:
    return ((True, party),) if type(party) is int else party


def cases_in(allocation: Allocation) -> int:
    """How many cases its unknown holders have together."""
    return sum([len(holder) for holder in allocation if type(holder) is tuple])


class Words:
    """Each word is a method of its name, whose agents, holders and items are known."""

    def __init__(self, world: World, terms: Terms) -> None:
        self.world, self._terms, self._spend = world, terms, terms.budget.spend
        rows = {id(row): row for table in (*world.values, world.impact or ()) for row in table}
        types = {
            kind
            for row in paid((*rows.values(), world.weights or ()), 1 + len(world.kinds) // 2)
            for kind in map(type, row)
        }
        self._unknowns, self._whole = Term in types, types <= {int}
        self._agents, self._holders = listed(range(len(world.own))), listed(range(world.holders))
        self._items = listed(range(len(world.kinds)))
        self.over_items: set[Binder] = set()

    def agents(self) -> Collection:
        return self._agents

    def holders(self) -> Collection:
        return self._holders

    def items(self) -> Collection:
        return self._items

    def n(self) -> int:
        return len(self.world.own)

    def m(self) -> int:
        return len(self.world.kinds)

    def own(self, i: int) -> int:
        return self.world.own[i]

    def holder(self, allocation: Allocation, x: int) -> Any:
        return allocation[x]

    def V(self, i: int, j: int, x: int) -> Value:
        return self.world.values[i][j][x]

    def weight(self, i: int) -> Value:
        return self.world.weights[i] if self.world.weights else 1

    def impact(self, j: int, x: int) -> Value:
        return self.world.impact[j][x] if self.world.impact else 0

    def abs(self, number: Value) -> Value:
        return self._terms.greatest([number, self._terms.plus(0, number, -1)])

    def utility(self, i: int, allocation: Allocation) -> Value:
        rows: Any = self.world.values[i]
        if self._whole and tuple not in map(type, allocation):
            self._spend(len(allocation) // 8)
            return self._terms.sized(sum([rows[j][x] for x, j in enumerate(allocation)]))
        parts: list[Any] = [
            (rows[j][x], test) for x, holder in enumerate(allocation) for test, j in cases(holder)
        ]
        self._spend(len(parts) // 2)
        if self._unknowns:
            parts = [(1, self._terms.times(*part)) for part in parts]
        return self._terms.combined(part for part in parts if part[0])

    def bundle(self, allocation: Allocation, j: int) -> Collection:
        self._spend(len(allocation) // 2)
        self._scan(allocation)
        held = [
            Element(x, test) for x, holder in enumerate(allocation) for test, k in cases(holder) if k == j
        ]
        return lambda _: held

    def _scan(self, allocation: Allocation) -> None:
        """An unknown holder has a case for each holder that it may be."""
        self._terms.budget.whole.spend(cases_in(allocation))

    def swap(self, allocation: Allocation, j: int, k: int) -> Allocation:
        order = list(range(self.world.holders))
        order[j], order[k] = k, j
        return self._renamed(allocation, order)

    def move(self, allocation: Allocation, x: int, j: int) -> Allocation:
        self._spend(len(allocation) // 8)
        return (*allocation[:x], j, *allocation[x + 1 :])

    def permutations(self, allocation: Allocation) -> Collection:
        holders = range(self.world.holders)
        return lambda _: (Element(self._renamed(allocation, order)) for order in permutations(holders))

    def _renamed(self, allocation: Allocation, order: Sequence[int]) -> Allocation:
        self._spend(
            (len(order) + len(allocation) * (len(order) if tuple in map(type, allocation) else 1)) // 6
        )
        return tuple(
            [order[j] if type(j) is int else tuple([(t, order[k]) for t, k in j]) for j in allocation]
        )

    def unknown_allocation(self) -> tuple[Binder, Allocation]:
        binder, holders = Binder(self.m(), self.world.holders), range(self.world.holders)
        self.over_items.add(binder)
        holds = (
            tuple((self._terms.make("holds", (), (binder, x, j)), j) for j in holders)
            for x in range(self.m())
        )
        return binder, tuple(holds)

    def allocations(self) -> Collection:
        def each(need: Need) -> Iterator[Element]:
            if need is Need.WRITTEN or self._unknowns:
                for allocation in product(range(self.world.holders), repeat=self.m()):
                    self._spend(1 + len(allocation) // 8)
                    yield Element(allocation)
            else:
                binder, allocation = self.unknown_allocation()
                yield Element(allocation, True, (binder,))

        return each

    def subsets(self, collection: Collection) -> Collection:
        terms = self._terms

        def subset(members: list[Element], chosen: Sequence[Truth], need: Need, *binders: Binder) -> Element:
            self._spend(1 + len(members))
            tests = [terms.every([taken, member.test]) for member, taken in zip(members, chosen)]
            kept = [Element(member.value, test) for member, test in zip(members, tests) if test is not False]
            # To choose what is not there gives a subset for a second time.
            absent = (
                terms.every([taken, terms.negation(member.test)]) for member, taken in zip(members, chosen)
            )
            repeated = need is not Need.PRESENT and terms.some(absent)
            return Element(lambda _: kept, terms.negation(repeated), binders)

        def each(need: Need) -> Iterator[Element]:
            members = []
            for element in collection(Need.WRITTEN):
                self._spend(2)
                members.append(element)
            faults = joined(terms, (member.faults for member in members))
            members = [member for member in members if member.test is not False]
            found: Iterable[Element]
            if need is Need.WRITTEN or self._unknowns or len(members) <= _FEW_ELEMENTS:
                found = (
                    subset(members, chosen, need) for chosen in product((False, True), repeat=len(members))
                )
            else:
                binder = Binder(len(members), 2)
                found = [
                    subset(
                        members,
                        [terms.make("holds", (), (binder, k, 1)) for k in range(len(members))],
                        need,
                        binder,
                    )
                ]
            yield from within(
                terms, Element(None, terms.negation(terms.some(faults.values())), (), faults), found
            )

        return each

    def selected(self, kind: str, options: Sequence[tuple[Truth, Any]]) -> Any:
        """The value of the one option whose test passes."""
        terms, first = self._terms, options[0][1]
        self._spend(len(options))
        if kind == ALLOCATION:
            for _, value in options:
                self._scan(value)
        if all(value == first for _, value in options):
            return first
        if kind == TRUTH:
            return terms.some(map(terms.every, options))
        if kind == NUMBER and len(options) == 2:
            return terms.choice(options[0][0], first, options[1][1])
        if kind == NUMBER:
            return terms.combined((1, terms.choice(test, value, 0)) for test, value in options)
        if kind == ALLOCATION:
            return tuple(
                self.selected("", [(t, value[x]) for t, value in options]) for x in range(len(first))
            )
        if kind.startswith(MANY):
            return lambda need: (
                e for t, each in options for e in within(terms, Element(None, t), each(need))
            )
        tests = defaultdict(list)
        for test, value in options:
            self._terms.budget.whole.spend(10 * len(cases(value)))
            for inner, party in cases(value):
                tests[party].append(terms.every([test, inner]))
        return tuple((terms.some(ways), party) for party, ways in tests.items())
