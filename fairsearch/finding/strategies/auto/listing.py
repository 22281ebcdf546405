"""The guide that lists an instance's fair allocations, or a random share of them, and counts them."""

import math
import random
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fairsearch.finding.attempt import Attempt
from fairsearch.finding.strategies.auto import descent
from fairsearch.finding.strategies.auto.descent import SAMPLE, descend, draw_row, value_range
from fairsearch.finding.strategies.auto.invariant import MAX_ITEMS, MAX_SIZE, InvariantInstance
from fairsearch.finding.strategies.auto.position import Position, item_range
from fairsearch.finding.strategies.auto.shapes import Shape, draw_shape, usual_types, with_other_types
from fairsearch.finding.strategy import Request
from fairsearch.model.arrays import Array
from fairsearch.solving.backends.bundles.arrays import MAX_AGENTS
from fairsearch.solving.backends.bundles.search import Listing
from fairsearch.solving.bundle_index import TooManyBundles, grow

_USUAL_BUNDLES, _MAX_BUNDLES = 1_500, 6_000
_OVERTIME = 3  # A step that is under way may stretch a descent to so many times its length.


class ListingGuide:
    name = "listing"

    def can_serve(self, request: Request) -> bool:
        copies = request.given_copies() or [item_range(request)[0]]
        return request.goal.family.plain and request.goal.agents <= MAX_AGENTS and self.takes(request, copies)

    def first_seconds(self, request: Request) -> float:
        # A list of fair allocations takes about half as long again for each further agent.
        return 0.04 * 1.5 ** min(max(0, request.goal.agents - 6), 20)

    def takes(self, request: Request, copies: Sequence[int]) -> bool:
        return sum(copies) <= MAX_ITEMS and largest_bundle(request.goal.agents, copies) is not None

    def draw_shape(self, request: Request, like: Shape | None, chance: random.Random) -> Shape:
        n, given = request.goal.agents, request.given_copies()
        (low, high, usual), types = item_range(request), usual_types(n, value_range(request.goal))
        while True:
            items = min(MAX_ITEMS, round(chance.triangular(low - 0.49, high + 0.49, usual)))
            if like:
                shape = with_other_types(like, items, chance, types)
            else:
                shape = draw_shape(n, items, given, chance, types)
            if self.takes(request, shape.copies):
                return shape
            if chance.random() < 0.05:  # Large bundles may leave room for no more than one type.
                return Shape.plain(n, (low,))

    def draw_rows(self, request: Attempt, shape: Shape, like: Array | None, chance: random.Random) -> Array:
        return np.array([draw_row(len(shape.copies), value_range(request.goal), chance) for _ in shape.pairs])

    def fitted(self, request: Request, rows: Array) -> Array:
        return descent.fitted(rows, value_range(request.goal))

    def descended(
        self,
        attempt: Attempt,
        start: Position,
        seconds: float,
        chance: random.Random,
        offer: Callable[[Position], None],
    ) -> Position:
        goal, shape, began = attempt.goal, start.shape, time.thread_time()
        size = start.size or largest_bundle(goal.agents, shape.copies) or MAX_SIZE
        # A lucky sample must not stand in the way of later rows.
        best = replace(start, size=size, fewest=start.fewest if start.fewest <= SAMPLE else math.inf)
        instance = InvariantInstance(shape, goal.fairness, value_range(goal), size, chance)
        instance.load(best.rows)
        for fair in descend(instance, chance, lambda: time.thread_time() > began + _OVERTIME * seconds):
            if fair <= best.fewest:
                best = replace(best, rows=instance.rows.copy(), fewest=fair)
                if fair:
                    offer(best)
            if not best.fewest or time.thread_time() > began + seconds:
                break
        if best.fewest or refuted(attempt, shape, best.rows):
            return best
        # Only allocations with larger bundles are left.
        if not _can_list(shape.copies, size + 1, _MAX_BUNDLES):
            return replace(best, fewest=math.inf)
        return self.descended(attempt, Position(shape, best.rows, size + 1), seconds, chance, offer)

    def in_words(self, fewest: float) -> str:
        return f"about {fewest:,.0f} fair allocations up to symmetry"


def largest_bundle(agents: int, copies: Sequence[int]) -> int | None:
    """How large a bundle the lists go up to at first, or None if even the usual sizes make too many."""
    mean = -(-sum(copies) // agents)
    sizes = [(mean + 2, _USUAL_BUNDLES), (mean + 1, _MAX_BUNDLES)]
    return next((size for size, limit in sizes if _can_list(copies, size, limit)), None)


def _can_list(copies: Sequence[int], size: int, limit: int) -> bool:
    try:
        return size <= MAX_SIZE and bool(grow(copies, size, limit=limit))
    except TooManyBundles:
        return False


def refuted(request: Request, shape: Shape, rows: Array) -> bool:
    """Whether the exact search, over bundles of every size, finds no fair allocation."""
    try:
        return Listing(request.goal.question(shape.tensor(rows), shape.copies), True).first() is None
    except TooManyBundles:
        return False


LISTING = ListingGuide()
