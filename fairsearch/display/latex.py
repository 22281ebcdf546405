"""An instance as LaTeX tables that need no package."""

import re
import unicodedata
from collections.abc import Sequence

from fairsearch.display.layout import lay_out, lay_out_briefly, title
from fairsearch.display.words import printable
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact, decimal

_ESCAPES = {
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
_ROWS_PER_TABLE = 42
_CHARACTERS_PER_LINE = 66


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
    return "".join(parts)


def symbol(name: str) -> str:
    """A name within mathematics: a12 is a with the index 12, and a word stays a word."""
    if match := re.fullmatch(r"([A-Za-z])([0-9]*)", name):
        return f"{match[1]}_{{{match[2]}}}" if match[2] else name
    return f"\\mbox{{\\textit{{{escape(name)}}}}}"


def cycle(names: Sequence[str]) -> str:
    """In cycle notation, within mathematics. A line may break between two names."""
    return "(" + r"\;\allowbreak ".join(map(symbol, names)) + ")"


def _math(value: Exact) -> str:
    return f"${decimal(value)}$"


def instance_latex(instance: Instance, standalone: bool, full: bool = False) -> str:
    """Tables that each fit a page. With `standalone`, a whole document around them."""
    layout = lay_out(instance) if full else lay_out_briefly(instance)
    headings, rows = layout.rows()
    tables = []
    for group in layout.column_groups(_CHARACTERS_PER_LINE, len):
        for start in range(0, max(1, len(rows)), _ROWS_PER_TABLE):
            header = [*headings, *(escape(layout.items[k]) for k in group)]
            body = [
                [*map(escape, label), *(_math(row[k]) for k in group)]
                for label, row in rows[start : start + _ROWS_PER_TABLE]
            ]
            head, *lines = [" & ".join(cells) + r" \\" for cells in [header, *body]]
            opening = f"\\begin{{tabular}}{{{'l' * len(headings)}{'r' * len(group)}}}"
            tables.append(
                "\n".join([opening, r"\hline", head, r"\hline", *lines, r"\hline", r"\end{tabular}"])
            )
    if layout.rule:
        tables.append(" \\\\\n".join(layout.rule.sentences(r" $\to$ ", escape)))
    text = f"% {title(instance)}\n" + "\n\n\\medskip\\noindent\n".join(tables)
    return (
        f"\\documentclass{{article}}\n\\begin{{document}}\n\\noindent\n{text}\n\\end{{document}}"
        if standalone
        else text
    )
