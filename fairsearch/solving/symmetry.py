"""Finds permutations of agents and types that leave a question's comparisons as they are.

Colour refinement proposes them, and each is then checked exactly. Missing one only costs time.
"""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.solving.question import Question

REFINEMENTS = 600


def _mixed(numbers: Array) -> Array:
    """A hash of each number, so that sums of hashes tell multisets apart."""
    for _ in range(2):
        numbers = (numbers ^ numbers >> 29) * 0x2545F4914F6CDD1D + 1
    return numbers


class Symmetries:
    """`twins[i]` has a bit for each agent who can trade places with i while all else stays."""

    def __init__(self, question: Question, refinements: int = REFINEMENTS) -> None:
        reduced = question.reduced
        self._agents, self._copies = reduced.agents, np.unique(reduced.copies, return_inverse=True)[1]
        self._rows = np.unique(reduced.rows, return_inverse=True)[1].reshape(reduced.rows.shape)
        self._tests = question.tests
        self._codes = np.sort(self._coded(*self._tests.T))
        self._numbers = {row.tobytes(): number for number, row in enumerate(self._rows)}
        hashes = _mixed(self._rows + _mixed(self._rows).sum(axis=1, keepdims=True))
        self._links = np.zeros((self._agents, self._agents, reduced.types), np.int64)
        np.add.at(self._links, (self._tests[:, 1], self._tests[:, 2]), hashes[self._tests[:, 0]])
        self._budget = refinements
        self.twins = self._twins()

    def _coded(self, rows: Array, own: Array, other: Array) -> Array:
        return (rows * self._agents + own) * self._agents + other

    def _holds(self, agents: Array, types: Array) -> bool:
        """Whether sending agent i to `agents[i]` and type t to `types[t]` keeps the comparisons."""
        moved = np.array([self._numbers.get(row.tobytes(), -1) for row in self._rows[:, np.argsort(types)]])
        rows, own, other = self._tests.T
        codes = np.sort(self._coded(moved[rows], agents[own], agents[other]))
        return np.array_equal(self._copies[types], self._copies) and np.array_equal(codes, self._codes)

    def _twins(self) -> list[int]:
        leader, types = list(range(self._agents)), np.arange(len(self._copies))
        outward, inward = (self._links.sum(axis=axis).tolist() for axis in (1, 0))
        for i, j in combinations(range(self._agents), 2):
            if leader[i] == i and leader[j] == j and (outward[i], inward[i]) == (outward[j], inward[j]):
                swap = self._swap(i, j)
                # In a circulant all sums agree, and one row is far quicker to test than all comparisons.
                if np.array_equal(self._links[i], self._links[j, swap]) and self._holds(swap, types):
                    leader[j] = i
        return [
            sum(1 << j for j, theirs in enumerate(leader) if theirs == ours and j != i)
            for i, ours in enumerate(leader)
        ]

    def _swap(self, i: int, j: int) -> Array:
        agents = np.arange(self._agents)
        agents[[i, j]] = j, i
        return agents

    def generators(self) -> Iterator[tuple[Array, Array]]:
        """Pairs of a permutation of the agents and one of the types. They include the swaps of twins."""
        n = self._agents
        orbit = np.arange(n + len(self._copies))
        for i, alike in enumerate(self.twins):
            if alike >> i:
                j = alike.bit_length() - 1
                orbit[i] = j
                yield self._swap(i, j), np.arange(len(self._copies))
        path = [self._refined(np.concatenate([np.full(n, -1), self._copies]))]
        while cell := _open_cell(path[-1]):
            if len(path) > self._budget:
                return
            path.append(self._refined(_singled(path[-1], cell[0])))
        for depth in reversed(range(len(path) - 1)):
            first, *others = _open_cell(path[depth])
            for other in others:
                if orbit[other] != orbit[first]:
                    image = self._matched(path[depth + 1 :], _singled(path[depth], other))
                    if image is not None:
                        orbit = joined(orbit, image)
                        yield image[:n], image[n:] - n

    def _refined(self, colours: Array) -> Array:
        """Colours of the agents and then the types, split until each is alike in its links."""
        n, classes = self._agents, 0
        while classes < (classes := len(np.unique(colours))):
            agents, types = _mixed(colours[:n]), _mixed(colours[n:])
            seen = _mixed(self._links + agents[:, None, None] + 3 * agents[:, None] + 5 * types)
            split = seen.sum(axis=(1, 2)) + 7 * seen.sum(axis=(0, 2)), seen.sum(axis=(0, 1))
            colours = _mixed(colours) + np.concatenate(split)
        return colours

    def _matched(self, path: list[Array], colours: Array) -> Array | None:
        """A symmetry that takes the path's colourings to refinements of this one."""
        self._budget -= 1
        if self._budget < 0 or not np.array_equal(
            np.sort(colours := self._refined(colours)), np.sort(path[0])
        ):
            return None
        if len(path) > 1:
            images = (self._matched(path[1:], _singled(colours, member)) for member in _open_cell(colours))
            return next((image for image in images if image is not None), None)
        n, image = self._agents, np.argsort(colours)[np.argsort(np.argsort(path[0]))]
        return image if (image[:n] < n).all() and self._holds(image[:n], image[n:] - n) else None


def _open_cell(colours: Array) -> list[int]:
    """The members of the commonest colour, if it has several."""
    values, counts = np.unique(colours, return_counts=True)
    return np.flatnonzero(colours == values[counts.argmax()]).tolist() if counts.max() > 1 else []


def _singled(colours: Array, member: int) -> Array:
    return colours + (np.arange(len(colours)) == member)


def joined(labels: Array, image: Array) -> Array:
    """The labels of the classes after each member has been put with its image."""
    _, labels = np.unique(labels, return_inverse=True)
    while (labels != labels[image]).any():
        lowest = np.arange(labels.max() + 1)
        np.minimum.at(lowest, labels, labels[image])
        np.minimum.at(lowest, labels[image], labels)
        labels = lowest[lowest[labels]]
    return labels
