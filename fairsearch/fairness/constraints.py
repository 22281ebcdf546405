"""Side constraints as tests on arrays of bundles. The verifier defines them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance

if TYPE_CHECKING:
    from fairsearch.verifier.constraints import Constraints


def side_constraints(
    instance: Instance, give: Any, deny: Any, apart: Any, capacity: Any
) -> Constraints | None:
    """By item, from the arguments of those names."""
    if all(argument is None for argument in (give, deny, apart, capacity)):
        return None
    from fairsearch.fairness.constraint_arguments import read_arguments

    return read_arguments(instance, give, deny, apart, capacity)


def stated(constraints: Constraints | None) -> dict[str, Any]:
    """The key that stands for them in a result and in a certificate's claim."""
    return {"constraints": constraints.stated} if constraints and constraints.stated else {}


def admitted(constraints: Constraints, counts: Array) -> Array:
    """`[..., holder]`: whether the holder may have its bundle in `counts[..., holder, kind]`."""
    least = np.array([least for least, _ in constraints.sizes])
    allowed = ~exceeded(constraints, counts) & (counts.sum(axis=-1) >= least)
    for holder, kind, count in constraints.given:
        allowed[..., holder] &= counts[..., holder, kind] >= count
    return np.asarray(allowed)


def exceeded(constraints: Constraints, counts: Array) -> Array:
    """`[..., holder]`: whether the bundle breaks a constraint that no further item can mend."""
    broken = np.asarray(counts.sum(axis=-1) > np.array([most for _, most in constraints.sizes]), bool)
    for holder, kind in constraints.denied:
        broken[..., holder] |= counts[..., holder, kind] > 0
    for x, y in constraints.apart:
        broken |= counts[..., x] > 1 if x == y else (counts[..., x] > 0) & (counts[..., y] > 0)
    return broken


def breaches(instance: Instance, constraints: Constraints, counts: Array) -> Iterator[str]:
    """Each way in which an allocation by item breaks the constraints, in words."""
    for field, holder, kinds in constraints.broken(counts.tolist()):
        name, items = instance._holders[holder], [instance.items[x] for x in kinds]
        if field == "sizes":
            size, capacity = counts[holder].sum(), constraints.sizes[holder][1]
            yield f"{name} has a bundle of {size}, with a capacity of {capacity}"
        elif field == "apart" and len(set(items)) == 2:
            yield f"{name} holds both {items[0]} and {items[1]}"
        elif (count := counts[holder, kinds[0]]) == 0:
            yield f"{name} does not hold {items[0]}"
        elif field == "given":
            yield f"{name} holds only {count} of {items[0]}"
        else:
            yield f"{name} holds {items[0] if count == 1 else f'{count} of {items[0]}'}"
