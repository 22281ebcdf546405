"""The graph of a row's values, and the circuit that weighs what each of its edges rejects.

Whether a set rejects a pair of bundles is a polynomial in the set's items. The circuit adds up the weighted
polynomials, averaged over the cells' symmetries, and evaluates the sum at every orbit by a zeta transform.
"""

import math
from collections.abc import Iterator
from functools import cache
from itertools import product

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.proving.methods.counting.paths import Wiring
from fairsearch.proving.methods.counting.shapes import Shape, choose

# Cells to add to, cells to add, and factors.
Steps = tuple[Array, Array, Array]


class Circuit:
    """A set is an edge from node 0 to node 1. A ranking is a path through the orbits, an item at a time.

    Edge e leads from `starts[e]` to `ends[e]` and shows the orbit `shown[e]`.
    """

    def __init__(self, shape: Shape, c: int, rankings: bool, lanes: int) -> None:
        self.shape, self.lanes = shape, lanes
        first, orbits = len(shape.pairs), shape.orbits
        if rankings:
            self.nodes, layers = orbits, len(shape.sizes)
            self.starts, self.layers = np.nonzero(shape.counts < shape.sizes)
            self.ends = self.shown = self.starts + shape.strides[self.layers]
            homes = first + self.layers * orbits + self.starts
        else:
            self.nodes, layers, self.shown = 2, 1, np.arange(orbits)
            self.starts, self.ends = np.zeros(orbits, int), np.ones(orbits, int)
            homes = first + self.shown
        # Over rankings, a layer is for the edges that add an item of one cell; that item is not in the set.
        room = shape.sizes - (np.eye(layers, dtype=int) if rankings else np.zeros((1, 1), int))
        steps = [*_parts(shape, c), *_terms(shape, c, rankings, room), *_zeta(shape, room)]
        targets, sources, factors = (np.concatenate(column) for column in zip(*steps))
        self.cells, self.edges = first + layers * orbits, len(homes)
        firsts = np.searchsorted(self.starts, np.arange(self.nodes + 1))
        self.wiring = Wiring(
            lanes=lanes,
            nodes=self.nodes,
            edges=self.edges,
            first_edge=firsts.astype(np.int32),
            ends=(self.ends * lanes).astype(np.int32),
            cells=self.cells,
            homes=(homes * lanes).astype(np.int32),
            steps=len(factors),
            targets=(targets * lanes).astype(np.int32),
            sources=(sources * lanes).astype(np.int32),
            factors=factors.astype(np.float32),
        )
        self._firsts = firsts[:-2]

    def policy(self, flow: Array) -> Array:
        """Each edge's share in what leaves its start."""
        return flow / (np.add.reduceat(flow, self._firsts) + np.float32(1e-30))[self.starts]


def _parts(shape: Shape, c: int) -> Iterator[Steps]:
    """Pass each pair's weight on to its parts. A part with at most c of the other's items is in no term."""
    own, other = (shape.counts[orbit] for orbit in divmod(shape.pairs, shape.orbits))
    spare = other.sum(axis=1) - c - 1
    for cell, stride in enumerate(shape.strides):
        for counts, place, cost in ((own, stride * shape.orbits, 0), (other, stride, 1)):
            for count in range(1, shape.sizes[cell] + 1):
                for gone in range(1, count + 1):
                    of = np.flatnonzero((counts[:, cell] == count) & (spare >= gone * cost))
                    to = np.searchsorted(shape.pairs, shape.pairs[of] - gone * place)
                    yield to, of, np.full(len(of), math.comb(count, gone))


def _terms(shape: Shape, c: int, rankings: bool, room: Array) -> Iterator[Steps]:
    """Each part is a term of the polynomial. Over rankings, one of the other's items is the edge's own."""
    own, other = divmod(shape.pairs, shape.orbits)
    sizes = shape.counts.sum(axis=1)
    coefficients = _coefficients(int(sizes[other].max()), c, rankings)[sizes[own], sizes[other]]
    for layer, limits in enumerate(room):
        ways = shape.counts[other, layer] / shape.sizes[layer] if rankings else 1
        of = np.flatnonzero(factors := coefficients * ways)
        orbit = own[of] + other[of] - rankings * shape.strides[layer]
        members = choose(limits, shape.counts).prod(axis=1)[orbit]
        yield len(shape.pairs) + layer * shape.orbits + orbit, of, factors[of] / members


@cache
def _coefficients(most: int, c: int, rankings: bool) -> Array:
    """Of a term with so many of one's own items and of the other's, by Moebius inversion."""
    table = np.zeros((most + 1, most + 1))
    for mine, theirs, i, j in product(range(most + 1), repeat=4):
        rest = theirs - rankings
        if i <= mine and j <= rest and (j - i == c if rankings else j - i > c):
            table[mine, theirs] += (-1) ** (mine - i + rest - j) * math.comb(mine, i) * math.comb(rest, j)
    return table


def _zeta(shape: Shape, room: Array) -> Iterator[Steps]:
    for layer, limits in enumerate(room):
        first = len(shape.pairs) + layer * shape.orbits
        inside = (shape.counts <= limits).all(axis=1)
        for cell, stride in enumerate(shape.strides):
            for count in range(limits[cell], 0, -1):
                to = first + np.flatnonzero(inside & (shape.counts[:, cell] == count))
                for fewer in range(count):
                    yield to, to - (count - fewer) * stride, np.full(len(to), math.comb(count, fewer))
