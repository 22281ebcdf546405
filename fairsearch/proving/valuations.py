"""The instances that a search for a text ranges over: V itself, impacts and weights.

Agents and items are opaque to a text, so renaming them keeps a counterexample one. Nothing else is assumed.
An algorithm can tell them apart, so its goal has no renamings.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, combinations_with_replacement, permutations, product, takewhile
from typing import Any, TypeVar

from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance
from fairsearch.model.membership import consecutive_groups
from fairsearch.proving.goal import TextGoal
from fairsearch.proving.inequalities import Inequalities
from fairsearch.proving.method import Case
from fairsearch.proving.proposers.proposer import Holders
from fairsearch.proving.unknowns import Unknowns
from fairsearch.runtime.clock import Deadline
from fairsearch.verifier.notions.interpreter import Interpreter
from fairsearch.verifier.notions.program import Program
from fairsearch.verifier.notions.terms import Term, Terms, Truth, Value
from fairsearch.verifier.notions.words import World

T = TypeVar("T")

SOCIETY = -1  # In the place of an agent, for a row of impacts.
_MOST_CASES = 100_000
_WHOLE_PLACES = 24


class Valuations:
    """`rows` has (i, j) for each V(i, j, x) that need not be 0, and (SOCIETY, j) for each impact(j, x).

    Where all others can affect i, its row (i, j) is the difference V(i, i, x) - V(i, j, x) instead. Every
    instance is still there, and in the many texts that see only differences, V(i, i, x) cancels.
    """

    def __init__(self, goal: TextGoal) -> None:
        self.goal, holders = goal, range(goal.agents)
        self.own = [j for j in holders for _ in range(goal.groups[j] if goal.groups else 1)]
        arcs = () if goal.groups else goal.network.arcs if goal.network else list(permutations(holders, 2))
        impacts = [(SOCIETY, j) for j in holders if self.goal.uses("impact")]
        self.rows, self.standard = [*arcs, *enumerate(self.own), *impacts], not arcs
        reach = Counter(i for i, _ in arcs)
        self.differences = {(i, j) for i, j in arcs if reach[i] == goal.agents - 1}

    def renamings(self) -> Iterator[tuple[Sequence[int], Sequence[int]]]:
        """Some permutations of the agents, each with that of the holders, which keep the groups and arcs."""
        agents, holders = range(len(self.own)), range(self.goal.agents)
        members = [[i for i in agents if self.own[i] == j] for j in holders]
        for new in self.goal.agent_symmetries():
            yield [i for j in holders for i in members[new[j]]], new
        for a, b in combinations(agents, 2):
            if self.own[a] == self.own[b]:
                yield [{a: b, b: a}.get(i, i) for i in agents], holders

    def cases(self, items: int, deadline: Deadline) -> list[Case] | None:
        """Weights multiply values, so each choice of them is a case. So are an implication's bundle sizes.

        Of cases that are renamings of each other, one is enough. None means that time ran out.
        """
        goal, agents, renamings = self.goal, len(self.own), list(self.renamings())

        def in_time(choices: Iterable[T]) -> Iterator[T]:
            return takewhile(lambda _: not deadline.passed, choices)

        choices: Iterable[tuple[int, ...]] = [()]
        if goal.uses("weight"):
            if goal.max_weight**agents > _MOST_CASES:
                raise InputError(f"{agents} agents have too many choices of weights: lower --max-weight")
            choices = product(range(1, goal.max_weight + 1), repeat=agents)
        sizes: list[tuple[int, ...]] = [()]
        if goal.implies:
            holders = range(goal.agents)
            deals = in_time(combinations_with_replacement(holders, items))
            sizes = sorted((tuple(map(held.count, holders)) for held in deals), key=max)
        cases = [
            Case(items, weights, held)
            for weights in in_time(choices)
            if all(weights >= _renamed(weights, a) for a, _ in renamings)
            for held in in_time(sizes)
            if all((weights, held) >= (_renamed(weights, a), _renamed(held, h)) for a, h in renamings)
        ]
        return None if deadline.passed else cases

    def world(self, case: Case, rows: Any, terms: Terms | None = None) -> World:
        """From `rows[row][item]`, which are numbers, or unknowns of these terms."""
        known, zeros, holders = dict(zip(self.rows, map(list, rows))), [0] * case.items, self.goal.agents
        plus = (terms or Terms()).plus
        for i, j in self.differences:
            known[i, j] = [plus(own, gain, -1) for own, gain in zip(known[i, i], known[i, j])]
        *values, impact = (
            [known.get((i, j), zeros) for j in range(holders)] for i in [*range(len(self.own)), SOCIETY]
        )
        kinds, grouped = tuple(range(case.items)), bool(self.goal.groups)
        return World(values, self.own, holders, kinds, case.weights or None, impact, grouped)

    def floor(self, row: tuple[int, int]) -> int | None:
        """The least number that a row can have, if there is one."""
        goal, chores = self.goal, self.goal.domain.chores
        # In the standard model a value is also a difference, provided that there is another holder.
        if row[0] == SOCIETY or (self.standard and goal.agents > 1 and not chores):
            return 0
        return self._gain_floor if row in self.differences else self._value_floor

    @property
    def _gain_floor(self) -> int | None:
        top = self.goal.domain.max_value
        return (top and -top) if self.goal.domain.chores else 0

    @property
    def _value_floor(self) -> int | None:
        top = self.goal.domain.max_value
        return 0 if self.goal.domain.binary or self.goal.nonnegative else (top and -top)

    def bounds(self, rows: Any, world: World, terms: Terms) -> Iterator[Truth]:
        """The domain bounds the differences, and a largest value bounds V and the impacts too."""
        top = self.goal.domain.max_value

        def within(value: Value, floor: int | None) -> Truth:
            return terms.every(
                [floor is None or terms.at_most(floor, value), not top or terms.at_most(value, top)]
            )

        for name, row in zip(self.rows, rows):
            yield from (within(value, self.floor(name)) for value in row)
        for home, table in zip(self.own, world.values):
            for own, value in (pair for row in table for pair in zip(table[home], row)):
                yield terms.every(
                    [within(value, self._value_floor), within(terms.plus(own, value, -1), self._gain_floor)]
                )

    def allows(self, column: Sequence[Value]) -> bool:
        """Whether an item may have these numbers, one for each row."""
        rows, terms = [[value] for value in column], Terms()
        return all(self.bounds(rows, self.world(Case(1), rows, terms), terms))

    def instance(self, case: Case, rows: Array) -> Instance:
        world, goal = self.world(case, rows), self.goal
        return Instance(
            rows[: len(self.own)].tolist() if self.standard else world.values,
            model="standard" if self.standard else "externalities",
            agents=goal.network and goal.network.people,
            groups=goal.groups and consecutive_groups(goal.groups),
            weights=world.weights,
            impact=world.impact if self.goal.uses("impact") else None,
        )


def _renamed(numbers: tuple[int, ...], new: Sequence[int]) -> tuple[int, ...]:
    return numbers and tuple(numbers[k] for k in new)


class UnknownValuations(Unknowns):
    """The lexicographically largest of each instance's renamings, within one case."""

    def __init__(self, valuations: Valuations, case: Case) -> None:
        super().__init__(len(valuations.rows), case.items)
        self._valuations, self._case, goal = valuations, case, valuations.goal
        self.world = valuations.world(case, self.rows, self.terms)
        self._interpreter, self._program = Interpreter(self.world, self.terms), goal.notion.program
        self._linear: Any = Inequalities(self.terms).of
        for name, row in zip(valuations.rows, self.rows):
            if (top := goal.domain.max_value) and (floor := valuations.floor(name)) is not None:
                self.ranges |= dict.fromkeys(row, (floor, top))
        given = [*valuations.bounds(self.rows, self.world, self.terms), *self._symmetry_breaking()]
        if goal.condition:
            given.append(self._true_or_undefined(goal.condition, []))
        splits = self._split_tests()
        given += [splits[k - 1] if k > 0 else self.terms.negation(splits[-k - 1]) for k in case.cube]
        self.given, self.splits = self.terms.every(given), range(1, len(splits) + 1)

    def clause(self, holders: Holders) -> Truth:
        if self._valuations.goal.shown_by_allocation:
            return self._true_or_undefined(self._program, holders)
        return self.terms.negation(
            self._linear(self._interpreter.outcome(self._program, tuple(holders)).true)
        )

    def _true_or_undefined(self, program: Program, holders: Holders) -> Truth:
        """The oracle reports a text that has no value. To pass such instances over could prove too much."""
        true, faults = self._interpreter.outcome(program, tuple(holders))
        return self._linear(self.terms.some([true, *faults.values()]))

    def _symmetry_breaking(self) -> Iterator[Truth]:
        """Each comparison is a prefix of "the instance is at least one of its renamings"."""
        valuations, case = self._valuations, self._case
        items, holders = list(zip(*self.rows)), case.allocation
        for x, y in valuations.goal.item_symmetries(case.items):
            if not holders or holders[x] == holders[y]:
                yield self._at_least(items[x], items[y])
        for agent, holder in () if holders else valuations.renamings():
            if _renamed(case.weights, agent) == case.weights:
                names = [(i if i == SOCIETY else agent[i], holder[j]) for i, j in valuations.rows]
                renamed = list(zip(*(self.rows[valuations.rows.index(name)] for name in names)))
                yield self._at_least(self.all, [value for item in renamed for value in item])
                yield from (self._at_least(items[0], item) for item in renamed[1:])

    def _at_least(self, left: Sequence[Term], right: Sequence[Term]) -> Truth:
        """Real values seldom tie, so there the first place says nearly all."""
        terms, places = self.terms, [(a, b) for a, b in zip(left, right) if a is not b]
        order: Truth = True
        for a, b in reversed(places[: _WHOLE_PLACES if self.ranges else 1]):
            order = terms.every(
                [terms.at_most(b, a), terms.some([terms.negation(terms.at_most(a, b)), order])]
            )
        return order

    def _split_tests(self) -> list[Truth]:
        """Campaigns store cubes by their places in this list. The first row is sorted, and splits badly."""
        rows = self.rows[1:]
        if self.ranges:
            values = [value for item in zip(*rows) for value in item]
            return [self.terms.at_most(value, sum(self.ranges[value]) // 2) for value in values]
        pairs = sorted(combinations(range(self._case.items), 2), key=max)
        return [self.terms.at_most(row[x], row[y]) for x, y in pairs for row in rows]
