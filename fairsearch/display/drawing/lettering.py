"""Text as outlines.

Outlines can be measured exactly, and thousands of them are drawn at once. No name reaches matplotlib's parser
of mathematics, and a PDF holds none of the Type 3 fonts that publishers refuse.
"""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Context
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fairsearch.display.layout import letter_and_index
from fairsearch.display.words import printable
from fairsearch.model.numbers import Exact, decimal

SIZE = 8.0  # In points, as are all lengths.
_ROUNDED = "\N{ALMOST EQUAL TO}"
_MINUS = "\N{MINUS SIGN}"
_LONGEST_NAME = 36
_LONGEST_NUMBER = 12

Style = Literal["upright", "italic", "index"]


@dataclass(frozen=True)
class Text:
    """One line, made of runs that each have a style."""

    runs: tuple[tuple[str, Style], ...] = ()

    def __add__(self, other: "Text") -> "Text":
        return Text(self.runs + other.runs)

    def __str__(self) -> str:
        return "".join(letters for letters, _ in self.runs)

    @property
    def width(self) -> float:
        return sum(_run(*run)[1] for run in self.runs)

    def outline(self) -> Any:
        """A matplotlib path that starts at the origin, on the baseline."""
        from matplotlib.path import Path as Outline

        parts, x = [], 0.0
        for path, width in (_run(*run) for run in self.runs):
            parts.append(Outline(path.vertices + np.array([x, 0]), path.codes))
            x += width
        return Outline.make_compound_path(*parts)


def plain(letters: str) -> Text:
    return Text(((letters, "upright"),) if letters else ())


def formula(source: str) -> Text:
    """For our own words. Letters between dollars are italic, and those after an underscore are an index."""
    runs: list[tuple[str, Style]] = []
    for k, part in enumerate(source.replace("'", "\N{RIGHT SINGLE QUOTATION MARK}").split("$")):
        letters, _, index = part.partition("_")
        runs += [(letters, "italic"), (index, "index")] if k % 2 else [(part, "upright")]
    return Text(tuple(run for run in runs if run[0]))


def names(given: Sequence[str]) -> dict[str, Text]:
    """A long name loses its middle. Names that would then look alike get their places in the list."""
    short = [_shortened(unicodedata.normalize("NFC", printable(name))) for name in given]
    times = Counter(short)
    return {
        name: _name(shown if times[shown] == 1 else f"{shown} ({place})")
        for place, (name, shown) in enumerate(zip(given, short), 1)
    }


def number(value: Exact) -> Text:
    letters = decimal(value)
    if len(letters) > _LONGEST_NUMBER:
        letters = f"{_ROUNDED}{Context(prec=4).divide(value.numerator, value.denominator):g}"
    return plain(letters.replace("-", _MINUS))


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}"


def _name(name: str) -> Text:
    parts = letter_and_index(name)
    return formula(f"${parts[0]}_{parts[1]}$") if parts else plain(name)


@lru_cache(4096)
def _run(letters: str, style: Style) -> tuple[Any, float]:
    """The outline and the width."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.path import Path as Outline
    from matplotlib.textpath import text_to_path

    italic = style == "italic" or (style == "index" and letters.isalpha())
    file = _font_for(letters, italic)
    if file is None:
        return _run("".join(x if _has(_fonts(italic)[1], x) else f"[U+{ord(x):04X}]" for x in letters), style)
    size, drop = (0.75 * SIZE, 0.18 * SIZE) if style == "index" else (SIZE, 0)
    font = FontProperties(fname=file, size=size)
    vertices, codes = text_to_path.get_text_path(font, letters, ismath=False)
    points = np.array(vertices, dtype=float).reshape(-1, 2) * size / text_to_path.FONT_SCALE - (0, drop)
    width = text_to_path.get_text_width_height_descent(letters, font, ismath=False)[0]
    return Outline(points, codes if len(points) else None), width


def _font_for(letters: str, italic: bool) -> str | None:
    return next((file for file in _fonts(italic) if all(_has(file, x) for x in letters)), None)


@cache
def _fonts(italic: bool) -> list[str]:
    """Two that come with matplotlib, and then the machine's own, which may have other scripts."""
    from matplotlib import get_data_path
    from matplotlib.font_manager import fontManager

    folder = Path(get_data_path(), "fonts", "ttf")
    installed = {
        font.fname
        for font in fontManager.ttflist
        if font.style == "normal" and font.weight == 400 and Path(font.fname).parent != folder
    }
    ours = ["STIXGeneralItalic.ttf" if italic else "STIXGeneral.ttf", "DejaVuSans.ttf"]
    return [*(str(folder / name) for name in ours), *sorted(installed)]


@lru_cache(65536)
def _has(file: str, letter: str) -> bool:
    from matplotlib.font_manager import get_font

    try:
        return get_font(file).get_char_index(ord(letter)) != 0
    except (OSError, RuntimeError):  # matplotlib's list may hold a font that has since been removed.
        return False
