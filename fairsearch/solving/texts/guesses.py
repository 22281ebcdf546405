"""Allocations that are often fair. To check one takes far less than to set up a search."""

from collections.abc import Iterator

import numpy as np

from fairsearch.allocators import baselines
from fairsearch.model.arrays import Array, magnitude
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import greedy, objective_table, utility_tables

_ROUNDS = 1_000
_MAX_VALUES = 100_000


def simple(instance: Instance) -> Iterator[tuple[str, Array]]:
    yield "round-robin", baselines.round_robin(instance)
    for name in ["welfare"] * (instance.model != "asymmetric") + ["impact"] * (instance.impact is not None):
        yield name, greedy(instance, objective_table(instance, name)[0])


def efficient(instance: Instance, seed: int) -> Iterator[tuple[str, Array]]:
    """Those with the greatest weighted welfare, as the weights shift towards whoever is left behind."""
    shape = len(instance.agents), len(instance._holders), len(instance.items)
    if np.prod(shape) > _MAX_VALUES or instance.model == "asymmetric":
        return
    gains = np.zeros(shape)
    for i, (holders, table) in enumerate(utility_tables(instance)):
        gains[i, holders] = table / max(1, magnitude(table))
    gains -= gains.min(axis=1, keepdims=True)
    chance, weights, seen = np.random.default_rng(seed), np.ones(len(gains)), set()
    for _ in range(_ROUNDS):
        counts = greedy(instance, np.tensordot(weights, gains, 1))
        if (key := counts.tobytes()) not in seen:
            seen.add(key)
            yield "weighted welfare", counts
        spending = weights * (gains * counts).sum(axis=(1, 2))
        weights *= np.exp(0.1 * chance.random(len(gains)) * np.sign(spending.mean() - spending))
