"""Set systems over types of item with copies."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np

from fairsearch.formats.text import is_path, located, read_json
from fairsearch.model.arrays import Array
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.instance import Instance
from fairsearch.model.limits import require_fit
from fairsearch.model.values import is_list, names


@dataclass(frozen=True)
class SetSystem:
    """`incidence[s, t]` is 1 if set s holds type t."""

    incidence: Array
    copies: tuple[int, ...]
    items: tuple[str, ...] | None = None


def load_sets(source: Any, copies: Any = None) -> SetSystem:
    """From `{"sets": members, ...}` or `{"incidence": 0/1 rows, ...}`, either list alone, or such a file."""
    with located(source) if is_path(source) else nullcontext():
        document = read_json(source) if is_path(source) else source
        if not isinstance(document, Mapping):
            _warn_if_ambiguous(document)
            document = {"sets": document}
        if unknown := set(document) - {"sets", "incidence", "items", "copies"}:
            raise InputError(
                f"unknown key {brief(min(map(str, unknown)))}: expected sets or incidence, items, copies"
            )
        if ("sets" in document) == ("incidence" in document):
            raise InputError("give either the key 'sets' or the key 'incidence'")
        rows, items = document.get("sets", document.get("incidence")), document.get("items")
        if not is_list(rows) or not len(rows):
            raise InputError("expected a list of at least one set")
        if "sets" in document and not _is_incidence(rows):
            rows, items = _from_members(rows, items)
        table = Instance(rows, model="standard", items=items)
        if table.domain != "binary-no-chores":
            raise InputError("incidence: every entry must be 0 or 1")
        copies = document.get("copies") if copies is None else copies
        if isinstance(copies, int | np.integer):
            copies = [copies] * len(table.items)
        table = table._with(table._numerators, "standard", copies)
        return SetSystem(table._numerators, table.copies, table.items)


def _is_binary_table(rows: Any) -> bool:
    return all(is_list(row) and len(row) == len(rows[0]) and all(v in (0, 1) for v in row) for row in rows)


def _is_incidence(rows: Any) -> bool:
    """No set lists a member twice, so rows of 0s and 1s with a repeat can only be a matrix."""
    if isinstance(rows, np.ndarray):
        return True
    return _is_binary_table(rows) and any(len(set(row)) < len(row) for row in rows)


def _warn_if_ambiguous(rows: Any) -> None:
    ordered = is_list(rows) and len(rows) and not any(isinstance(row, set | frozenset) for row in rows)
    if ordered and _is_binary_table(rows) and len(rows[0]) and not _is_incidence(rows):
        warn(
            "these rows of 0s and 1s were read as lists of members, but may be an incidence matrix: "
            'write {"sets": rows} or {"incidence": rows} to say which'
        )


def _from_members(sets: Any, items: Any) -> tuple[list[list[int]], tuple[str, ...]]:
    ordered = [sorted(group, key=str) if isinstance(group, set | frozenset) else group for group in sets]
    members = [names(f"sets[{s}]", group) for s, group in enumerate(ordered)]
    if items is None:
        items = list({name: None for group in members for name in group})
        items = sorted(items, key=lambda name: (len(name), name)) if all(map(str.isdigit, items)) else items
    items = names("items", items)
    require_fit(len(members), len(items), standard=True)
    for s, group in enumerate(members):
        if unknown := set(group) - set(items):
            raise InputError(f"sets[{s}]: unknown item {brief(min(unknown))}")
    return [[int(item in group) for item in items] for group in map(set, members)], items
