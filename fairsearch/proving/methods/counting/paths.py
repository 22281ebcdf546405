"""A row's value is a path through a graph, from node 0 to the last. Every table has a SIMD lane for each row.

A *circuit* is a list of steps `cells[target] += factor * cells[source]`, which turns weights on pairs of
bundles into the weight that each edge rejects. Run backwards, it turns a flow on the edges into the chance
that each pair of bundles is rejected.
"""

from fairsearch.runtime.compiling.records import Floats, Ints, Record
from fairsearch.runtime.compiling.simd import BYTES, filled, larger, load, not_above, replaced, store

WIDTH = BYTES // 4
NO_PATH = -1e9
_NEGLIGIBLE = 1e-9  # Smaller flows are dropped before they become subnormal numbers, which are slow.


class Wiring(Record):
    """A graph and its circuit. Arrays give a node or a cell by its place in a table: its number * lanes."""

    lanes: int  # The number of rows, rounded up to whole vectors.
    nodes: int
    edges: int
    first_edge: Ints  # [node], and then the number of edges.
    ends: Ints  # [edge]: the node that it leads to.
    cells: int  # The first cells are those of the pairs of bundles.
    homes: Ints  # [edge]: its cell.
    steps: int
    targets: Ints  # [step]: a cell.
    sources: Ints  # [step]: a cell.
    factors: Floats  # [step]


def clear(table: Floats, size: int) -> None:
    for place in range(size):
        table[place] = 0


def _add(cells: Floats, target: int, source: int, factor: float) -> None:
    store(cells, target, load(cells, target) + load(cells, source) * factor)


def edge_gains(wiring: Wiring, cells: Floats, gains: Floats) -> None:
    """From the weights on pairs of bundles, which are in `cells`."""
    for lane in range(0, wiring.lanes, WIDTH):
        for step in range(wiring.steps):
            _add(cells, wiring.targets[step] + lane, wiring.sources[step] + lane, wiring.factors[step])
        for edge in range(wiring.edges):
            store(gains, edge * wiring.lanes + lane, load(cells, wiring.homes[edge] + lane))


def pair_chances(wiring: Wiring, flow: Floats, cells: Floats) -> None:
    """From a flow on the edges, into `cells`."""
    clear(cells, wiring.cells * wiring.lanes)
    for lane in range(0, wiring.lanes, WIDTH):
        for edge in range(wiring.edges):
            store(cells, wiring.homes[edge] + lane, load(flow, edge * wiring.lanes + lane))
        for step in range(wiring.steps - 1, -1, -1):
            _add(cells, wiring.sources[step] + lane, wiring.targets[step] + lane, wiring.factors[step])


def longest(wiring: Wiring, gains: Floats, barred: Floats, values: Floats) -> float:
    """The sum of the rows' longest paths. `barred` is 0 or NO_PATH; `values` gets each node's."""
    lanes, nodes, first_edge, ends = wiring.lanes, wiring.nodes, wiring.first_edge, wiring.ends
    for lane in range(0, lanes, WIDTH):
        store(values, (nodes - 1) * lanes + lane, filled(values, 0))
        for node in range(nodes - 2, -1, -1):
            best = filled(values, NO_PATH)
            for edge in range(first_edge[node], first_edge[node + 1]):
                at, onward = edge * lanes + lane, load(values, ends[edge] + lane)
                best = larger(best, load(gains, at) + load(barred, at) + onward)
            store(values, node * lanes + lane, best)
    total = 0.0
    for lane in range(lanes):
        total += values[lane]
    return total


def spread(wiring: Wiring, policy: Floats, flow: Floats, reach: Floats) -> None:
    """The flow along each edge, if a row at a node takes its edges with the chances in `policy`."""
    lanes, nodes, first_edge, ends = wiring.lanes, wiring.nodes, wiring.first_edge, wiring.ends
    clear(reach, nodes * lanes)
    for lane in range(0, lanes, WIDTH):
        store(reach, lane, filled(reach, 1))
        for node in range(nodes - 1):
            here = load(reach, node * lanes + lane)
            for edge in range(first_edge[node], first_edge[node + 1]):
                at, end = edge * lanes + lane, ends[edge] + lane
                share = here * load(policy, at)
                share = replaced(share, not_above(share, _NEGLIGIBLE), 0)
                store(flow, at, share)
                store(reach, end, load(reach, end) + share)


def match_row_regrets(
    wiring: Wiring, gains: Floats, barred: Floats, regrets: Floats, policy: Floats, values: Floats
) -> None:
    """One step of predictive regret matching at every node."""
    lanes, nodes, first_edge, ends = wiring.lanes, wiring.nodes, wiring.first_edge, wiring.ends
    zero, least = filled(values, 0), filled(values, _NEGLIGIBLE)
    for lane in range(0, lanes, WIDTH):
        store(values, (nodes - 1) * lanes + lane, zero)
        for node in range(nodes - 2, -1, -1):
            first, last, mean, total = first_edge[node], first_edge[node + 1], zero, least * least
            for edge in range(first, last):
                at, onward = edge * lanes + lane, load(values, ends[edge] + lane)
                store(gains, at, load(gains, at) + onward)
                mean += load(policy, at) * load(gains, at)
            store(values, node * lanes + lane, mean)
            for edge in range(first, last):
                at = edge * lanes + lane
                regret = load(gains, at) + load(barred, at) - mean
                summed = larger(load(regrets, at) + regret, zero)
                share = larger(summed + regret, larger(least + load(barred, at), zero))
                store(regrets, at, summed)
                store(policy, at, share)
                total += share
            for edge in range(first, last):
                store(policy, edge * lanes + lane, load(policy, edge * lanes + lane) / total)
