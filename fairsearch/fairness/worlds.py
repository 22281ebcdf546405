"""An instance and its allocations as the interpreter takes them: each copy is an item."""

from collections.abc import Sequence

import numpy as np

from fairsearch.fairness.notion import Notion, as_input_errors
from fairsearch.model.arrays import Array
from fairsearch.model.instance import Instance
from fairsearch.model.utilities import require_utilities
from fairsearch.verifier.notions.proofs import needs_utilities
from fairsearch.verifier.notions.words import World, require_small, spelled_out


def require_spellable(instance: Instance, notion: Notion | None = None) -> None:
    """An asymmetric instance will do only for a `notion` that is known to depend on its differences alone."""
    if instance.model == "asymmetric" and (notion is None or needs_utilities(notion.program, notion._joined)):
        require_utilities(instance, "a text that reads values")
    rows = len(instance.agents) * (1 if instance.model == "standard" else len(instance.agents))
    with as_input_errors():
        require_small(sum(instance.copies), rows + len(instance._holders))


def world_of(instance: Instance, notion: Notion | None = None) -> World:
    require_spellable(instance, notion)
    own = [
        home
        for _, home in sorted((i, home) for home, members in enumerate(instance._members) for i in members)
    ]
    tables = [[row] for row in instance.values] if instance.model == "standard" else instance.values
    if instance.model == "asymmetric":  # Utilities that have these differences.
        tables = [[[-value for value in row] for row in table] for table in tables]
    grouped = instance.groups is not None
    return spelled_out(tables, own, instance.copies, instance.weights, instance.impact, grouped)


def holders_of(counts: Array) -> tuple[int, ...]:
    """The holder of each copy, from counts by holder and item."""
    return tuple(
        np.repeat(
            np.tile(np.arange(len(counts)), counts.shape[1]), counts.T.ravel().astype(np.int64)
        ).tolist()
    )


def counts_of(instance: Instance, holders: Sequence[int]) -> Array:
    counts = np.zeros((len(instance._holders), len(instance.items)), np.int64)
    np.add.at(
        counts, (np.array(holders, np.int64), np.repeat(np.arange(len(instance.items)), instance.copies)), 1
    )
    return counts
