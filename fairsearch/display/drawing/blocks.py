"""Rectangles of marks that are put beside and above one another, and then become a figure."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fairsearch.display.drawing.lettering import SIZE, Text, plain
from fairsearch.display.drawing.shades import BLACK, Colour
from fairsearch.display.figures import new_figure
from fairsearch.model.arrays import Array

LINE = 1.4 * SIZE
_PAGE = (470, 620)
_MARGIN = 4
_ENLARGED = 2.0  # So that small type is sharp in a PNG.
_MOST_AREA = 6e6


@dataclass(frozen=True)
class Label:
    """Its place is its middle. A turned label reads upwards."""

    text: Text
    ink: Colour = BLACK
    turned: bool = False


@dataclass(frozen=True)
class Box:
    """Without a fill it is a black frame, or a line if one side is 0."""

    width: float
    height: float
    fill: Colour | None = None


@dataclass(frozen=True)
class Image:
    width: float
    height: float
    colours: Array


@dataclass
class Block:
    """Places count rightwards and downwards from its corner."""

    width: float = 0
    height: float = 0
    parts: list[tuple[float, float, "Label | Box | Image | Block"]] = field(default_factory=list)

    def put(self, x: float, y: float, part: "Label | Box | Image | Block") -> None:
        self.parts.append((x, y, part))

    def marks(self, left: float = 0, top: float = 0) -> Iterator[tuple[float, float, Label | Box | Image]]:
        for x, y, part in self.parts:
            if isinstance(part, Block):
                yield from part.marks(left + x, top + y)
            else:
                yield left + x, top + y, part

    @property
    def scale(self) -> float:
        """How far it must shrink to fit a page of a paper, or 1."""
        return 1 / max(1, self.width / _PAGE[0], self.height / _PAGE[1])


def beside(blocks: Iterable[Block], gap: float = 16) -> Block:
    whole = Block(width=-gap)
    for block in blocks:
        whole.put(whole.width + gap, 0, block)
        whole.width, whole.height = whole.width + gap + block.width, max(whole.height, block.height)
    return whole


def above(blocks: Iterable[Block], gap: float = 10) -> Block:
    whole = Block(height=-gap)
    for block in blocks:
        whole.put(0, whole.height + gap, block)
        whole.width, whole.height = max(whole.width, block.width), whole.height + gap + block.height
    return whole


def line(text: Text) -> Block:
    return Block(text.width, LINE, [(text.width / 2, LINE / 2, Label(text))])


def paragraph(words: Iterable[Text], width: float) -> Block:
    lines, space = [Text()], plain(" ")
    for word in words:
        if not lines[-1].runs:
            lines[-1] = word
        elif (longer := lines[-1] + space + word).width <= width:
            lines[-1] = longer
        else:
            lines.append(word)
    return above(map(line, lines), gap=0)


def as_figure(block: Block) -> Any:
    from matplotlib.collections import PathCollection, PolyCollection
    from matplotlib.transforms import Affine2D

    width, height = block.width + 2 * _MARGIN, block.height + 2 * _MARGIN
    zoom = min(_ENLARGED, math.sqrt(_MOST_AREA / (width * height)))
    figure = new_figure(zoom * width / 72, zoom * height / 72)
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()

    @cache
    def centred(text: Text, turned: bool) -> Any:
        move = Affine2D().translate(-text.width / 2, -0.31 * SIZE).rotate_deg(90 * turned).scale(1, -1)
        return text.outline().transformed(move)

    cells, fills, frames, outlines, inks = [], [], [], [], []
    for x, y, mark in block.marks(_MARGIN, _MARGIN):
        if isinstance(mark, Label):
            if str(mark.text).strip():
                outlines.append(centred(mark.text, mark.turned).transformed(Affine2D().translate(x, y)))
                inks.append(mark.ink)
            continue
        right, bottom = x + mark.width, y + mark.height
        corners = [(x, y), (right, y), (right, bottom), (x, bottom)]
        if isinstance(mark, Image):
            axes.imshow(mark.colours, extent=(x, right, bottom, y), aspect="auto")
        elif mark.fill is None:
            frames.append(corners)
        else:
            cells.append(corners)
            fills.append(mark.fill)
    for collection in (
        PolyCollection(cells, facecolors=fills, edgecolors="0.8", linewidths=0.25 * zoom),
        PolyCollection(frames, facecolors="none", edgecolors="black", linewidths=0.6 * zoom),
        PathCollection(outlines, facecolors=inks, linewidths=0, snap=False),
    ):
        axes.add_collection(collection, autolim=False)
    axes.set(xlim=(0, width), ylim=(height, 0))
    return figure
