"""What a user can say about how a table is to be read."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from fairsearch.formats.tables.headings import KEYS
from fairsearch.model.arguments import one_of
from fairsearch.model.errors import InputError, brief, warn
from fairsearch.model.numbers import Exact
from fairsearch.model.values import exact_at, is_list

ROWS = ("agents", "items", "values")
_ROLES = (*KEYS, "copies", "group", "weight", "impact", "skip", "keep")
# These can be given many times, and can name rows as well.
CHOICES = ("skip", "keep")

Column = str | int | None


@dataclass(frozen=True)
class Reading:
    """None leaves a choice to the table. `columns` pairs a role with a heading, a number or no column.

    `usual_decimal` is the mark to assume for a cell like 1.234 when nothing else tells.
    """

    decimal: str | None = None
    rows: str | None = None
    header: bool | None = None
    columns: tuple[tuple[str, Column], ...] = ()
    blank: Exact | None = None
    usual_decimal: str | None = "."

    @classmethod
    def checked(cls, decimal: Any, rows: Any, header: Any, columns: Any, blank: Any) -> "Reading":
        if header is not None and not isinstance(header, bool):
            raise InputError(f"header must be true or false, not {brief(header)}")
        return cls(
            None if decimal is None else one_of("decimal", decimal, [".", ","]),
            None if rows is None else one_of("rows", rows, ROWS),
            header,
            _pairs(columns),
            None if blank is None else exact_at("blank", blank),
        )

    def require_none(self, source: str) -> None:
        """So that a choice is never passed over without a word."""
        for name in ("rows", "header", "columns", "blank"):
            if getattr(self, name) not in (None, ()):
                raise InputError(f"{name} applies to a table, not to {source}")
        ignore(source, decimal=self.decimal)


def ignore(source: str, **options: str | None) -> None:
    """Earlier releases took these options for any source, so they get a warning and no refusal."""
    for name, value in options.items():
        if value is not None:
            warn(f"ignored {name} {brief(value)}, which does not apply to {source}")


def _pairs(columns: Any) -> tuple[tuple[str, Column], ...]:
    pairs: list[tuple[Any, Any]] = []
    if isinstance(columns, str):
        for part in re.split(r",(?=\s*\w+\s*=)", columns):
            role, equals, column = (text.strip() for text in part.partition("="))
            if not equals:
                raise InputError(f"columns: expected ROLE=COLUMN, such as agent=name, found {brief(part)}")
            pairs.append((role, None if column == "none" else column))
    elif isinstance(columns, Mapping):
        pairs = [(role, c) for role, given in columns.items() for c in (given if is_list(given) else [given])]
    elif columns is not None:
        raise InputError(f"columns: expected a column for each role, found {brief(columns)}")
    roles = [one_of("columns: a role", role, _ROLES) for role, _ in pairs]
    for role in roles:
        if role not in CHOICES and roles.count(role) > 1:
            raise InputError(f"columns: the role {role} is given twice")
    return tuple((role, c if c is None or isinstance(c, int) else str(c)) for role, c in pairs)
