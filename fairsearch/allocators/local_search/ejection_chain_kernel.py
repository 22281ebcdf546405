"""Ejection chains: local search on the envy tables in which one agent at a time changes its bundle.

An agent may take an item that another still holds, or drop one that nobody takes. The type is then
unsettled, which has a price, until a later step passes the surplus on. So the search makes long chains of
exchanges, which a tight instance still has when no swap of two items is left that does no harm.
"""

from typing import NamedTuple

import numpy as np

from fairsearch.allocators.local_search.envy_tables import (
    NONE,
    TIE,
    ZERO,
    Subset,
    Tables,
    contributions,
    decay_weights,
    exchange,
    load_after,
    mirror_of,
    permits,
    raise_weight,
    relieves,
    set_membership,
    start,
    weigh_loads,
)
from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Floats, Ints, Longs, Record

_FIRST_PRICE, _RAISE = np.float32(0.5), np.float32(0.3)
_TABU_STEPS = 4
_STEPS_PER_DECAY = 3_000


class Ledger(Record):
    """The copies that are missing or held twice over, and what they cost."""

    surplus: Ints  # [type]: how many more copies are held than exist.
    unsettled: Subset  # The types whose surplus is not 0.
    price: Floats  # [type, 2]: what the price of a missing copy has gained, and that of one too many.
    tabu: Longs  # [agent, type]: the step until which the agent neither takes nor drops that type.


class Move(NamedTuple):
    change: np.float32  # What it adds to the penalties and prices.
    agent: int
    leaving: int
    arriving: int


def ejection_chain(tables: Tables, ledger: Ledger, steps: int) -> int:
    """Take up to `steps` steps, and return how many comparisons and types are still amiss."""
    start(tables)
    for _ in range(steps):
        if tables.violated.size + ledger.unsettled.size == 0:
            break
        tables.steps += 1
        weigh_loads(tables)
        entry, kind = _draw_fault(tables, ledger)
        move = _best_move(tables, ledger, entry, kind)
        if move.change > -TIE:
            if entry == NONE:
                ledger.price[2 * kind + (ledger.surplus[kind] > 0)] += _RAISE
            else:
                raise_weight(tables, entry)
        if move.agent != NONE:
            _make(tables, ledger, move)
        if tables.steps % _STEPS_PER_DECAY == 0:
            decay_weights(tables)
            for at in range(2 * tables.types):
                ledger.price[at] *= 0.5
    return tables.violated.size + ledger.unsettled.size


def _draw_fault(tables: Tables, ledger: Ledger) -> tuple[int, int]:
    """A violated entry and the blank, or else NONE and an unsettled type."""
    violated, unsettled = tables.violated, ledger.unsettled
    entry, kind, place = NONE, tables.blank, below(tables.random, violated.size + unsettled.size)
    if place < unsettled.size:
        kind = unsettled.members[unsettled.size - 1 - place]
    else:
        entry = violated.members[place - unsettled.size]
    return entry, kind


def _best_move(tables: Tables, ledger: Ledger, entry: int, kind: int) -> Move:
    """The best move against a fault. Its agent is NONE if every such move does harm."""
    mirror = NONE if entry == NONE else mirror_of(tables, entry)
    best, first = Move(TIE, NONE, NONE, NONE), below(tables.random, tables.agents)
    for turn in range(tables.agents):
        agent = (first + turn) % tables.agents
        if entry == NONE:
            end, concerned = NONE, ledger.surplus[kind] < 0 or tables.counts[agent * tables.types + kind] > 0
        else:
            end = entry if agent == entry // tables.slots else mirror
            concerned = agent == end // tables.slots
        if concerned:
            best = _try_agent(tables, ledger, agent, end, kind, best)
    return best


def _try_agent(tables: Tables, ledger: Ledger, agent: int, entry: int, kind: int, best: Move) -> Move:
    """The better of `best` and the agent's moves that relieve its entry, or else settle the type."""
    types, tabu, now, first = tables.types, ledger.tabu, tables.steps, below(tables.random, tables.types)
    gain, slots, at = tables.gain, tables.slots, contributions(tables, agent, entry)
    price, surplus, blank = ledger.price, ledger.surplus, tables.blank
    must_take = entry == NONE and surplus[kind] < 0
    must_drop = entry == NONE and not must_take
    for place in range(agent * types, agent * types + tables.kinds[agent]):
        leaving = tables.held[place]
        if tabu[agent * types + leaving] > now or (must_drop and leaving != kind):
            continue
        dropped = _charge(price, surplus, blank, leaving, -1) - tables.load[agent]
        for turn in range(1 if must_take else types):
            arriving = kind if must_take else first + turn - (types if first + turn >= types else 0)
            change = dropped + _charge(price, surplus, blank, arriving, 1)
            if change >= best.change or arriving == leaving or tabu[agent * types + arriving] > now:
                continue
            if entry == NONE or relieves(
                tables, entry, gain[at + leaving * slots], gain[at + arriving * slots]
            ):
                change += load_after(tables, agent, leaving, arriving)
                if change < best.change and permits(tables, agent, leaving, arriving):
                    best = Move(change, agent, leaving, arriving)
    return best


def _charge(price: Floats, surplus: Ints, blank: int, kind: int, change: int) -> np.float32:
    """What it adds to the prices paid if one copy more, or one less, is held."""
    if kind == blank:
        return ZERO
    too_many = 2 * surplus[kind] + change > 0  # Before the change, or after it.
    cost = _FIRST_PRICE + price[2 * kind + too_many]
    return cost if surplus[kind] * change >= 0 else -cost


def _make(tables: Tables, ledger: Ledger, move: Move) -> None:
    exchange(tables, move.agent, move.leaving, move.arriving)
    for kind, change in ((move.leaving, -1), (move.arriving, 1)):
        if kind != tables.blank:
            ledger.surplus[kind] += change
            set_membership(ledger.unsettled, kind, ledger.surplus[kind] != 0)
            ledger.tabu[move.agent * tables.types + kind] = (
                tables.steps + 1 + below(tables.random, _TABU_STEPS)
            )


KERNELS = (ejection_chain,)
