"""A counterexample that is being shrunk, and the single steps that can be tried on it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import pairwise, permutations
from typing import Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact
from fairsearch.model.reduction import Reduced, reduce, reduce_rows
from fairsearch.proving.network import Network, utilities_for

_SMALL_SIZES = (1, 2, 3, 4, 6, 8)


@dataclass(frozen=True)
class Candidate:
    """`values[i, j, type]` are differences or, for a text, V itself. A standard instance keeps a single j.

    `homes` is each agent's group, or is empty. Only a text can see `weights` and `impact[holder, type]`.
    Differences become values that keep to the `network`, where they can.
    """

    model: str
    values: Array
    copies: tuple[int, ...]
    agents: tuple[str, ...]
    items: tuple[str, ...]
    homes: tuple[str, ...] = ()
    differences: bool = True
    weights: tuple[Exact, ...] = ()
    impact: Array | None = None
    network: Network | None = None

    @property
    def holders(self) -> list[str]:
        return list(dict.fromkeys(self.homes or self.agents))

    def reduced(self) -> Reduced:
        if self.differences and self.model != "standard":
            return reduce_rows(self.values, self.copies)
        return reduce(self.instance())

    def instance(self) -> Instance:
        groups: dict[str, list[str]] = {}
        for agent, home in zip(self.agents, self.homes):
            groups.setdefault(home, []).append(agent)
        values = self.values[:, 0] if self.model == "standard" else self.values
        if self.differences and self.model == "externalities":
            values = utilities_for(values, self.network.unaffected(self.agents) if self.network else None)
        return Instance(
            values,
            model=self.model,
            agents=self.agents,
            items=self.items,
            copies=self.copies,
            groups=groups or None,
            weights=self.weights or None,
            impact=self.impact,
        )

    def recounted(self, changes: dict[int, int]) -> "Candidate":
        copies = [count + changes.get(kind, 0) for kind, count in enumerate(self.copies)]
        kept = [kind for kind, count in enumerate(copies) if count]
        return replace(
            self,
            values=self.values[:, :, kept],
            copies=tuple(copies[kind] for kind in kept),
            items=tuple(self.items[kind] for kind in kept),
            impact=None if self.impact is None else self.impact[:, kept],
        )


def _fewer_agents(candidate: Candidate) -> Iterator[Candidate]:
    for gone in range(len(candidate.agents) * (len(candidate.agents) > 1)):
        values = np.delete(candidate.values, gone, axis=0)
        values = values if candidate.model == "standard" else np.delete(values, gone, axis=1)
        by_agent: dict[str, Any] = {key: getattr(candidate, key) for key in ("agents", "homes", "weights")}
        fewer = replace(
            candidate, values=values, **{k: v[:gone] + v[gone + 1 :] for k, v in by_agent.items()}
        )
        if candidate.impact is not None:
            fewer = replace(fewer, impact=candidate.impact[list(map(candidate.holders.index, fewer.holders))])
        yield fewer


def _fewer_items(candidate: Candidate) -> Iterator[Candidate]:
    """All copies of a type, a number for each agent, or one."""
    n = len(candidate.agents)
    for kind, count in enumerate(candidate.copies):
        rounds = [n * (count // n >> halvings) for halvings in range((count // n).bit_length())]
        for gone in dict.fromkeys([count, *rounds, 1]):
            yield candidate.recounted({kind: -gone})


def _fewer_types(candidate: Candidate) -> Iterator[Candidate]:
    for gone, kept in permutations(range(len(candidate.copies)), 2):
        yield candidate.recounted({gone: -candidate.copies[gone], kept: candidate.copies[gone]})


def _lower_values(candidate: Candidate) -> Iterator[Candidate]:
    yield from (replace(candidate, values=values) for values in _lowered(candidate.values))
    if candidate.impact is not None:
        yield from (replace(candidate, impact=impact) for impact in _lowered(candidate.impact))
    for weights in _lowered(np.array(candidate.weights, dtype=object)):
        if all(weights):
            yield replace(candidate, weights=tuple(weights))


def _lowered(table: Array) -> Iterator[Array]:
    """Smaller values in one part of the table, the large parts first."""
    flat = table.ravel()
    for places in _parts(table):
        old = tuple(flat[places].tolist())
        for new in dict.fromkeys(map(tuple, _lowered_together(old))):
            if new != old:
                changed = flat.copy()
                changed[places] = new
                yield changed.reshape(table.shape)


def _parts(table: Array) -> Iterator[Array]:
    """The places of values that may be lowered together. A class may need equal values to stay equal."""
    places = np.arange(table.size).reshape(table.shape)
    parts = [places]
    if table.ndim == 3:
        parts += [*places, *places.transpose(2, 0, 1)]  # Each agent's values, and each item's.
        for rows, row_places in zip(table, places):
            parts += [row_places[(rows == row).all(axis=1)] for row in rows]  # An agent's equal rows.
    parts += [places[row] for row in np.ndindex(table.shape[:-1])]
    parts += list(places.reshape(-1, 1))
    nonzero = table.ravel() != 0
    distinct = dict.fromkeys(tuple(part.ravel()[nonzero[part.ravel()]].tolist()) for part in parts)
    return (np.array(part) for part in distinct if part)


def _lowered_together(values: Sequence[Exact]) -> Iterator[list[Exact]]:
    """All to zero; scaled to a small size, or to about half; or those from some size on, by one amount."""
    sizes = sorted({max(value, -value) for value in values})
    yield [0] * len(values)
    for top in (top for top in _SMALL_SIZES if top < sizes[-1]):
        scaled = [round(Fraction(value * top) / sizes[-1]) for value in values]
        # Rounding may raise a fraction, which then stays as it is.
        yield [new if new * new <= old * old else old for new, old in zip(scaled, values)]
    yield [_towards_zero(value, max(value, -value) // 2) for value in values]
    for below, size in reversed(list(pairwise([0, *sizes]))):
        gap = size - below
        for drop in (gap, max(0, gap - 1), gap // 2, min(1, gap)):
            yield [_towards_zero(value, drop) if not -size < value < size else value for value in values]


def _towards_zero(value: Exact, drop: Exact) -> Exact:
    return value - drop if value > 0 else value + drop


STEPS: dict[str, Callable[[Candidate], Iterator[Candidate]]] = {
    "removing an agent": _fewer_agents,
    "removing items": _fewer_items,
    "merging two types": _fewer_types,
    "lowering a value": _lower_values,
}


def by_differences(instance: Instance, network: Network | None) -> Candidate:
    """For EF-c and EFX: with whole rows, and equal items merged."""
    reduced, model = reduce(instance), instance.model
    items = tuple(instance.items[members[0]] for members in reduced.members)
    if model != "standard":
        rows = reduced.rows[reduced.row_of]
        return Candidate(model, rows, reduced.copies, instance.agents, items, network=network)
    judges = reduced.judges(Fairness(0))
    values = reduced.rows[[[judges[own, own - 1, place]] for _, own, place in _seats(instance)]]
    return Candidate(model, values, reduced.copies, instance.agents, items, _homes(instance))


def by_values(instance: Instance) -> Candidate:
    """For a text: the instance as it is."""
    values = np.array(instance.values, dtype=object)
    values = values[:, None] if instance.model == "standard" else values
    names = instance.agents, instance.items, _homes(instance)
    candidate = Candidate(instance.model, values, instance.copies, *names, False, instance.weights or ())
    if instance.impact is not None:
        order = list(map(instance._holders.index, candidate.holders))
        candidate = replace(candidate, impact=np.array(instance.impact, dtype=object)[order])
    return candidate.recounted({})


def _seats(instance: Instance) -> list[tuple[int, int, int]]:
    """Each agent, with its holder and its place there."""
    members = enumerate(instance._members)
    return sorted((i, own, place) for own, group in members for place, i in enumerate(group))


def _homes(instance: Instance) -> tuple[str, ...]:
    return tuple(instance._holders[own] for _, own, _ in _seats(instance)) if instance.groups else ()
