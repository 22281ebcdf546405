"""Short HTML tables for notebooks, in which whatever a user named stays text."""

import html
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from fairsearch.display.layout import lay_out_start
from fairsearch.display.words import printable
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import decimal

MOST_ROWS = 24
MOST_COLUMNS = 20
_MOST_NESTED = 8
_LONGEST_NAME = 60
_LONGEST_SENTENCES = 2_000
_LONGEST_NUMBER_BITS = 200


def text(value: object, longest: int = _LONGEST_NAME) -> str:
    """MathJax reads the page's text, so an entity would not stop it. It does stop at an element's edge."""
    if isinstance(value, float):
        value = f"{value:.3f}".rstrip("0").rstrip(".")
    elif isinstance(value, int | Fraction) and not isinstance(value, bool):
        long = max(value.numerator.bit_length(), value.denominator.bit_length()) > _LONGEST_NUMBER_BITS
        value = "(a long number)" if long else decimal(value)
    whole = str(value)
    short = whole if len(whole) <= longest else whole[:longest] + "…"
    escaped = "<br>".join(html.escape(printable(line)) for line in short.split("\n"))
    return escaped.replace("$", "<span>&#36;</span>").replace("\\", "<span>&#92;</span>")


def table(header: Iterable[str], rows: Iterable[Iterable[str]], note: str = "") -> str:
    """Of cells that are HTML already."""
    head = "".join(f'<th style="text-align:left">{cell}</th>' for cell in header)
    lines = ("".join(f'<td style="text-align:left">{cell}</td>' for cell in row) for row in rows)
    body = "".join(f"<tr>{line}</tr>" for line in lines)
    above, below = f"<thead><tr>{head}</tr></thead>" * bool(head), f"<small>{note}</small>" * bool(note)
    return f"<table>{above}<tbody>{body}</tbody></table>{below}"


def titled(title: str, content: str) -> str:
    return f'<div class="tex2jax_ignore mathjax_ignore"><b>{text(title, 200)}</b>{content}</div>'


def left_out(count: int, most: int, noun: str) -> str:
    return f"The first {most} of {count:,} {noun}. " if count > most else ""


def display(shown: Any) -> str:
    return _instance(shown) if isinstance(shown, Instance) else record(shown)


def _instance(instance: Instance) -> str:
    layout, n = lay_out_start(instance, MOST_ROWS, MOST_COLUMNS), len(instance.agents)
    headings, rows = layout.rows()
    count = {"standard": n, "externalities": n * n, "asymmetric": n * (n - 1)}[instance.model]
    note = left_out(count, MOST_ROWS, "rows") + left_out(len(instance.items), MOST_COLUMNS, "columns")
    cells = (map(text, [*label, *row]) for label, row in rows)
    return titled(repr(instance)[1:-1], table(map(text, [*headings, *layout.items]), cells, note))


def record(result: Any) -> str:
    """A dataclass, with a row for each field that holds anything."""
    present = [
        (f.name, value) for f in fields(result) if f.repr and (value := getattr(result, f.name)) is not None
    ]
    rows = (
        [name, "present: <code>fairsearch.save</code> writes it" if name == "certificate" else _block(value)]
        for name, value in present
        if not (isinstance(value, tuple) and not value)
    )
    return titled(type(result).__name__, table([], rows))


def _block(value: Any) -> str:
    if hasattr(value, "_repr_html_"):
        return value._repr_html_()
    if is_dataclass(value):
        return record(value)
    if isinstance(value, Mapping) and any(isinstance(entry, Mapping) for entry in value.values()):
        pairs = ([text(key), _inline(entry)] for key, entry in islice(value.items(), MOST_ROWS))
        return table([], pairs, left_out(len(value), MOST_ROWS, "rows"))
    if (
        isinstance(value, list | tuple)
        and value
        and (is_dataclass(value[0]) or isinstance(value[0], Mapping))
    ):
        return _listing(value)
    return text(value, _LONGEST_SENTENCES) if isinstance(value, str) else _inline(value)


def _listing(entries: Sequence[Any]) -> str:
    rows = [entry if isinstance(entry, Mapping) else vars(entry) for entry in entries[:MOST_ROWS]]
    keys = list({key: None for row in rows for key, value in row.items() if value is not None})
    cells = ([_inline(row.get(key)) for key in keys[:MOST_COLUMNS]] for row in rows)
    note = left_out(len(entries), MOST_ROWS, "rows") + left_out(len(keys), MOST_COLUMNS, "columns")
    return table(map(text, keys[:MOST_COLUMNS]), cells, note)


def _inline(value: Any, depth: int = 0) -> str:
    if not isinstance(value, Mapping | list | tuple):
        return "" if value is None else text(value)
    if depth > 1:
        return "…"
    if not isinstance(value, Mapping):
        parts = [_inline(entry, depth + 1) for entry in value[:_MOST_NESTED]]
    elif all(type(count) is int for count in value.values()):
        bundle = islice(value.items(), _MOST_NESTED)
        parts = [f"{text(count)} &times; " * (count != 1) + text(item) for item, count in bundle]
    else:
        parts = [
            f"{text(key)}: {_inline(entry, depth + 1)}" for key, entry in islice(value.items(), _MOST_NESTED)
        ]
    listed = ", ".join([*parts, *[f"and {len(value) - _MOST_NESTED:,} more"] * (len(value) > _MOST_NESTED)])
    return f"({listed})" if depth else listed or "&ndash;"
