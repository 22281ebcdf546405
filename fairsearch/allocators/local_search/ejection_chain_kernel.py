"""Ejection chains: local search on the envy tables in which one agent at a time changes its bundle.

An agent may take an item that another still holds, or drop one that nobody takes. The type is then
unsettled, which has a price, until a later step passes the surplus on. So the search makes long chains of
exchanges, which a tight instance still has when no swap of two items is left that does no harm.

`surplus[type]` is how many more copies are held than exist. `price[2 * type]` is what the price of a missing
copy has gained, and the next that of one too many. `tabu[agent][type]` is the step until which the
agent neither takes nor drops that type.
"""

import numpy as np

from fairsearch.allocators.local_search.envy_tables import (
    EXCESS,
    STARTED,
    STEPS,
    UNIT,
    UNSETTLED,
    VIOLATED,
    WEIGHT,
    ZERO,
    after,
    decay_weights,
    exchange,
    load_after,
    mirror_of,
    record,
    weigh_loads,
)
from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Floats, Ints, Longs

_FIRST_PRICE, _RAISE = np.float32(0.5), np.float32(0.3)
_TIE = np.float32(1e-3)
_TABU_STEPS = 4
_STEPS_PER_DECAY = 3_000

Move = tuple[np.float32, int, int, int]  # The change in cost, the agent, what leaves and what arrives.


def ejection_chain(
    agents: int,
    types: int,
    depth: int,
    stride: int,
    c: int,
    rule: int,
    steps: int,
    gain: Floats,
    table: Floats,
    counts: Ints,
    held: Ints,
    kinds: Ints,
    violated: Ints,
    position: Ints,
    top: Floats,
    load: Floats,
    state: Longs,
    surplus: Ints,
    unsettled: Ints,
    unsettled_at: Ints,
    price: Floats,
    tabu: Longs,
) -> int:
    """Take up to `steps` steps, and return how many comparisons and types are still amiss."""
    entries = 2 * agents * depth
    size = agents * entries
    blank = types - 1
    shape = (agents, types, depth, stride, c, rule)
    arrays = (gain, table, counts, held, kinds, violated, position, top, state)

    def charge(kind: int, change: int) -> np.float32:
        """What it adds to the prices paid if one copy more, or one less, is held."""
        if kind == blank:
            return ZERO
        cost = _FIRST_PRICE + price[2 * kind + (2 * surplus[kind] + change > 0)]
        return cost if surplus[kind] * change >= 0 else -cost

    def best_of(agent: int, entry: int, kind: int, best: Move) -> Move:
        """The better of `best` and the agent's exchanges that relieve the entry, or else settle the type."""
        first, start = agent * stride, below(state, types)
        wanted = entry < 0 and surplus[kind] < 0
        for place in range(agent * types, agent * types + kinds[agent]):
            t = int(held[place])
            if tabu[agent * types + t] > state[STEPS] or (entry < 0 and not wanted and t != kind):
                continue
            dropped, leaving = charge(t, -1) - load[agent], first + t * entries
            for turn in range(1 if wanted else types):
                u = kind if wanted else start + turn - types * (start + turn >= types)
                change, arriving = dropped + charge(u, 1), first + u * entries
                if change >= best[0] or u == t or tabu[agent * types + u] > state[STEPS]:
                    continue
                s = entry - agent * entries
                if (
                    entry < 0
                    or after(rule, table, size, entry, gain[leaving + s], gain[arriving + s])
                    < table[EXCESS * size + entry]
                ):
                    change += load_after(rule, table, size, agent * entries, entries, gain, leaving, arriving)
                    if change < best[0]:
                        best = (change, agent, t, u)
        return best

    if not state[STARTED]:
        state[STARTED] = 1
        for agent in range(agents):
            exchange(shape, arrays, agent, blank, blank)

    for _ in range(steps):
        if state[VIOLATED] + state[UNSETTLED] == 0:
            break
        state[STEPS] += 1
        weigh_loads(agents, depth, table, violated, state, load)
        violation = below(state, state[VIOLATED] + state[UNSETTLED]) - state[UNSETTLED]
        entry = int(violated[violation]) if violation >= 0 else -1
        mirror = mirror_of(agents, depth, entry) if violation >= 0 else -1
        kind = int(unsettled[-1 - violation]) if violation < 0 else blank
        best, start = (_TIE, -1, 0, 0), below(state, agents)
        for turn in range(agents):
            agent = (start + turn) % agents
            if violation >= 0:
                end = entry if agent == entry // entries else mirror
                concerned = agent == end // entries
            else:
                end, concerned = -1, surplus[kind] < 0 or counts[agent * types + kind] > 0
            if concerned:
                best = best_of(agent, end, kind, best)
        change, agent, leaving, arriving = best
        if change > -_TIE:
            if violation >= 0:
                for end in (entry, mirror):
                    table[WEIGHT * size + end] += 1 / table[UNIT * size + end]
            else:
                price[2 * kind + (surplus[kind] > 0)] += _RAISE
        if agent >= 0:
            exchange(shape, arrays, agent, leaving, arriving)
            for moved, more in ((leaving, -1), (arriving, 1)):
                if moved != blank:
                    surplus[moved] += more
                    record(unsettled, unsettled_at, state, UNSETTLED, moved, surplus[moved] != 0)
                    tabu[agent * types + moved] = state[STEPS] + 1 + below(state, _TABU_STEPS)
        if state[STEPS] % _STEPS_PER_DECAY == 0:
            decay_weights(table, size)
            for side in range(2 * types):
                price[side] *= 0.5
    return state[VIOLATED] + state[UNSETTLED]


KERNELS = (ejection_chain,)
