"""Swap search: local search on the envy tables by moves and swaps of single items."""

import numpy as np

from fairsearch.allocators.local_search.envy_tables import (
    EXCESS,
    STARTED,
    STEPS,
    UNIT,
    VIOLATED,
    WEIGHT,
    ZERO,
    after,
    decay_weights,
    exchange,
    load_after,
    mirror_of,
    penalty,
    weigh_loads,
)
from fairsearch.runtime.compiling.random_numbers import below
from fairsearch.runtime.compiling.records import Floats, Ints, Longs

_PARTNERS = 6
_STEPS_PER_DECAY = 200


def swap_search(
    agents: int,
    types: int,
    depth: int,
    stride: int,
    c: int,
    rule: int,
    steps: int,
    samples: int,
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
) -> int:
    """Take up to `steps` steps, and return how many comparisons are still violated."""
    half = agents * depth
    entries = 2 * half
    size = agents * entries
    blank = types - 1
    shape = (agents, types, depth, stride, c, rule)
    arrays = (gain, table, counts, held, kinds, violated, position, top, state)

    def column(agent: int, kind: int) -> int:
        return agent * stride + kind * entries

    def shared(a: int, b: int, t: int, u: int) -> np.float32:
        """What scoring a's and b's halves of a swap apart gets wrong about the comparisons between them."""
        error = ZERO
        for side in range(2):
            for k in range(depth):
                s, r = side * half + b * depth + k, (1 - side) * half + a * depth + k
                entry = a * entries + s
                now = table[EXCESS * size + entry]
                by_a = after(rule, table, size, entry, gain[column(a, t) + s], gain[column(a, u) + s])
                by_b = after(rule, table, size, entry, gain[column(b, u) + r], gain[column(b, t) + r])
                error += penalty(table, size, entry, by_a + by_b - now) + penalty(table, size, entry, now)
                error -= penalty(table, size, entry, by_a) + penalty(table, size, entry, by_b)
        return error

    if not state[STARTED]:
        state[STARTED] = 1
        for agent in range(agents):
            exchange(shape, arrays, agent, blank, blank)

    for _ in range(steps):
        if state[VIOLATED] == 0:
            break
        state[STEPS] += 1
        weigh_loads(agents, depth, table, violated, state, load)
        mirror = mirror_of(agents, depth, violated[below(state, state[VIOLATED])])
        ends = (mirror_of(agents, depth, mirror), mirror)
        best, best_a, best_b, best_t, best_u = np.float32(1e30), -1, 0, 0, 0
        for _ in range(samples):
            end = below(state, 2)
            entry = ends[end]
            a = entry // entries
            b = ends[1 - end] // entries if below(state, 4) == 0 else below(state, agents)
            t = blank if below(state, 8) == 0 else held[a * types + below(state, kinds[a])]
            u = blank if below(state, 8) == 0 else held[b * types + below(state, kinds[b])]
            s = entry - a * entries
            relieved = after(rule, table, size, entry, gain[column(a, t) + s], gain[column(a, u) + s])
            if a == b or t == u or relieved >= table[EXCESS * size + entry]:
                continue
            own = (
                load_after(rule, table, size, a * entries, entries, gain, column(a, t), column(a, u))
                - load[a]
            )
            tried = 0
            for _ in range(agents):
                if b != a and counts[b * types + u] > 0 and own - load[b] < best:
                    change = load_after(
                        rule, table, size, b * entries, entries, gain, column(b, u), column(b, t)
                    )
                    change += own - load[b] + shared(a, b, t, u)
                    if change < best:
                        best, best_a, best_b, best_t, best_u = change, a, b, t, u
                    tried += 1
                if own >= best or tried == _PARTNERS or counts[agents * types + u] < 2:
                    break
                b = b + 1 if b + 1 < agents else 0
        if best > np.float32(-1e-3):
            for entry in ends:
                table[WEIGHT * size + entry] += 1 / table[UNIT * size + entry]
        if best_a >= 0 and best < np.float32(1e-3):
            for agent, leaving, arriving in ((best_a, best_t, best_u), (best_b, best_u, best_t)):
                exchange(shape, arrays, agent, leaving, arriving)
        if state[STEPS] % (_STEPS_PER_DECAY * agents) == 0:
            decay_weights(table, size)
    return state[VIOLATED]


KERNELS = (swap_search,)
