"""Sentences that can be set as plain text or as LaTeX.

A name or a formula stands in a sentence in both forms, between control characters. No name has those.
"""

import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fairsearch.display import latex
from fairsearch.display.layout import separator
from fairsearch.display.words import printable

_BOTH = re.compile("\0(.*?)\1(.*?)\2")
_SIGNS = {"<=": r"\le", ">=": r"\ge", "*": r"\cdot"}
_WIDTH = 100
_LONGEST_TEX_LINE = 5_000  # TeX gives up on a line that does not fit its buffer.
_PAGE_WIDTH, _PAGE_LINES = 78, 42  # Of LaTeX's article class, less the space between paragraphs.


class Paragraph(NamedTuple):
    heading: str
    text: str
    level: int = 0
    verbatim: bool = False


@dataclass(frozen=True)
class Argument:
    """It is `whole` if a reader can check all of it by hand. Else `left` may count the computer's steps.

    One that is `unlisted` leaves out a fair allocation, and may be whole but for that.
    """

    paragraphs: list[Paragraph]
    whole: bool = False
    left: int | None = None
    unlisted: bool = False

    @property
    def pages(self) -> float:
        return sum(len(_lines(paragraph, _PAGE_WIDTH)) for paragraph in self.paragraphs) / _PAGE_LINES

    def between(self, before: Iterable[Paragraph], after: Iterable[Paragraph] = ()) -> "Argument":
        return replace(self, paragraphs=[*before, *self.paragraphs, *after])


def _both(plain: str, typeset: str) -> str:
    return f"\0{plain}\1{typeset}\2"


def quoted(text: str) -> str:
    """Words that may hold anything."""
    return _both(printable(text), latex.escape(text))


def _set_off(text: str) -> str:
    """A name that would pass for a list, or for one of our own words, gets brackets."""
    return f"[{text}]" if re.search("[,;]| (and|or|x) |^(it|nothing)$", text) else text


def name(text: str) -> str:
    return _both(printable(_set_off(text)), f"${latex.symbol(_set_off(text))}$")


def formula(text: str) -> str:
    """Of our own letters and numbers, as in "31 k - 30 <= 122"."""
    typeset = " ".join(_SIGNS.get(word, word) for word in text.split())
    return _both(text, "$" + typeset.replace(",", "{,}") + "$")


def row(values: Sequence[int]) -> str:
    return _both(f"({', '.join(map(str, values))})", "$(" + r",\allowbreak ".join(map(str, values)) + ")$")


def cycles(groups: Iterable[Sequence[str]]) -> str:
    groups = [list(map(_set_off, names)) for names in groups]
    plain = "".join("(" + f"{separator(names)} ".join(map(printable, names)) + ")" for names in groups)
    return _both(plain, "$" + r"\allowbreak ".join(map(latex.cycle, groups)) + "$")


def bundle(counts: Iterable[tuple[str, int]]) -> str:
    """From names with their counts. A few copies are written out, as in {a, a, b}."""
    entries = [(_set_off(item), count) for item, count in counts if count]
    if not entries:
        return "nothing"

    def spelled(names: list[str], times: str) -> list[str]:
        each = zip(names, (count for _, count in entries))
        return [word for item, k in each for word in ([item] * k if k <= 4 else [f"{k}{times}{item}"])]

    plain = ", ".join(spelled([printable(item) for item, _ in entries], " x "))
    typeset = r",\allowbreak ".join(spelled([latex.symbol(item) for item, _ in entries], r"\times "))
    return _both(f"{{{plain}}}", f"$\\{{{typeset}\\}}$")


def series(entries: Iterable[str], joiner: str = "and") -> str:
    *first, last = entries
    return f"{', '.join(first)} {joiner} {last}" if first else last


def sentences(*parts: str) -> str:
    return " ".join(filter(None, parts))


def length(text: str) -> int:
    return len(_plain(text))


def _plain(text: str) -> str:
    return _BOTH.sub(lambda match: match[1], text)


def _lines(paragraph: Paragraph, width: int) -> list[str]:
    indent, text = "  " * paragraph.level, _plain(sentences(paragraph.heading, paragraph.text))
    if paragraph.verbatim:
        return [indent + text]
    return textwrap.wrap(
        text,
        max(width, len(indent) + width // 2),
        initial_indent=indent,
        subsequent_indent=indent + "  " * bool(paragraph.level),
        break_long_words=False,
        break_on_hyphens=False,
    )


def as_text(paragraphs: Sequence[Paragraph]) -> str:
    """Only the outermost paragraphs have an empty line before them."""
    blocks = ("\n" * (not each.level) + "\n".join(_lines(each, _WIDTH)) for each in paragraphs)
    return "\n".join(blocks).lstrip("\n")


def as_latex(paragraphs: Sequence[Paragraph], standalone: bool) -> str:
    """It needs no package."""
    body = "\n".join([r"\begingroup\sloppy\parindent=0pt", *map(_typeset, paragraphs), r"\endgroup"])
    return latex.document(body) if standalone else body


def _typeset(paragraph: Paragraph) -> str:
    text = _BOTH.sub(lambda match: match[2], paragraph.text)
    if paragraph.verbatim:
        text = "\\raggedright\\footnotesize\\ttfamily\\mbox{}" + re.sub("(?<= ) ", "~", text)
    heading = f"\\textbf{{{paragraph.heading}}} " * bool(paragraph.heading)
    start = f"\\leftskip={min(paragraph.level, 12)}em " if paragraph.level else r"\smallskip "
    return re.sub(f"(.{{{_LONGEST_TEX_LINE}}}[^ ]*) ", "\\1\n", f"{{{start}{heading}{text}\\par}}")
