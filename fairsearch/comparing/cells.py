"""A user's text as a cell that a spreadsheet leaves alone, and back."""

import json
import re

from fairsearch.formats.tables.numbers import is_missing, is_time, is_value

# Reading a text file changes or refuses these, so a text that has one is written as a string of JSON.
_FRAGILE = re.compile("[\r\0\x1a\ud800-\udfff]")
_ESCAPED = re.compile(r'"(?=.*\\)([^"\\\0-\x1f]|\\["\\bfnrt]|\\u[0-9a-f]{4})+"')
_CONVERTED = re.compile(r"(?i)(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W*\d.*|inf(inity)?")


def as_cell(text: str) -> str:
    """A spreadsheet would run a text that starts like a formula, and convert one like a number or a date.

    >>> print(*map(as_cell, ["Ann", "=A1", "007", "TRUE", "May-5"]))
    Ann '=A1 '007 'TRUE 'May-5
    """
    if _FRAGILE.search(text) or _ESCAPED.fullmatch(text):
        return f"'{json.dumps(text)}"
    return text if _is_safe(text) else f"'{text}"


def as_text(cell: str) -> str:
    """An apostrophe that `as_cell` would not have written, as in 't Hooft, is part of the text."""
    if not cell.startswith("'") or _is_safe(cell[1:]):
        return cell.strip()
    return json.loads(cell[1:]) if _ESCAPED.fullmatch(cell[1:]) else cell[1:]


def _is_safe(text: str) -> bool:
    converted = is_value(text) or is_missing(text) or is_time(text) or _CONVERTED.fullmatch(text)
    begins_well = text[:1].isalpha() or text.startswith(("/", "./", "../"))
    return begins_well and not converted and text == text.strip()
