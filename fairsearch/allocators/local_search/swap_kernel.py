"""Swap search: local search on the envy tables by moves and swaps of single items."""

from typing import NamedTuple

import numpy as np

from fairsearch.allocators.local_search.envy_tables import (
    HUGE,
    NONE,
    TIE,
    ZERO,
    Tables,
    column,
    contributions,
    decay_weights,
    excess_after,
    exchange,
    load_after,
    mirror_of,
    penalty,
    permits,
    raise_weight,
    relieves,
    slot_of,
    start,
    weigh_loads,
)
from fairsearch.runtime.compiling.random_numbers import below

_SAMPLES = 64  # How many exchanges a step draws.
_PARTNERS = 6  # How many partners it tries for each.
_RIVAL_ODDS = 4  # One time in so many, the first partner is the comparison's other agent.
_BLANK_ODDS = 8  # One time in so many, an agent gives nothing.
_STEPS_PER_DECAY = 200  # For each agent.


class Swap(NamedTuple):
    change: np.float32  # What it adds to the sum of all penalties.
    agent: int
    partner: int
    given: int  # The type that goes from the agent to the partner.
    taken: int  # The type that comes back.


def swap_search(tables: Tables, steps: int) -> int:
    """Take up to `steps` steps, and return how many comparisons are still violated."""
    start(tables)
    violated = tables.violated
    for _ in range(steps):
        if violated.size == 0:
            break
        tables.steps += 1
        weigh_loads(tables)
        entry = violated.members[below(tables.random, violated.size)]
        swap = _best_swap(tables, entry)
        if swap.change > -TIE:
            raise_weight(tables, entry)
        if swap.change < TIE:
            _make(tables, swap)
        if tables.steps % (_STEPS_PER_DECAY * tables.agents) == 0:
            decay_weights(tables)
    return violated.size


def _best_swap(tables: Tables, entry: int) -> Swap:
    """The best of a sample of swaps, by which one of a violated comparison's agents relieves it."""
    random, mirror = tables.random, mirror_of(tables, entry)
    best = Swap(HUGE, NONE, NONE, NONE, NONE)
    for _ in range(_SAMPLES):
        ours = mirror if below(random, 2) else entry
        agent, theirs = ours // tables.slots, entry + mirror - ours
        partner = theirs // tables.slots if below(random, _RIVAL_ODDS) == 0 else below(random, tables.agents)
        given, taken = _draw_type(tables, agent), _draw_type(tables, partner)
        at = contributions(tables, agent, ours)
        lost, gained = tables.gain[at + given * tables.slots], tables.gain[at + taken * tables.slots]
        helps = agent != partner and given != taken and relieves(tables, ours, lost, gained)
        if helps and permits(tables, agent, given, taken):
            best = _try_partners(tables, agent, partner, given, taken, best)
    return best


def _draw_type(tables: Tables, agent: int) -> int:
    if below(tables.random, _BLANK_ODDS) == 0:
        return tables.blank
    return tables.held[agent * tables.types + below(tables.random, tables.kinds[agent])]


def _try_partners(tables: Tables, agent: int, partner: int, given: int, taken: int, best: Swap) -> Swap:
    """The better of `best` and this swap, with the partner or with the next few who hold the same type."""
    load, tried = tables.load, 0
    own = load_after(tables, agent, given, taken) - load[agent]
    for _ in range(tables.agents):
        holds = partner != agent and tables.counts[partner * tables.types + taken] > 0
        if holds and own - load[partner] < best.change:
            change = load_after(tables, partner, taken, given)
            change += own - load[partner] + _correction(tables, agent, partner, given, taken)
            if change < best.change and permits(tables, partner, taken, given):
                best = Swap(change, agent, partner, given, taken)
            tried += 1
        if own >= best.change or tried == _PARTNERS or tables.totals[taken] < 2:
            break
        partner = partner + 1 if partner + 1 < tables.agents else 0
    return best


def _correction(tables: Tables, agent: int, partner: int, given: int, taken: int) -> np.float32:
    """What scoring the two halves of a swap apart gets wrong about the comparisons between its agents."""
    gain, weight, unit, rule, error = tables.gain, tables.weight, tables.unit, tables.rule, ZERO
    we_lose, we_gain = column(tables, agent, given), column(tables, agent, taken)
    they_lose, they_gain = column(tables, partner, taken), column(tables, partner, given)
    for side in range(2):
        for k in range(tables.depth):
            slot, theirs = slot_of(tables, side, partner, k), slot_of(tables, 1 - side, agent, k)
            entry = agent * tables.slots + slot
            now = tables.excess[entry]
            by_us = excess_after(tables, rule, entry, gain[we_lose + slot], gain[we_gain + slot])
            by_them = excess_after(tables, rule, entry, gain[they_lose + theirs], gain[they_gain + theirs])
            error += penalty(weight, unit, entry, by_us + by_them - now) + penalty(weight, unit, entry, now)
            error -= penalty(weight, unit, entry, by_us) + penalty(weight, unit, entry, by_them)
    return error


def _make(tables: Tables, swap: Swap) -> None:
    exchange(tables, swap.agent, swap.given, swap.taken)
    exchange(tables, swap.partner, swap.taken, swap.given)


KERNELS = (swap_search,)
