"""A result's words with the long tables cut short. No sentence is ever cut."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

_MOST_ROWS = 40
_ROWS_KEPT = 20  # Well below the most, so that no note stands for just a row or two.
_MOST_TABLES = 3  # Only an instance has more, when its columns do not fit side by side.
_LONGEST_LIST = 200
_RULE = re.compile(r"-+(  -+)*")


def shortened(result: Any, write: Callable[[Any], str]) -> str:
    if listed := getattr(result, "allocations", None):
        return _allocations(result, write, listed)
    parts, tables = [], 0
    for part in write(result).split("\n\n"):
        lines = part.split("\n")
        if not is_table(lines):
            parts.append(part)
        elif (tables := tables + 1) <= _MOST_TABLES:
            rows = lines[2:]
            parts.append("\n".join([*lines[:2], *_first(rows, len(rows), "rows")]))
        elif tables == _MOST_TABLES + 1:
            parts.append("... and more columns.")
    return "\n\n".join(parts)


def is_table(lines: list[str]) -> bool:
    return len(lines) > 1 and bool(_RULE.fullmatch(lines[1]))


def _allocations(result: Any, write: Callable[[Any], str], listed: tuple[Any, ...]) -> str:
    """There may be millions, so the rest are not even put into words."""
    lines, _, count = write(replace(result, allocations=listed[:_MOST_ROWS])).rpartition("\n\n")
    return "\n".join([*_first(lines.split("\n"), len(listed), "allocations"), "", count])


def _first(rows: list[str], total: int, noun: str) -> list[str]:
    if total <= _MOST_ROWS:
        return [*map(_start, rows)]
    return [*map(_start, rows[:_ROWS_KEPT]), f"... and {total - _ROWS_KEPT:,} more {noun}."]


def _start(row: str) -> str:
    """A bundle is cut between two items, so that no name or number is left in part."""
    cut = max(row.rfind(mark, 0, _LONGEST_LIST) for mark in (", ", "; "))
    return row if len(row) <= _LONGEST_LIST or cut < 0 else f"{row[: cut + 2]}..."
