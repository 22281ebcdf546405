"""A grid's header, body and columns, and what the user has said of them."""

import shlex
from collections import Counter
from dataclasses import dataclass, field

from fairsearch.formats.tables.cells import name_at, unquoted
from fairsearch.formats.tables.grid import Grid
from fairsearch.formats.tables.header import header_and_body
from fairsearch.formats.tables.headings import is_metadata, is_unnamed, names_copies, role, subject
from fairsearch.formats.tables.numbers import TRUTHS, is_missing, is_numeric, is_time, is_value
from fairsearch.formats.tables.reading import CHOICES, Column, Reading
from fairsearch.model.errors import InputError, brief

OTHERS = "(others)"
PAIRED = ("holder", "towards")
NAMING = ("agent", "item", "kind", "name")
# Headings that say as much as a flag does.
_STATED = {"(group)": "group", "(weight)": "weight", "(order)": "order"}


@dataclass
class Table:
    """`header` is empty if there is none. `columns` are those with no role `given` by the user.

    `kept` has the names that the user says are agents or items, and the numbers of such columns.
    `stock` is the row that the user says holds the copies.
    """

    top: int
    header: list[str]
    body: Grid
    width: int
    columns: list[int]
    given: dict[str, int | None] = field(default_factory=dict)
    kept: set[str | int] = field(default_factory=set)
    stock: str | None = None
    reading: Reading = field(default_factory=Reading)
    doubts: list[str] = field(default_factory=list)
    _cells: dict[int, list[str]] = field(default_factory=dict)
    _kinds: dict[int, str] = field(default_factory=dict)

    def cells(self, column: int) -> list[str]:
        if column not in self._cells:
            self._cells[column] = [cells[column] if column < len(cells) else "" for _, cells in self.body]
        return self._cells[column]

    def heading(self, column: int) -> str:
        return self.header[column] if self.header and not is_unnamed(self.header[column]) else ""

    def role(self, column: int) -> str | None:
        """A heading such as "product key" describes the rows only in the corner or above words."""
        heading = self.heading(column)
        if column in self.kept:
            return None
        if subject(heading) and (not any(map(self.heading, range(column))) or self.is_text(column)):
            return subject(heading)
        return role(heading)

    def kind(self, column: int) -> str:
        """What the cells hold: "nothing", "truths", or mostly "times", "words" or "numbers"."""
        if column not in self._kinds:
            cells = self.cells(column)
            counts = Counter(cells)
            counts.subtract(cells[r] for r in (0, -1) if names_copies(self.body[r][1][0]))
            filled = {cell: count for cell, count in counts.items() if count > 0 and not is_missing(cell)}
            rest, half = filled.keys() - {"0", "1"}, sum(filled.values()) / 2
            odd = [cell for cell in rest if not cell.isdigit()]
            self._kinds[column] = (
                "nothing" if not any(cells)
                else "truths" if rest and all(cell.lower() in TRUTHS for cell in rest)
                else "times" if sum(filled[cell] for cell in odd if is_time(cell)) > half
                else "words" if sum(filled[cell] for cell in odd if not is_numeric(cell)) > half
                else "numbers"
            )  # fmt: skip
        return self._kinds[column]

    def is_text(self, column: int) -> bool:
        """Whether the cells could be names. One mistyped number does not make them so, but x and y do."""
        kind = self.kind(column)
        return kind in ("words", "times") or (kind == "truths" and not any(map(is_value, self.cells(column))))

    def is_stamp(self, column: int) -> bool:
        """Whether the column says when each row was written, in any format or as a number."""
        if self.role(column) != "time":
            return self.kind(column) == "times" and self.role(column) not in NAMING
        epoch = all(is_numeric(cell) and len(cell) > 4 for cell in self.cells(column))
        return self.kind(column) == "times" or epoch or is_metadata(self.heading(column))

    def holds_addresses(self, column: int) -> bool:
        return all("@" in cell for cell in self.cells(column))

    def repeats(self, *columns: int) -> bool:
        return len(set(zip(*map(self.cells, columns)))) < len(self.body)

    def name(self, column: int) -> str:
        """The column as a message calls it."""
        return f"the column {brief(self.heading(column))}" if self.heading(column) else f"column {column + 1}"

    def flag(self, meaning: str, which: int | str) -> str:
        """The command that gives a role to a column, or to the rows with a name."""
        if isinstance(which, str) and which not in self.header:
            return f"convert --columns {meaning}={shlex.quote(which)}"
        column = self.header.index(which) if isinstance(which, str) else which
        heading, headings = self.heading(column), [cell.casefold() for cell in self.header]
        plain = heading.isidentifier() and heading != "none" and headings.count(heading.casefold()) == 1
        by_heading = plain or (heading and str(column + 1) in headings)
        return f"convert --columns {meaning}={shlex.quote(heading) if by_heading else column + 1}"


def find_table(grid: Grid, reading: Reading) -> Table:
    top, header, body, indent = header_and_body(grid, reading)
    if not any(map(is_value, header)):  # Files that are joined repeat their header.
        body = [row for row in body if row[1] != header] or body
    width = len(header or body[0][1]) if header or reading.blank is None else max(len(row) for _, row in body)
    for number, cells in body:
        if len(cells) > width:
            raise InputError(f"row {number}: {len(cells)} cells where row {top} has {width}")
    table = Table(top, header, body, width, list(range(indent, width)), reading=reading)
    table.columns = [k for k in table.columns if not header or header[k] or any(table.cells(k))]
    for meaning, wanted in reading.columns:
        if (
            meaning in (*CHOICES, "copies")
            and wanted is not None
            and _chose_rows(table, meaning, str(wanted))
        ):
            continue
        column = _column(table, wanted)
        if meaning not in CHOICES:
            table.given[meaning] = column
        if column is not None and meaning == "keep":
            table.kept |= {column, " ".join(table.heading(column).split())}
        elif column is not None:
            table.columns.remove(column)
    for k in [k for k in table.columns if table.heading(k) in _STATED and k not in table.kept]:
        if table.given.setdefault(_STATED[header[k]], k) == k:
            table.columns.remove(k)
    table.kept |= {k for k in table.columns if unquoted(table.heading(k)) != table.heading(k)}
    return table


def _chose_rows(table: Table, choice: str, name: str) -> bool:
    """Apply the choice to the rows with this name, if there are any and no column has it."""
    if is_numeric(name) or name.casefold() in map(str.casefold, ["", *table.header]):
        return False
    column = next((k for k in range(table.width) if name in table.cells(k)), None)
    if column is None:
        return False
    if choice == "keep":
        table.kept.add(name_at("columns", name))
    elif choice == "copies":
        table.stock = name_at("columns", name)
    else:
        table.body = [row for row, cell in zip(table.body, table.cells(column)) if cell != name]
        table._cells.clear()
    if not table.body:
        raise InputError(f"columns: no rows are left without {brief(name)}")
    return True


def _column(table: Table, wanted: Column) -> int | None:
    if wanted is None:
        return None
    text = str(wanted).casefold()
    headed = [k for k in table.columns if isinstance(wanted, str) and table.heading(k).casefold() == text]
    matches = headed or [k for k in table.columns if str(k + 1) == text]
    if len(matches) != 1:
        known = ", ".join(brief(table.heading(k) or k + 1) for k in table.columns[:12])
        raise InputError(f"columns: {brief(wanted)} must be just one of the columns {known}, or its number")
    return matches[0]
