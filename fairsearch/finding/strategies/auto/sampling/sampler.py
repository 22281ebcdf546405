"""Drives the compiled sampler, on the instances of one shape.

At a *coldness* b, the sampler meets an allocation with k envious pairs in proportion to exp(-b k).
"""

import math
import random
from functools import cache
from itertools import pairwise

import numpy as np

from fairsearch.finding.strategies.auto.sampling import kernel
from fairsearch.finding.strategies.auto.shapes import Shape
from fairsearch.model.arrays import Array, ceil_div, magnitude
from fairsearch.runtime.compiling.native import bound
from fairsearch.runtime.compiling.records import aligned
from fairsearch.runtime.compiling.simd import BYTES

_CHAINS = 4
_USUAL_COLDNESS = 2.6
# The energy falls fastest at first, so the steps are shortest there.
_COOLING = (0, 0.02, 0.05, 0.1, 0.17, 0.26, 0.4, 0.6, 0.85, 1.15, 1.5, 1.9, 2.4, 3.0, 3.7)
_ROUNDS_TO_SETTLE, _ROUNDS_TO_MEASURE = 40, 200
_FREEZING, _ROUNDS_TO_FREEZE = (2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5), 500


class Sampler:
    """Several chains of allocations, under `rows[orbit]`. No value may grow past the largest at the start.

    Margins are bytes, and may wrap around where bundles are very uneven. That can only mislead the guide.
    """

    def __init__(self, shape: Shape, rows: Array, c: int, chance: random.Random) -> None:
        self._shape, self.rows = shape, np.array(rows, np.int32, order="C")
        margins = _margins(shape, c, max(1, magnitude(rows)))
        pairs, images = (np.ascontiguousarray(array, np.int32) for array in (shape.pairs, shape.types))
        orbits = kernel.Orbits(elements=len(images), pairs=pairs, images=images, rows=self.rows)
        self._write = bound(kernel.write_orbit, margins=margins, orbits=orbits)
        self.chains = [_chain(margins, shape.copies, chance) for _ in range(_CHAINS)]
        self._measures = [bound(kernel.measure, chain=chain) for chain in self.chains]
        self._walks = [bound(kernel.walk, chain=chain) for chain in self.chains]
        self.change(dict(enumerate(self.rows.tolist())))
        self.cool_to(_USUAL_COLDNESS)

    @property
    def fair(self) -> int:
        """How many samples have been fair since the rows last changed."""
        return sum(chain.fair for chain in self.chains)

    def change(self, rows: dict[int, list[int]]) -> None:
        for orbit, row in rows.items():
            self.rows[orbit] = row
            self._write(orbit)
        for measure in self._measures:
            measure()

    def cool_to(self, coldness: float) -> None:
        for chain in self.chains:
            chain.odds[:] = _odds(coldness)

    def mean_energy(self, rounds: int) -> float:
        return sum(walk(rounds) for walk in self._walks) / rounds / _CHAINS

    def meets_fair(self, coolings: int) -> bool:
        """Whether a fair allocation has been met under these rows, or is within so many coolings."""
        for coldness in _FREEZING * coolings:
            if self.fair:
                break
            self.cool_to(coldness)
            self.mean_energy(_ROUNDS_TO_FREEZE)
        self.cool_to(_USUAL_COLDNESS)
        return self.fair > 0

    def estimate(self) -> float:
        """The order of magnitude of the number of fair allocations, up to the shape's symmetry.

        The logarithm of the sum of all weights falls at the rate of the mean energy, as the coldness rises.
        At the end few pairs are envious, and the share with none is taken from Poisson's law.
        """
        energies = []
        for coldness in _COOLING:
            self.cool_to(coldness)
            self.mean_energy(_ROUNDS_TO_SETTLE)
            energies.append(self.mean_energy(_ROUNDS_TO_MEASURE))
        self.cool_to(_USUAL_COLDNESS)
        (elements, agents), copies = self._shape.agents.shape, self._shape.copies
        steps = zip(pairwise(_COOLING), pairwise(energies))
        fall = sum((colder - warmer) * math.sqrt(high * low) for (warmer, colder), (high, low) in steps)
        # The chains tell copies apart, and so meet an allocation once for each way to deal them.
        within = sum(_log_orders(chain.counts.ravel().tolist()) for chain in self.chains) / _CHAINS
        logarithm = sum(copies) * math.log(agents) - fall - energies[-1] - _log_orders(copies) + within
        return math.exp(min(logarithm - math.log(elements), 200))


def _log_orders(counts: list[int] | tuple[int, ...]) -> float:
    return sum(math.lgamma(count + 1) for count in counts)


@cache
def _odds(coldness: float) -> Array:
    return (kernel.CERTAIN * np.exp(-coldness * np.arange(kernel.STEEPEST + 1))).astype(np.int32)


def _margins(shape: Shape, c: int, caps: int) -> kernel.Margins:
    n, types = shape.agents.shape[1], len(shape.copies)
    width = BYTES * ceil_div(2 * n, BYTES)
    lanes_of = aligned(n * width, np.int8)
    lanes_of[(np.arange(width) // 2 == np.arange(n)[:, None]).ravel()] = -1
    held, seen = (aligned(types * n * caps * width, np.int8) for _ in range(2))
    return kernel.Margins(
        agents=n, types=types, c=c, caps=caps, width=width, held=held, seen=seen, lanes_of=lanes_of
    )


def _chain(margins: kernel.Margins, copies: tuple[int, ...], chance: random.Random) -> kernel.Chain:
    """It starts with the items dealt in turn, to the agents in a random order."""
    n, stripe = margins.agents, margins.caps * margins.width
    type_of = np.repeat(np.arange(len(copies), dtype=np.int32), copies)
    holder = np.resize(np.array(chance.sample(range(n), n), np.int32), len(type_of))
    counts = np.zeros((n, len(copies)), np.int32)
    np.add.at(counts, (holder, type_of), 1)
    stripes = aligned(n * stripe, np.int8)
    return kernel.Chain(
        margins=margins,
        items=len(type_of),
        type_of=type_of,
        first_item=np.cumsum([0, *copies], dtype=np.int32),
        holder=holder,
        counts=counts,
        stripes=stripes,
        pairs=stripes.view(np.int16),
        trial=aligned(2 * stripe, np.int8),
        odds=np.zeros(kernel.STEEPEST + 1, np.int32),
        random=np.array([chance.getrandbits(62)], np.int64),
    )
