"""A job of descents: each starts from a new shape, a seed or an incumbent, and leaves an incumbent."""

import math
import random
import time
from dataclasses import replace

from fairsearch.finding.attempt import Attempt, Nearest, found
from fairsearch.finding.strategies.auto import incumbents
from fairsearch.finding.strategies.auto.incumbents import Order
from fairsearch.finding.strategies.auto.position import Guide, Position, item_range
from fairsearch.finding.strategies.auto.shapes import Shape, recounted, shape_of
from fairsearch.runtime.campaigns.jobs import Record

_DRAWS = 6


def explore(attempt: Attempt, guide: Guide, orders: list[Order]) -> Record:
    """Carry out the orders. The result has their incumbents, each with the name of its parent."""
    chance, nearest = attempt.chance(), Nearest("no instance has been scored yet")
    made: list[Record] = []
    for order in orders:
        began, parent = time.thread_time(), order.parent and order.parent["name"]
        origin = {"name": f"{attempt.number}.{len(made)}", "parent": parent, "guide": guide.name}

        def offer(position: Position, origin: Record = origin) -> None:
            words = f"{guide.in_words(position.fewest)}, with {position.shape}"
            nearest.offer(position.fewest, words, lambda: {"lead": position.record() | origin})

        first = _first_position(attempt, guide, order, chance)
        position = guide.descended(attempt, first, order.seconds, chance, offer)
        spent = {
            "way": order.way,
            "ladder": order.bracket,
            "rung": order.rung,
            "seconds": time.thread_time() - began,
        }
        incumbent = position.record() | origin | spent
        if position.fewest == 0:
            return found(position.shape.tensor(position.rows), position.shape.copies) | {"lead": incumbent}
        made.append(incumbent)
    return {key: nearest.record[key] for key in ("outcome", "score", "summary")} | {"leads": made}


def _first_position(attempt: Attempt, guide: Guide, order: Order, chance: random.Random) -> Position:
    parent, given = Position.of(order.parent) if order.parent else None, attempt.given_copies()
    if parent and order.way == incumbents.CONTINUE:
        return parent
    if parent and order.way == incumbents.LOOSEN:
        shape = Shape.plain(attempt.goal.agents, parent.shape.copies)
        return Position(shape, shape.rows(parent.shape.tensor(parent.rows)), parent.size)
    if not parent and attempt.start:
        shape, tensor = shape_of(attempt.goal.question(attempt.start.tensor, given))
        return Position(shape, guide.fitted(attempt, shape.rows(tensor)))
    if parent and (order.way == incumbents.SHAKE or attempt.start):
        rows, drawn = parent.rows.copy(), guide.draw_rows(attempt, parent.shape, parent.rows, chance)
        orbits = chance.choices(range(len(rows)), k=chance.randint(1, 1 + len(rows) // 3))
        rows[orbits] = drawn[orbits]
        return replace(parent, rows=rows, fewest=math.inf)
    if parent and order.way == incumbents.RECOUNT and not given:
        (shape, origins), (low, high, _) = recounted(parent.shape, chance), item_range(attempt)
        if (attempt.family or low <= sum(shape.copies) <= high) and guide.takes(attempt, shape.copies):
            return Position(shape, parent.rows[:, origins])
    if parent and (given or order.way != incumbents.RETYPE):
        return Position(
            parent.shape, guide.draw_rows(attempt, parent.shape, parent.rows, chance), parent.size
        )
    for _ in range(_DRAWS):  # Small searches run out of new shapes, so the last draw stands.
        shape = guide.draw_shape(attempt, parent.shape if parent else None, chance)
        if shape.name not in order.tried:
            break
    return Position(shape, guide.draw_rows(attempt, shape, None, chance))
