"""Allocations as users write them, by name, and as the code holds them, a matrix of counts."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from fairsearch.core.arguments import whole
from fairsearch.core.arrays import Array, holding
from fairsearch.core.errors import InputError, brief
from fairsearch.core.instance import Instance
from fairsearch.core.tables import exact_at, is_list

Allocation = dict[str, dict[str, int]]


def named(instance: Instance, counts: Array) -> Allocation:
    return {agent: named_bundle(instance, bundle) for agent, bundle in zip(instance.agents, counts)}


def named_bundle(instance: Instance, bundle: Array) -> dict[str, int]:
    return {instance.items[x]: int(bundle[x]) for x in np.flatnonzero(bundle)}


def counted(instance: Instance, allocation: Any) -> Array:
    """The counts by agent and item of a complete allocation. An agent that is left out holds nothing."""
    if not isinstance(allocation, Mapping):
        raise InputError(f"an allocation maps agents to their items; found {brief(allocation)}")
    agents = {name: i for i, name in enumerate(instance.agents)}
    items = {name: x for x, name in enumerate(instance.items)}
    counts = holding(np.zeros((len(agents), len(items)), np.int64), sum(instance.copies))
    left = list(instance.copies)
    for agent, bundle in allocation.items():
        if str(agent) not in agents:
            raise InputError(f"unknown agent {brief(agent)}")
        for item, count in _bundle(str(agent), bundle).items():
            if item not in items:
                raise InputError(f"{brief(agent)} holds the unknown item {brief(item)}")
            x = items[item]
            left[x] -= count
            if left[x] < 0:
                raise InputError(
                    f"item {brief(item)} is handed out too often: it has {brief(instance.copies[x])} "
                    f"cop{'y' if instance.copies[x] == 1 else 'ies'}"
                )
            counts[agents[str(agent)], x] += count
    for item, missing, copies in zip(instance.items, left, instance.copies):
        if missing:
            raise InputError(f"item {brief(item)} is unallocated ({brief(missing)} of {brief(copies)})")
    return counts


def _bundle(agent: str, bundle: Any) -> Mapping[str, int]:
    if isinstance(bundle, Mapping):
        places = {item: f"{brief(agent)}'s count of {brief(item)}" for item in bundle}
        return {str(item): whole(at, exact_at(at, bundle[item])) for item, at in places.items()}
    if is_list(bundle) or isinstance(bundle, set | frozenset):
        return Counter(item if isinstance(item, str) else brief(item) for item in bundle)
    raise InputError(f"{brief(agent)}: expected a list of items or counts by item, found {brief(bundle)}")
