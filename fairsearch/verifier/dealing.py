"""Exhaustive search that completes a partial allocation one item at a time.

An item adds p to a row's envy: its value if the other holds it, and minus that if the row's owner does. In
an EF-c or EFX allocation, the sum of min(p, t) is at most c t for every cap t >= 0. The room left under each
such limit is a field of one integer, raised by a guard bit that is lost when the room turns negative.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import compress
from operator import itemgetter

from .budget import UNIT_BITS, current, paid, spend
from .problem import Problem, Row
from .reading import TooLarge

_MAX_BYTES = 2**25
_CACHE_BYTES = 2**24
_STEPS_PER_FIELD = 10


def setup_steps(problem: Problem, c: int, consensus: bool) -> int:
    """The most that it takes to make a `Dealer`."""
    tests = problem.comparisons(consensus, problem.judging_steps)
    fields = sum(len({abs(value) for value in row if value}) if c else 1 for row, _, _ in tests)
    return 2 * _STEPS_PER_FIELD * min(fields * problem.agents * len(problem.copies), _MAX_BYTES // 2)


class Dealer:
    def __init__(self, problem: Problem, c: int, consensus: bool) -> None:
        self._problem, self._c = problem, min(c, sum(problem.copies))
        self._comparisons = [test for test in problem.comparisons(consensus) if any(test[0])]
        caps = {row: {abs(value) for value in row if value} for row, _, _ in self._comparisons}
        if not self._c:  # The largest cap then says it all.
            caps = {row: {max(some)} for row, some in caps.items()}
        size = (problem.value_bits + (2 * sum(problem.copies)).bit_length()) // 8 + 1
        length = size * sum(len(caps[row]) for row, _, _ in self._comparisons)
        if length * problem.agents * len(problem.copies) > _MAX_BYTES:
            raise TooLarge("there are too many comparisons to deal items one by one")
        limits = [(row, own, other, cap) for row, own, other in self._comparisons for cap in caps[row]]
        limits.sort(key=itemgetter(2))  # The fields that limit the envy of one agent then lie together.
        envied = [other for _, _, other, _ in limits]
        self._offsets = [8 * size * bisect_left(envied, agent) for agent in range(problem.agents + 1)]

        def packed(field: Callable[[Row, int, int, int], int]) -> int:
            return int.from_bytes(
                b"".join(field(*limit).to_bytes(size, "little") for limit in paid(limits, _STEPS_PER_FIELD)),
                "little",
            )

        def effects(kind: int, holder: int) -> tuple[int, int]:
            """The room that an item makes in the holder's hands, and the room that it takes."""

            def added(row: Row, own: int, other: int, cap: int) -> int:
                return min(row[kind] * ((holder == other) - (holder == own)), cap)

            return packed(lambda *limit: max(0, -added(*limit))), packed(lambda *limit: max(0, added(*limit)))

        both = [
            [effects(kind, holder) for holder in range(problem.agents)] for kind in range(len(problem.copies))
        ]
        self._made = [[made for made, _ in holders] for holders in both]
        self._change = [[made - taken for made, taken in holders] for holders in both]
        self._guards = packed(lambda *limit: 1 << 8 * size - 1)
        self._start = self._guards + packed(lambda row, own, other, cap: self._c * cap)
        self._pass = 1 + 3 * 8 * length // UNIT_BITS  # The steps of one addition.
        cached = lru_cache(_CACHE_BYTES // (1_000 + (length + 50) * len(problem.copies)))
        self._hopes, self._losses = cached(self._hoped), cached(self._lost)

    def _hoped(self, takers: tuple[int, ...]) -> list[int]:
        """For each type, no less room than an item can make in any of these hands."""
        return [sum(made[taker] for taker in takers) for made in self._made]

    def _towards(self, agent: int, fields: int) -> int:
        """The fields that limit the others' envy of this agent."""
        return (fields & (1 << self._offsets[agent + 1]) - 1) >> self._offsets[agent]

    def _lost(self, takers: tuple[int, ...], taker: int) -> list[int]:
        """For each type, how much of the room that was hoped for is lost if the taker gets an item."""
        pairs = zip(self._hopes(takers), self._change)
        return [self._towards(taker, hope - change[taker]) for hope, change in pairs]

    def _can_take(self, takers: tuple[int, ...], taker: int, quota: int, items: list[int], room: int) -> bool:
        """False if the taker is envied with any `quota` of the items, wherever the others go."""
        guards, losses = self._towards(taker, self._guards), self._losses(takers, taker)
        budget, price = current(), 1 + guards.bit_length() * 3 // UNIT_BITS

        def pick(lacking: int, room: int, offered: list[int]) -> bool:
            """Room never grows, so an item that does not fit now is not offered again."""
            for place in range(len(offered) - lacking + 1):
                if place and offered[place] == offered[place - 1]:  # It does no better than the one before.
                    continue
                budget.spend(8 + price * (len(offered) - place))
                after = room - offered[place]
                fitting = [loss for loss in offered[place + 1 :] if (after - loss) & guards == guards]
                if lacking == 1 or (len(fitting) >= lacking - 1 and pick(lacking - 1, after, fitting)):
                    return True
            return False

        room = self._towards(taker, room)
        return pick(quota, room, [losses[kind] for kind in items if (room - losses[kind]) & guards == guards])

    def completes(self, held: Mapping[int, Row], quotas: Mapping[int, int]) -> bool:
        """Whether a fair allocation gives some the bundles `held`, and each other its quota or more."""
        left, room, guards = list(self._problem.copies), self._start, self._guards
        kinds = range(len(left))
        budget, price = current(), 18 + 2 * self._pass * len(quotas)
        budget.spend(100 + self._pass * (self._problem.agents * len(left) + sum(left)))
        for agent, bundle in held.items():
            for kind in compress(kinds, bundle):
                left[kind] -= bundle[kind]
                room += bundle[kind] * self._change[kind][agent]
        if min(left, default=0) < 0:
            return False
        items = [kind for kind in compress(kinds, left) for _ in range(left[kind])]
        takers, lacking, hopes = tuple(quotas), dict(quotas), self._hopes(tuple(quotas))
        holders = [0] * len(items)

        def deal(dealt: int, room: int, spare: int, first: int) -> bool:
            """`room` counts each item to come at its best, and `spare` of them are beyond the quotas."""
            budget.spend(price)
            if dealt == len(items):
                return self._is_fair(held, list(zip(items, holders)))
            kind = items[dealt]
            room, change = room - hopes[kind], self._change[kind]
            again = dealt + 1 < len(items) and items[dealt + 1] == kind  # Copies go out in the takers' order.
            for place in range(first, len(takers)):
                taker = takers[place]
                if (spare or lacking[taker] > 0) and (after := room + change[taker]) & guards == guards:
                    holders[dealt] = taker
                    lacking[taker] -= 1
                    if deal(dealt + 1, after, spare - (lacking[taker] < 0), place * again):
                        return True
                    lacking[taker] += 1
            return False

        room += sum(map(hopes.__getitem__, items))
        spare = len(items) - sum(quotas.values())
        if spare < 0 or room & guards != guards:
            return False
        # Mostly one taker alone cannot be served, and those with the largest quota are the likeliest.
        largest = max(quotas.values(), default=0)
        for taker, quota in quotas.items():
            if 0 < quota == largest and not self._can_take(takers, taker, quota, items, room):
                return False
        return deal(0, room, spare, 0)

    def _is_fair(self, held: Mapping[int, Row], dealt: list[tuple[int, int]]) -> bool:
        problem = self._problem
        spend(3 * len(dealt) + problem.agents * problem.judging_steps)
        bundles = [list(held.get(agent, [0] * len(problem.copies))) for agent in range(problem.agents)]
        for kind, holder in dealt:
            bundles[holder][kind] += 1
        for row, own, other in self._comparisons:
            spend(2 * problem.judging_steps)
            if not problem.accepts(row, bundles[own], bundles[other], self._c):
                return False
        return True
