"""Colours that are chosen by lightness, which is all that grey print keeps of them."""

import colorsys
from collections.abc import Sequence
from functools import cache

import numpy as np

from fairsearch.model.arrays import Array

Colour = tuple[float, float, float]

BLACK: Colour = (0, 0, 0)
WHITE: Colour = (1, 1, 1)
_BLUE, _ORANGE = 0.58, 0.05
_TURN = 0.44  # Colours that are close in lightness get hues that are far apart.
_DARKEST_UNDER_BLACK = 53


def distinct(hues: Sequence[int]) -> list[Colour]:
    """From light to dark, in equal steps. Equal numbers give the same hue."""
    step = min(30, 66 / max(1, len(hues) - 1))
    return [_colour((0.13 + hue * _TURN) % 1, 96 - k * step) for k, hue in enumerate(hues)]


def by_value(shares: Array) -> Array:
    """For numbers from -1 to 1. Zero is white, and every negative number is darker than any positive one."""
    depth = np.ceil(np.abs(shares) * 32).astype(int)
    gains = np.array([WHITE, *(_colour(_BLUE, 97 - 0.85 * k) for k in range(1, 33))])
    losses = np.array([_colour(_ORANGE, 52 - 0.5 * k) for k in range(33)])
    return np.where(shares[..., None] < 0, losses[depth], gains[depth])


@cache
def ink_on(fill: Colour) -> Colour:
    return BLACK if _lightness(fill) > _DARKEST_UNDER_BLACK else WHITE


@cache
def _colour(hue: float, lightness: float) -> Colour:
    low, high = 0.0, 1.0
    for _ in range(12):
        middle = (low + high) / 2
        colour = colorsys.hls_to_rgb(hue, middle, 0.45)
        low, high = (middle, high) if _lightness(colour) < lightness else (low, middle)
    return colour


def _lightness(colour: Colour) -> float:
    """CIE L*, from 0 to 100."""
    red, green, blue = (((part + 0.055) / 1.055) ** 2.4 for part in colour)
    return 116 * (0.2126 * red + 0.7152 * green + 0.0722 * blue) ** (1 / 3) - 16
