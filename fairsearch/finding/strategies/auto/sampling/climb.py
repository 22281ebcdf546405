"""Changes rows so as to raise the sampler's mean energy: the higher it is, the fewer allocations are fair."""

import random
from collections.abc import Callable, Iterator

from fairsearch.finding.strategies.auto.sampling.sampler import Sampler

Change = dict[int, list[int]]  # New rows for some orbits.
Proposer = Callable[[list[list[int]], random.Random], Change]

_ROUNDS_TO_SETTLE = 60
# Most changes are plainly worse, and fail the first short trial. Each trial is its rounds, and how far the
# mean energy may fall in it. The last lets some worse rows through, which leads out of local optima.
_TRIALS = ((120, 0.6), (400, 0.25), (1_500, 0.08))


def climb(sampler: Sampler, propose: Proposer, chance: random.Random) -> Iterator[float | None]:
    """First the mean energy at the start. Then after each change the new one, or None if it is undone."""
    sampler.mean_energy(4 * _ROUNDS_TO_SETTLE)
    energy = sampler.mean_energy(_TRIALS[-1][0])
    yield energy
    while True:
        rows = sampler.rows.tolist()
        change = {orbit: row for orbit, row in propose(rows, chance).items() if row != rows[orbit]}
        if (raised := _tried(sampler, change, energy) if change else None) is not None:
            energy = raised
        elif change:
            sampler.change({orbit: rows[orbit] for orbit in change})
        yield raised


def _tried(sampler: Sampler, change: Change, before: float) -> float | None:
    sampler.change(change)
    sampler.mean_energy(_ROUNDS_TO_SETTLE)
    for rounds, tolerance in _TRIALS:
        if (energy := sampler.mean_energy(rounds)) < before - tolerance:
            return None
    return energy
