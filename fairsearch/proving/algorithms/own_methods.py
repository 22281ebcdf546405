"""Our own methods as algorithms, so that a search can find where they fail."""

from functools import partial
from typing import Any

from fairsearch.allocators.algorithms.algorithm import Algorithm
from fairsearch.allocators.algorithms.running import Values
from fairsearch.allocators.allocate import results_of
from fairsearch.model.instance import Instance
from fairsearch.runtime.progress import silent

_UNSEEDED = ("round-robin", "two-agent", "discrepancy")


def own_method(name: str, seed: int) -> Algorithm:
    """With its seed fixed, each method is a function of the values."""
    function = round_robin if name == "round-robin" else partial(_bundles_by, name, seed)
    return Algorithm(name if name in _UNSEEDED else f"{name} with seed {seed}", function, ours=True)


def round_robin(values: Values) -> list[list[int]]:
    """`baselines.round_robin` without numpy, so that its paths can be followed. A test holds them equal."""
    left, bundles = list(range(len(values[0][0]))), list[list[int]]([] for _ in values)
    advantages = [
        [len(values) * own - sum(column) for own, column in zip(table[i], zip(*table))]
        for i, table in enumerate(values)
    ]
    for turn in range(len(left)):
        i = turn % len(values)
        bundles[i].append(max(left, key=advantages[i].__getitem__))
        left.remove(bundles[i][-1])
    return bundles


def _bundles_by(method: str, seed: int, values: Values) -> list[list[int]]:
    instance = Instance(values, model="externalities")
    allocation: Any = [*results_of(instance, method, seed, False, silent)][-1].allocation
    return [[instance.items.index(item) for item in bundle] for bundle in allocation.values()]
