"""An instance as a table that reads back as the same instance: CSV for a spreadsheet, or a data frame."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import Any

import numpy as np

from fairsearch.formats.tables.cells import quoted
from fairsearch.formats.tables.entries import from_grid
from fairsearch.formats.tables.frames import frame_grid
from fairsearch.formats.tables.grid import text_grid
from fairsearch.formats.tables.reading import Reading
from fairsearch.model.digits import long_integers
from fairsearch.model.errors import InputError, import_extra
from fairsearch.model.instance import Instance
from fairsearch.model.limits import MAX_CELLS
from fairsearch.model.numbers import Exact, decimal, ratio

_MOST_PAIRS_IN_FULL = 10_000


def to_csv(instance: Instance, delimiter: str) -> bytes:
    """The text is read back first. If its names leave any doubt, all of them are quoted."""
    for always in (False, True):
        stream = io.StringIO()
        rows = _rows(instance, partial(quoted, always=always), _number)
        csv.writer(stream, delimiter=delimiter, lineterminator="\n").writerows(rows)
        text = stream.getvalue()
        if text.count(delimiter) > MAX_CELLS:
            raise InputError(f"the table would be past the limit of {MAX_CELLS:,} cells: use .npz")
        with suppress(*[InputError] * (not always)):
            again, _, doubts = from_grid(text_grid(text)[0], Reading())
            if again == instance and (always or not doubts):
                # Without its mark, Excel takes UTF-8 for a legacy encoding.
                return text.encode("ascii" if text.isascii() else "utf-8-sig")
    raise RuntimeError("internal error: the table does not read back as the same instance")


@long_integers()
def to_frame(instance: Instance) -> Any:
    """The frame is read back first. No spreadsheet will see it, so names are quoted only if that fails."""
    pandas = import_extra("pandas", "frames", "a data frame")
    for name in (str, quoted, always := partial(quoted, always=True)):
        header, *rows = _within_limit(_rows(instance, name, lambda value: value))
        columns = [*zip(*rows)]
        keys = 1 if instance.model == "standard" else 2
        index = pandas.MultiIndex.from_arrays(columns[:keys], names=header[:keys])
        frame = pandas.DataFrame(dict(enumerate(map(_exact, columns[keys:]))), range(len(rows)))
        frame.index, frame.columns = index if keys > 1 else index.get_level_values(0), header[keys:]
        with suppress(*[InputError] * (name is not always)):
            read = frame_grid(frame, Reading())
            assert read
            again, _, doubts = from_grid(*read)
            if again == instance and (name is always or not doubts):
                return frame
    raise RuntimeError("internal error: the data frame does not read back as the same instance")


def _within_limit(rows: Iterator[list[Any]]) -> Iterator[list[Any]]:
    for count, row in enumerate(rows):
        if count * len(row) > MAX_CELLS:
            raise InputError(f"the data frame would be past the limit of {MAX_CELLS:,} cells")
        yield row


def _exact(column: tuple[Any, ...]) -> Any:
    """Left to itself, pandas may make floats of integers."""
    small = all(type(cell) is int and cell.bit_length() < 64 for cell in column)
    return np.array(column, np.int64 if small else object)


def _number(value: Exact) -> str:
    """A spreadsheet would make a date of 1/3, and round past 15 digits."""
    text = decimal(value)
    return f"'{text}" if "/" in text or len(text.lstrip("-0.").replace(".", "")) > 15 else text


def _rows(
    instance: Instance, quote: Callable[[str], str], cell: Callable[[Exact], Any]
) -> Iterator[list[Any]]:
    name, agents = cache(quote), instance.agents
    second = {"externalities": ["holder"], "asymmetric": ["towards"]}.get(instance.model, [])
    seats = {i: holder for holder, own in zip(instance._holders, instance._members) for i in own}
    beside = {"(group)": [name(seats[i]) for i in sorted(seats)]} if instance.groups else {}
    if [*map(list, instance._members)] != sorted(map(sorted, instance._members)):
        order = {i: cell(k) for k, i in enumerate(seats, 1)}
        beside["(order)"] = [order[i] for i in sorted(seats)]
    if instance.weights:
        beside["(weight)"] = [*map(cell, instance.weights)]
    yield ["agent", *second, *beside, *map(name, instance.items)]
    for i, one in enumerate(instance._denominators):
        (rows, row_of), number = instance._rows(i), cache(lambda value, one=one: cell(ratio(value, one)))
        listed = (rows != 0).sum(axis=1).astype(bool)[row_of] | (len(row_of) ** 2 <= _MOST_PAIRS_IN_FULL)
        if second:  # An agent needs one row at least, and has no differences towards itself.
            listed[i] = False
            listed[i] = instance.model == "externalities" or not listed.any()
        for j in listed.nonzero()[0]:
            labels = [name(agents[i]), *[name(agents[j])] * len(second), *(own[i] for own in beside.values())]
            yield [*labels, *map(number, rows[row_of[j]].tolist())]
    gap = [""] * (len(second) + len(beside))
    if {*instance.copies} - {1}:
        yield ["copies", *gap, *map(cell, instance.copies)]
    for holder, impact in zip(instance._holders, instance.impact or ()):
        yield [f"(impact) {name(holder)}", *gap, *map(cell, impact)]
