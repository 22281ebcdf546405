"""What the figure of a comparison shows: its panels, and the runs at each of their points."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Literal, TypeVar

from fairsearch.comparing.rows import Comparison
from fairsearch.constructions.construct import NAMES
from fairsearch.constructions.generate import FAMILIES
from fairsearch.formats.text import suffix

Key = TypeVar("Key", bound=Hashable)

_INSTANCE_FILES = (".json", ".npz", ".csv", ".tsv", ".xlsx", ".txt", ".instance")


@dataclass(frozen=True)
class Point:
    """The rows of one instance or size, over all seeds and methods."""

    x: int
    name: str
    rows: list[Comparison]

    def values(self, method: str, column: str) -> list[float]:
        """A failed run has no value, not even a time."""
        found = (getattr(row, column) for row in self.rows if row.method == method and row.c is not None)
        return [value for value in found if value is not None]

    def failed(self, method: str) -> bool:
        return any(row.c is None and row.method == method for row in self.rows)

    def bounds(self) -> tuple[list[int], list[int]]:
        """The lower and the upper bounds on the optimal c, one of each for a seed."""
        seeds = _grouped(self.rows, lambda row: row.seed).values()
        return [max(r.lower for r in own) for own in seeds], [min(r.upper for r in own) for own in seeds]

    @property
    def settled(self) -> bool:
        lower, upper = self.bounds()
        return lower == upper

    def seeds(self, method: str | None = None) -> set[int]:
        return {row.seed for row in self.rows if method in (None, row.method)}


@dataclass(frozen=True)
class Panel:
    title: str
    along: Literal["agents", "items", "instances"]
    points: list[Point]


def panels_of(rows: Sequence[Comparison]) -> list[Panel]:
    """A panel for each family, and one for all single instances. No point mixes two sizes."""
    panels, singles = [], []
    for (name, density), own in _grouped(rows, lambda row: (row.instance, row.density)).items():
        if name in (*FAMILIES, *NAMES) or len({(row.agents, row.items) for row in own}) > 1:
            panels += _family_panels(name if density is None else f"{name}, density {density:g}", own)
        else:
            singles.append(own)
    if singles:
        names = _short([own[0].instance for own in singles])
        panels.append(Panel("", "instances", [Point(x, *pair) for x, pair in enumerate(zip(names, singles))]))
    return panels


def _family_panels(title: str, rows: list[Comparison]) -> list[Panel]:
    sizes = {(row.agents, row.items) for row in rows}
    agents = {n for n, _ in sizes}
    if len(agents) == 1 < len(sizes):
        return [Panel(f"{title}, n = {rows[0].agents}", "items", _points(rows, "items", "m"))]
    groups = [rows] if len(sizes) == len(agents) else _grouped(rows, _items_rule).values()
    panels = []
    for own in groups:
        rules = set(map(_items_rule, own))
        named = len(rules) == 1 and rows[0].instance not in NAMES
        panels.append(Panel(title + f", {rules.pop()}" * named, "agents", _points(own, "agents", "n")))
    return panels


def _items_rule(row: Comparison) -> str:
    multiple = row.items_per_agent
    if multiple is None or abs(multiple * row.agents - row.items) >= 1:
        return f"m = {row.items}"
    times = "n" if multiple == 1 else f"{multiple:g}n"
    return f"m = {times}" if multiple.is_integer() else f"m = \u2308{times}\u2309"


def _points(rows: list[Comparison], column: str, letter: str) -> list[Point]:
    by_size = _grouped(rows, lambda row: getattr(row, column))
    return [Point(x, f"{letter} = {x}", by_size[x]) for x in sorted(by_size)]


def _short(names: list[str]) -> list[str]:
    """A file goes without its folders, unless they tell it from another."""
    short = [PurePath(name).name if suffix(name) in _INSTANCE_FILES else name for name in names]
    uses = Counter(short)
    return [own if uses[own] == 1 else name for own, name in zip(short, names)]


def _grouped(rows: Iterable[Comparison], key: Callable[[Comparison], Key]) -> dict[Key, list[Comparison]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups
