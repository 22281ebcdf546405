"""Data frames, and lists of records, as grids. No library of data frames is imported."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fairsearch.formats.documents import has_own_keys
from fairsearch.formats.tables.cells import are_ids
from fairsearch.formats.tables.grid import Grid
from fairsearch.formats.tables.headings import (
    KEYS,
    data_kind,
    is_marked,
    is_unnamed,
    names_copies,
    role,
    subject,
)
from fairsearch.formats.tables.reading import Reading
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.limits import MAX_CELLS
from fairsearch.model.numbers import exact
from fairsearch.model.values import has_default_labels, is_frame, is_list, names

_MISSING = ("nan", "<NA>", "NaT", "None")

Columns = list[tuple[Any, Sequence[Any]]]


def frame_values(frame: Any, agents: Any, items: Any) -> Any:
    """A frame of agents by items, as values by name or as rows. Any other layout is left to `load`."""
    index = getattr(frame, "index", None)
    headings = [str(heading) for heading in frame.columns]
    keyed = any(role(heading) in KEYS or is_marked(heading) for heading in headings)
    keyed = keyed or any(subject(heading) in KEYS for heading in headings[:1])
    corner = str(getattr(index, "name", ""))
    if index is None or keyed or index.nlevels > 1 or "item" in (role(corner), subject(corner)):
        raise InputError(
            "values: this data frame may not be agents by items; fairsearch.load reads any layout"
        )
    for kind, labels in (("agent", map(str, index)), ("item", headings)):
        for label in labels:
            if data := data_kind(label, kind):
                doubt = f"values: {brief(label)} may be {data} and no {kind}; fairsearch.load can settle that"
                if kind == "agent" and names_copies(label):
                    raise InputError(doubt)
                warn(doubt)
    rows = [list(row) for row in zip(*(frame.iloc[:, k].to_numpy() for k in range(len(headings))))]
    if not has_default_labels(frame.columns) or (items is None and not has_default_labels(index)):
        rows = [dict(zip(names("columns", headings), row)) for row in rows]  # type: ignore[misc]
    if not has_default_labels(index):
        return dict(zip(names("index", list(index)), rows))
    if rows and isinstance(rows[0], dict):
        default = [f"a{i + 1}" for i in range(len(rows))]
        return dict(zip(names("agents", default if agents is None else agents, len(rows)), rows))
    return rows


def frame_grid(source: Any, reading: Reading) -> tuple[Grid, Reading] | None:
    """The grid of anything that holds named columns, with what it says of its own layout."""
    headed, rows = True, reading.rows
    if hasattr(source, "to_frame") and getattr(getattr(source, "index", None), "nlevels", 1) > 1:
        rows = rows or "values"
        source = source.to_frame("value")
        unnamed = not any(source.index.names) and source.index.nlevels in (2, 3)
        if unnamed:
            source = source.rename_axis(["agent", *["holder"] * (source.index.nlevels - 2), "item"])
    if is_frame(source):
        columns = _frame_columns(source)
        headed = len(columns) > len(source.columns) or not has_default_labels(source.columns)
        if role(str(getattr(source.columns, "name", ""))) == "agent":
            rows = rows or "items"
    elif (listed := _listed_columns(source, reading)) is not None:
        columns = listed
    else:
        return None
    if not columns or not len(columns[0][1]):
        raise InputError("the table is empty")
    if len(columns) * len(columns[0][1]) > MAX_CELLS:
        raise InputError(f"the table is past the limit of {MAX_CELLS:,} cells")
    headed = headed if reading.header is None else reading.header
    lines: list[Iterable[Any]] = [[heading for heading, _ in columns]] if headed else []
    lines.extend(zip(*(cells for _, cells in columns)))
    texts = ([_text(cell) for cell in line] for line in lines)
    grid = [(number, cells if any(cells) else ["NaN"] * len(cells)) for number, cells in enumerate(texts, 1)]
    return grid, replace(reading, header=headed, rows=rows, decimal=reading.decimal or ".")


def _frame_columns(frame: Any) -> Columns:
    if not hasattr(frame, "iloc"):
        return [(name, list(frame[name])) for name in frame.columns]
    if frame.columns.nlevels > 1:
        raise InputError("the data frame's columns have several levels: stack it, so that a row is one value")
    index = frame.index
    levels = [] if has_default_labels(index) else range(index.nlevels)
    labels = [(index.names[level], list(index.get_level_values(level))) for level in levels]
    # Column by column, so that no integer becomes a float and no short float a long one.
    cells = (frame.iloc[:, k] for k in range(len(frame.columns)))
    arrays = (c.to_numpy() if isinstance(c.dtype, np.dtype) else list(c) for c in cells)
    return [*labels, *zip(frame.columns, arrays)]


def _listed_columns(source: Any, reading: Reading) -> Columns | None:
    """What pandas' `to_dict` and `to_json` make of a frame, where that differs from values by agent."""
    if is_list(source) and len(source) and all(isinstance(row, Mapping) for row in source):
        headings = {heading: None for row in source for heading in row}
        # As in values by agent, an item that a row does not list is worth 0.
        absent = {heading: None if role(str(heading)) else 0 for heading in headings}
        return [(heading, [row.get(heading, absent[heading]) for row in source]) for heading in headings]
    if not isinstance(source, Mapping) or has_own_keys(source):
        return None
    parts = list(source.values())
    by_name = False
    if all(isinstance(part, Mapping) and list(part) == list(parts[0]) for part in parts):
        by_name = not all(str(key).isdigit() for part in parts[:1] for key in part)
        parts = [list(part.values()) for part in parts]
    if not all(is_list(part) and len(part) == len(parts[0]) for part in parts):
        return None
    columns = list(zip(map(str, source), parts))
    return columns if _are_columns(dict(columns), by_name, reading) else None


def _are_columns(parts: dict[str, Any], by_name: bool, reading: Reading) -> bool:
    """Whether a dict's keys are headings and no agents. An agent may be called "student" too."""
    roles = {key: role(key) or subject(key) for key in parts}
    plain = [key for key in parts if key.lower() in ("id", "index", "name", "item") or is_unnamed(key)]
    keys = plain or [key for key in parts if roles[key] in ("agent", "item")]
    if not keys:
        return False
    named = any(isinstance(cell, str) and cell[:1].isalpha() for part in parts.values() for cell in part[:1])
    if plain or named or reading.columns or {"item", "value"} <= {*roles.values()}:
        return True
    if any(is_marked(key) or subject(key) for key in keys):
        return True
    cells = [_text(cell) for cell in parts[keys[0]]]
    others = (exact(cell) for key in parts if key != keys[0] for cell in parts[key])
    if by_name or len(keys) > 1 or not all(map(str.isdigit, cells)) or len(set(cells)) < len(cells):
        return False
    if are_ids(cells, others):
        return True
    warn(
        f"each key was read as an agent; if they are a table's headings, use convert --columns "
        f"{roles[keys[0]]}={keys[0]}, and if not, put the values under the key 'valuations'"
    )
    return False


def _text(cell: Any) -> str:
    if isinstance(cell, bool | np.bool_):
        return str(int(cell))
    text = str(cell).strip()
    if isinstance(cell, str):
        return text
    return "" if text in _MISSING else text.removesuffix(".0")
