"""Which column names the rows of a wide table, and whether they are agents or items."""

import re

from fairsearch.formats.tables.cells import counts_up
from fairsearch.formats.tables.headings import (
    KEYS,
    is_marked,
    is_metadata,
    is_own_word,
    mark,
    numbered,
    subject,
    words,
)
from fairsearch.formats.tables.numbers import is_missing, is_numeric, is_value
from fairsearch.formats.tables.table import PAIRED, Table
from fairsearch.model.errors import InputError

_NAMING = ("agent", "item", "kind", "name")


def is_stamp(table: Table, column: int) -> bool:
    """Whether the column says when each row was written, in any format or as a number."""
    role, timed = table.role(column), table.kind(column) == "times"
    epoch = role == "time" and all(is_numeric(cell) and len(cell) > 4 for cell in table.cells(column))
    return (timed and role not in _NAMING) or epoch or (role == "time" and is_metadata(table.heading(column)))


def survey_signs(table: Table) -> int:
    """How many columns show that a form or a survey tool wrote the table. One heading alone shows nothing."""
    edges = table.columns[:20] + table.columns[20:][-20:]
    signs = [k for k in edges if is_stamp(table, k) or is_metadata(table.heading(k))]
    return len(signs) if len(signs) > 1 or any(is_stamp(table, k) for k in signs) else 0


def find_label(table: Table, rows: str | None, survey: bool) -> int | None:
    """The first of the best kind of candidate."""
    role, heading, cells = table.role, table.heading, table.cells
    filled = [k for k in table.columns if k not in table.kept and (any(cells(k)) or heading(k) == "agent")]
    columns = [k for k in filled if rows == "items" or not is_stamp(table, k)]
    if not columns:
        return None
    first, texts = columns[0], [k for k in columns if table.is_text(k)]
    distinct = [k for k in texts if all(cells(k)) and not table.repeats(k)]
    named = [k for k in texts if role(k) in _NAMING] + [k for k in texts if mark(heading(k)) == "name"]
    worded = first == filled[0] and not all(is_value(c) or is_missing(c) or c in "YNTF" for c in cells(first))
    aside = role(first) in ("time", "group", *PAIRED) or (not role(first) and table.repeats(first))
    # An index or an id stands before the rows' own names.
    leading = columns[: 1 if heading(first) else 3]
    short = [
        k for k in leading if role(k) == "agent" and all(map(str.isdigit, cells(k))) and not table.repeats(k)
    ]
    candidates = [
        *(k for k in columns if role(k) == "agent" and is_own_word(heading(k)) and rows != "items"),
        *[first] * (worded and not aside),
        *(k for k in named if k in distinct),
        # In a survey, someone who answers twice is still one agent.
        *(named + [k for k in texts if table.holds_addresses(k)]) * survey,
        *[first] * (worded and not (survey and is_metadata(heading(first), survey))),
        *(k for k in columns if _holds_ids(table, k, k in leading)),
        *short,
        *distinct * (bool(survey or table.header) and not any(map(is_numeric, table.header))),
        *(k for k in texts if survey and all(cells(k)) and not is_metadata(heading(k), survey)),
        *texts[:1] * (len(texts) == 2 == len(columns) - 2 and not table.repeats(*texts)),  # A long table.
        *[first] * bool(table.header and not heading(first)),
        *[first] * (table.header[first : first + 2] == ["i", "j"] and table.repeats(first)),
        *(k for k in columns if role(k) == "id"),
    ]
    if candidates[:1] == short[:1] != [] and not _holds_ids(table, short[0], True):
        table.doubts.append(
            f"took {table.name(short[0])} for names; if values, use convert --columns agent=none"
        )
    if candidates or not table.header:
        return next(iter(candidates), None)
    if counts_up(cells(first)) and role(first) != "item" and not survey:
        raise InputError(
            f"{table.name(first)} could hold values or agents: if agents, use {table.flag('agent', first)}; "
            "if values, use convert --columns agent=none"
        )
    return first if counts_up(cells(first)) and not survey else None


def _holds_ids(table: Table, column: int, leading: bool) -> bool:
    heading, role = table.heading(column), table.role(column)
    plain = is_marked(heading) or is_own_word(heading) or subject(heading) in KEYS
    if role in _NAMING and plain and (role != "name" or leading):
        return True
    cells = [cell.removesuffix(".0") for cell in table.cells(column)] if role == "agent" else []
    long = all(re.fullmatch(r"\d{3,}", cell) and cell[-2:] != "00" for cell in cells)
    return role == "agent" and not table.repeats(column) and (counts_up(cells) or long)


def has_items_in_rows(table: Table, label: int | None) -> bool:
    before = [] if label is None else [k for k in table.columns if k < label and is_marked(table.heading(k))]
    corners = [table.role(k) for k in [label, *before] if k is not None]
    if said := next((corner for corner in corners if corner in ("agent", "item")), None):
        return said == "item"
    across = [table.heading(k) for k in table.columns if k != label and table.role(k) != "copies"]
    if table.header and all(numbered(name) == "agent" and words(name)[0] == "agent" for name in across):
        return bool(across)
    down = [] if label is None else table.cells(label)
    return {*map(numbered, down)} == {"item"} and {*map(numbered, across)} != {"item"}
