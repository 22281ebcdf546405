"""What agents get from an allocation. Envy needs only differences; welfare and efficiency need these."""

import math
from collections.abc import Iterator

import numpy as np

from fairsearch.model.arrays import Array, holding, magnitude
from fairsearch.model.errors import InputError
from fairsearch.model.instance import Instance


def require_utilities(instance: Instance, feature: str) -> None:
    if instance.model == "asymmetric":
        raise InputError(
            f"{feature} needs utilities, and an asymmetric instance has only their differences: "
            "use convert FILE --model externalities --out NEW.json, or to_externalities() in Python. "
            "That picks utilities with these differences; welfare and eq1 depend on the pick, "
            "and the other built-in notions do not"
        )


def has_negative_utility(instance: Instance) -> bool:
    """Whether some V is below 0. An asymmetric instance has no V."""
    rows = (instance._rows(i)[0] for i in range(len(instance.agents)))
    return instance.model != "asymmetric" and any((table < 0).any() for table in rows)


def externality_arcs(instance: Instance) -> set[tuple[int, int]]:
    """The pairs (i, j) of different agents for which some V_i(j, x) is not 0."""
    arcs: set[tuple[int, int]] = set()
    for i in range(len(instance.agents) if instance.model == "externalities" else 0):
        rows, row_of = instance._rows(i)
        arcs |= {(i, j) for j in np.flatnonzero((rows != 0).any(axis=1)[row_of]).tolist() if j != i}
    return arcs


def utility_tables(instance: Instance) -> Iterator[tuple[range, Array]]:
    """For each agent, the holders that matter and its values `[holder, item]`, times its denominator."""
    home = {i: holder for holder, members in enumerate(instance._members) for i in members}
    for i in range(len(home)):
        table = np.atleast_2d(instance._tables[i])
        yield range(len(home)) if instance.model == "externalities" else range(home[i], home[i] + 1), table


def utilities(instance: Instance, counts: Array) -> list[int]:
    """Each agent's utility, times its denominator."""
    items, totals = sum(instance.copies), []
    holders, held = np.nonzero(counts)
    for matter, table in utility_tables(instance):
        some = slice(*np.searchsorted(holders, [matter.start, matter.stop]))
        values = table[holders[some] - matter.start, held[some]]
        totals.append(
            int((holding(values, magnitude(values) * items) * counts[holders[some], held[some]]).sum())
        )
    return totals


def welfare_table(instance: Instance) -> tuple[Array, int]:
    """`[holder, item]`: what one copy adds to the sum of utilities, times a denominator; and that."""
    denominator = math.lcm(*instance._denominators)
    largest = (
        (magnitude(instance._numerators) + 1)
        * denominator
        * len(instance.agents)
        * (sum(instance.copies) + 1)
    )
    total = holding(np.zeros((len(instance._holders), len(instance.items)), np.int64), largest)
    for (holders, table), own in zip(utility_tables(instance), instance._denominators):
        total[holders] += holding(table, largest) * (denominator // own)
    return total, denominator


def require_objective(instance: Instance, objective: str) -> None:
    if objective == "welfare":
        require_utilities(instance, "maximize welfare")
    elif instance.impact is None:
        raise InputError("maximize impact needs an instance with an impact, and this one has none")


def objective_table(instance: Instance, objective: str) -> tuple[Array, int]:
    """As `welfare_table`, for an objective that has passed `require_objective`."""
    if objective == "welfare":
        return welfare_table(instance)
    assert instance.impact is not None
    denominator = math.lcm(*(value.denominator for row in instance.impact for value in row))
    table = np.array([[int(value * denominator) for value in row] for row in instance.impact], object)
    return holding(table, (magnitude(table) + 1) * (sum(instance.copies) + 1)), denominator


def greedy(instance: Instance, table: Array) -> Array:
    """The allocation in which each item goes where it adds most."""
    copies = holding(np.array(instance.copies, object), sum(instance.copies))
    return (table.argmax(axis=0) == np.arange(len(table))[:, None]) * copies
