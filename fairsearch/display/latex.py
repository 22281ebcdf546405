"""An instance as LaTeX tables that need no package."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import lru_cache

from fairsearch.display.layout import (
    BY_SYMMETRY,
    IMPACT,
    Layout,
    Rule,
    lay_out,
    lay_out_briefly,
    letter_and_index,
    separator,
    title,
)
from fairsearch.display.words import printable
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import decimal

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
    "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)
_ESCAPES = {
    **{letter: f"$\\{name}$" for letter, name in zip("αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split())},
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"{{{letter}}}" for letter in "[]*"},
    **{letter: f"${letter}$" for letter in "<>|"},
    "\\": r"$\backslash$",
    "~": r"\~{}",
    "^": r"\^{}",
    '"': "''",
    "`": "{}`{}",
    "ß": r"\ss{}",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip("øØłŁæÆœŒ", ["o", "O", "l", "L", "ae", "AE", "oe", "OE"])
    },
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc")
)
_LINES_PER_TABLE = 43
_LONGEST_UNBROKEN = 16
_CHARACTERS_PER_LINE = 68
_WIDE = "-<>&%#@mw"


def escape(name: str) -> str:
    """A letter that plain LaTeX cannot set becomes its code point."""
    parts = []
    for letter in unicodedata.normalize("NFC", printable(name)):
        base, *marks = list(unicodedata.normalize("NFD", letter))
        if letter in _ESCAPES or letter.isascii():
            parts.append(_ESCAPES.get(letter, letter))
        elif base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
            parts.append(f"\\{_ACCENTS[marks[0]]}{{{base}}}")
        else:
            parts.append(f"{{[U+{ord(letter):04X}]}}")
    return re.sub("-(?=-)", "-{}", "".join(parts))  # Two hyphens would become a dash.


def symbol(name: str) -> str:
    """A name within mathematics: a12 is a with the index 12, and a word stays a word."""
    if parts := letter_and_index(name):
        return f"{parts[0]}_{{{parts[1]}}}" if parts[1] else name
    if name.isascii() and name.isdigit():
        return name
    return f"\\mbox{{\\textit{{{escape(name)}}}}}"


def cycle(names: Sequence[str]) -> str:
    """In cycle notation, within mathematics. A line may break between two names."""
    return "(" + (separator(names) + r"\;\allowbreak ").join(map(symbol, names)) + ")"


@lru_cache(4096)
def _length(name: str) -> float:
    """Roughly its width once it is set, in digits."""
    return sum(
        9 if "[U+" in escape(letter) else 1.6 if letter.isupper() or letter in _WIDE else 1
        for letter in printable(name)
    )


def _width(text: str) -> float:
    """Of a cell, with the part of the gap between columns that is more than two digits."""
    number = re.fullmatch("[-0-9./]+", text)
    return 0.5 + (_length(text) if number else min(_length(text), _LONGEST_UNBROKEN))


def _lines(name: str) -> int:
    return 1 if _length(name) <= _LONGEST_UNBROKEN else math.ceil(1.3 * _length(name) / _LONGEST_UNBROKEN)


def _cell(name: str) -> str:
    """A long name is broken into lines, so that the table stays on the page."""
    if letter_and_index(name):
        return f"${symbol(name)}$"
    if _lines(name) == 1:
        return escape(name)
    words = (
        escape(word) if _lines(word) == 1 else r"\allowbreak{}".join(map(escape, word))
        for word in unicodedata.normalize("NFC", name).split(" ")
    )
    return f"\\parbox[t]{{{_LONGEST_UNBROKEN // 2}em}}{{\\raggedright {' '.join(words)}\\strut}}"


def _pages(labels: Sequence[Sequence[str]], room: int) -> Iterator[slice]:
    """Runs of rows that each take at most that many lines."""
    start, used = 0, 0
    for r, label in enumerate(labels):
        lines = max(map(_lines, label))
        if used + lines > room and r > start:
            yield slice(start, r)
            start, used = r, 0
        used += lines
    yield slice(start, None)


def _tables(layout: Layout) -> Iterator[str]:
    headings, rows = layout.rows()
    for group in layout.column_groups(_CHARACTERS_PER_LINE, _width):
        items = [layout.items[k] for k in group]
        room = _LINES_PER_TABLE - max(map(_lines, items), default=1)
        for page in _pages([label for label, _ in rows], room):
            body = [
                [*_label_cells(layout, label), *(f"${decimal(row[k])}$" for k in group)]
                for label, row in rows[page]
            ]
            yield tabular("l" * len(headings) + "r" * len(group), [*headings, *map(_cell, items)], body)


def tabular(columns: str, header: Sequence[str], body: Sequence[Sequence[str]]) -> str:
    """Of cells that are LaTeX already."""
    head, *lines = [" & ".join(cells) + r" \\" for cells in [header, *body]]
    opening = f"\\begin{{tabular}}{{{columns}}}"
    return "\n".join([opening, r"\hline", head, r"\hline", *lines, r"\hline", r"\end{tabular}"])


def _label_cells(layout: Layout, label: Sequence[str]) -> list[str]:
    holder = label[0].removeprefix(IMPACT)
    first = IMPACT + _cell(holder) if holder != label[0] and holder in layout.impact else _cell(label[0])
    return [first, *map(_cell, label[1:])]


def _statement(rule: Rule) -> str:
    clauses = (
        f"{words} " + " ".join(f"${cycle(names)}$" for names in cycles) for words, cycles in rule.clauses()
    )
    return f"{{\\raggedright {BY_SYMMETRY} {' '.join(clauses)}.\\par}}"


def instance_latex(instance: Instance, full: bool = False) -> str:
    """Tables that each fit a page."""
    layout = lay_out(instance) if full else lay_out_briefly(instance)
    parts = [*_tables(layout), *([_statement(layout.rule)] if layout.rule else [])]
    return f"% {title(instance)}\n{joined(parts)}"


def joined(blocks: Sequence[str], standalone: bool = False) -> str:
    """One below the other. With `standalone`, in a whole document."""
    text = "\n\n\\medskip\\noindent\n".join(blocks)
    return document(f"\\noindent\n{text}") if standalone else text


def document(body: str) -> str:
    return f"\\documentclass{{article}}\n\\begin{{document}}\n{body}\n\\end{{document}}"
