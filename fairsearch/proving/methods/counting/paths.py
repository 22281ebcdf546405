"""A row's value is a path through a graph, from node 0 to the last. Every table has a SIMD lane for each row.

`wiring` holds the graph and a circuit: a list of steps `cells[to] += factor * cells[of]`, which turns weights
on pairs of bundles into the weight that each edge rejects. Run backwards, it turns a flow on the edges into
the chance that each pair of bundles is rejected. Nodes and cells are given by their place in a table.
"""

from fairsearch.runtime.compiling.records import Floats, Ints
from fairsearch.runtime.compiling.simd import BYTES, filled, larger, load, not_above, replaced, store

# The head of `wiring`. Then come each node's first edge, each edge's end and cell, and each step's cells.
LANES, CELLS, NODES, EDGES, STEPS, HEAD = range(6)
WIDTH = BYTES // 4
NO_PATH = -1e9
_NEGLIGIBLE = 1e-9  # Smaller flows are dropped before they become subnormal numbers, which are slow.


def clear(table: Floats, size: int) -> None:
    for place in range(size):
        table[place] = 0


def _run_circuit(wiring: Ints, factors: Floats, cells: Floats, backwards: int) -> None:
    count, steps = wiring[STEPS], HEAD + wiring[NODES] + 1 + 2 * wiring[EDGES]
    for lane in range(0, wiring[LANES], WIDTH):
        for turn in range(count):
            step = count - 1 - turn if backwards else turn
            to, of = wiring[steps + 2 * step + backwards], wiring[steps + 2 * step + 1 - backwards]
            store(cells, to + lane, load(cells, to + lane) + load(cells, of + lane) * factors[step])


def edge_gains(wiring: Ints, factors: Floats, cells: Floats, gains: Floats) -> None:
    """From the weights on pairs of bundles, which are in `cells`."""
    _run_circuit(wiring, factors, cells, 0)
    size, homes = wiring[LANES], HEAD + wiring[NODES] + 1 + wiring[EDGES]
    for lane in range(0, size, WIDTH):
        for edge in range(wiring[EDGES]):
            store(gains, edge * size + lane, load(cells, wiring[homes + edge] + lane))


def pair_chances(wiring: Ints, factors: Floats, flow: Floats, cells: Floats) -> None:
    size, homes = wiring[LANES], HEAD + wiring[NODES] + 1 + wiring[EDGES]
    clear(cells, wiring[CELLS] * size)
    for lane in range(0, size, WIDTH):
        for edge in range(wiring[EDGES]):
            store(cells, wiring[homes + edge] + lane, load(flow, edge * size + lane))
    _run_circuit(wiring, factors, cells, 1)


def longest(wiring: Ints, gains: Floats, barred: Floats, values: Floats) -> float:
    """The sum of the rows' longest paths. `barred` is 0 or NO_PATH; `values` gets each node's."""
    size, nodes, ends = wiring[LANES], wiring[NODES], HEAD + wiring[NODES] + 1
    for lane in range(0, size, WIDTH):
        store(values, (nodes - 1) * size + lane, filled(values, 0))
        for node in range(nodes - 2, -1, -1):
            best = filled(values, NO_PATH)
            for edge in range(wiring[HEAD + node], wiring[HEAD + node + 1]):
                at, onward = edge * size + lane, load(values, wiring[ends + edge] + lane)
                best = larger(best, load(gains, at) + load(barred, at) + onward)
            store(values, node * size + lane, best)
    total = 0.0
    for lane in range(size):
        total += values[lane]
    return total


def spread(wiring: Ints, policy: Floats, flow: Floats, reach: Floats) -> None:
    """The flow along each edge, if a row at a node takes its edges with the chances in `policy`."""
    size, nodes, ends = wiring[LANES], wiring[NODES], HEAD + wiring[NODES] + 1
    clear(reach, nodes * size)
    for lane in range(0, size, WIDTH):
        store(reach, lane, filled(reach, 1))
        for node in range(nodes - 1):
            here = load(reach, node * size + lane)
            for edge in range(wiring[HEAD + node], wiring[HEAD + node + 1]):
                at, end = edge * size + lane, wiring[ends + edge] + lane
                share = here * load(policy, at)
                share = replaced(share, not_above(share, _NEGLIGIBLE), 0)
                store(flow, at, share)
                store(reach, end, load(reach, end) + share)


def match_row_regrets(
    wiring: Ints, gains: Floats, barred: Floats, regrets: Floats, policy: Floats, values: Floats
) -> None:
    """One step of predictive regret matching at every node."""
    size, nodes, ends = wiring[LANES], wiring[NODES], HEAD + wiring[NODES] + 1
    zero, least = filled(values, 0), filled(values, _NEGLIGIBLE)
    for lane in range(0, size, WIDTH):
        store(values, (nodes - 1) * size + lane, zero)
        for node in range(nodes - 2, -1, -1):
            first, last, mean, total = wiring[HEAD + node], wiring[HEAD + node + 1], zero, least * least
            for edge in range(first, last):
                at, onward = edge * size + lane, load(values, wiring[ends + edge] + lane)
                store(gains, at, load(gains, at) + onward)
                mean += load(policy, at) * load(gains, at)
            store(values, node * size + lane, mean)
            for edge in range(first, last):
                at = edge * size + lane
                regret = load(gains, at) + load(barred, at) - mean
                summed = larger(load(regrets, at) + regret, zero)
                share = larger(summed + regret, larger(least + load(barred, at), zero))
                store(regrets, at, summed)
                store(policy, at, share)
                total += share
            for edge in range(first, last):
                store(policy, edge * size + lane, load(policy, edge * size + lane) / total)
