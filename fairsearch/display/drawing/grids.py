"""A grid of coloured cells, with a label for each row and column."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from fairsearch.display.drawing.blocks import LINE, Block, Box, Image, Label, above, beside
from fairsearch.display.drawing.lettering import Text
from fairsearch.display.drawing.shades import Colour, ink_on
from fairsearch.model.arrays import Array

MOST_CELLS = 20_000
WORTHWHILE = 1.15  # A less simple arrangement must let the type be this much larger.
_CELL, _ROOMY_CELL, _MOST_ROOMY = 13.0, 16.0, 12
_FEWEST_ROWS = 12
_PADDING = 3.0
_GAP = 5.0
_WIDEST_UNTURNED = 300
_OVERVIEW = (400, 480)
_ALL = slice(None)


@dataclass(frozen=True)
class Grid:
    """`labels[r]` names row r under `headings`. Each line of `header` is a name and a text for each column.

    `fills` is an array of colours. Without `texts` the grid is an overview, whose cells may be tiny.
    A line is drawn before each row in `breaks`, and in a `square` grid before that column too.
    `keys` colour the rows' first labels. The first `grouped` labels are written once after each break.
    """

    headings: Sequence[Text]
    labels: Sequence[Sequence[Text]]
    header: Sequence[tuple[Text, Sequence[Text]]]
    fills: Array
    texts: Sequence[Sequence[Text]] | None
    side: float
    over: Text
    breaks: frozenset[int] = frozenset()
    keys: Sequence[Colour] = ()
    grouped: int = 0
    square: bool = False

    def cut(self, rows: slice = _ALL, columns: slice = _ALL) -> "Grid":
        return replace(
            self,
            labels=self.labels[rows],
            header=[(name, texts[columns]) for name, texts in self.header],
            fills=self.fills[rows, columns],
            texts=None if self.texts is None else [row[columns] for row in self.texts[rows]],
            breaks=frozenset(r - (rows.start or 0) for r in self.breaks),
            keys=self.keys[rows],
        )


def fitted(grid: Grid, page: Callable[[Block], Block]) -> Block:
    """The page that shrinks least, with a tall grid cut into panels or a wide one into bands."""
    whole = draw(grid)
    best, pieces = page(whole), 2
    if grid.texts is None:
        return best
    rows, columns = grid.fills.shape[:2]
    while whole.height > whole.width and pieces * _FEWEST_ROWS <= rows and best.height > best.width:
        cut = page(beside(draw(grid.cut(rows=part)) for part in _parts(rows, pieces, grid.breaks)))
        if cut.scale < best.scale:
            break
        best, pieces = cut, math.ceil(pieces * 1.4)
    while whole.height <= whole.width and pieces <= columns and best.scale < 1:
        cut = page(above(draw(grid.cut(columns=part)) for part in _parts(columns, pieces, frozenset())))
        if cut.scale < WORTHWHILE * best.scale:
            break
        best, pieces = cut, math.ceil(pieces * 1.4)
    return best


def _parts(length: int, pieces: int, breaks: frozenset[int]) -> list[slice]:
    """Nearly equal ones, which end at a break if one is near."""
    ends = [0]
    for piece in range(1, pieces):
        even = math.ceil(piece * length / pieces)
        near = (at for at in sorted(breaks) if abs(at - even) < length / pieces / 3)
        ends.append(min(near, key=lambda at: abs(at - even), default=even))
    return [slice(start, end) for start, end in zip(ends, [*ends[1:], length]) if start < end]


def side_for(count: int) -> float:
    """The side of a cell, in a grid with that many rows or columns."""
    return _ROOMY_CELL if count <= _MOST_ROOMY else _CELL


def draw(grid: Grid) -> Block:
    widths, height = _sizes(grid)
    rows = _labelled_rows(grid, height)
    margins = [
        max([heading.width, *(grid.labels[r][c].width for r in rows)]) + _GAP
        for c, heading in enumerate(grid.headings)
    ]
    if grid.keys:
        margins[0] = max(margins[0], height + _GAP)
    left = max([sum(margins), *(name.width + _GAP for name, _ in grid.header[1:])])
    edges = list(accumulate(widths, initial=left))
    block = Block(width=max(edges[-1], left + grid.over.width))
    overhang = max(0, LINE - height) / 2  # Of an overview's first and last labels.
    top = _put_header(block, grid, edges, margins) + overhang
    bottom = top + height * len(grid.labels)
    block.height = bottom + overhang

    for r in rows:
        y, x = top + r * height, left - sum(margins)
        for c, (text, margin) in enumerate(zip(grid.labels[r], margins)):
            if c == 0 and grid.keys:
                _put_cell(block, x, y, Box(margin - _GAP, height, grid.keys[r]), text)
            elif c >= grid.grouped or r == 0 or r in grid.breaks or grid.texts is None:
                block.put(x + margin - _GAP - text.width / 2, y + height / 2, Label(text))
            x += margin
    if not grid.fills.size:
        return block
    if grid.texts is None:
        block.put(left, top, Image(edges[-1] - left, bottom - top, grid.fills))
    else:
        for r, (texts, fills) in enumerate(zip(grid.texts, grid.fills.tolist())):
            for x, width, text, fill in zip(edges, widths, texts, fills):
                _put_cell(block, x, top + r * height, Box(width, height, tuple(fill)), text)
        for r in sorted(grid.breaks.intersection(range(1, len(grid.labels)))):
            block.put(left, top + r * height, Box(edges[-1] - left, 0))
            if grid.square:
                block.put(edges[r], top, Box(0, bottom - top))
    block.put(left, top, Box(edges[-1] - left, bottom - top))
    return block


def _sizes(grid: Grid) -> tuple[list[float], float]:
    """Each column's width, and the height of a row."""
    (rows, columns), side = grid.fills.shape[:2], grid.side
    if grid.texts is None:
        width = min(side, _OVERVIEW[0] / columns)
        return [width] * columns, width if grid.square else min(side, _OVERVIEW[1] / rows)
    width = max([side, *(text.width + _PADDING for text in set().union(*grid.texts))])
    if grid.square:
        return [width] * columns, width
    # A column grows for its header while the table stays narrow. Otherwise the header is turned.
    widths = [width] * columns
    for _, texts in grid.header:
        grown = [max(width, text.width + min(2 * _GAP, text.width / 3)) for width, text in zip(widths, texts)]
        if sum(grown) <= max(_WIDEST_UNTURNED, 1.25 * sum(widths)):
            widths = grown
    return widths, side


def _labelled_rows(grid: Grid, height: float) -> list[int]:
    """All of them, or in an overview as many as have room."""
    starts = sorted({0, *grid.breaks}) if grid.grouped and height < LINE else range(len(grid.labels))
    rows: list[int] = []
    for r in starts:
        if not rows or (r - rows[-1]) * height >= 0.75 * LINE:
            rows.append(r)
    return rows


def _put_header(block: Block, grid: Grid, edges: list[float], margins: list[float]) -> float:
    """Returns where it ends."""
    y, left, widths = 0.0, edges[0], np.diff(edges)
    if grid.over.runs:
        block.put((left + block.width) / 2, LINE / 2, Label(grid.over))
        y += LINE
    step = math.ceil(LINE / widths.min(initial=LINE))
    for name, texts in grid.header:
        shown = range(min(step, len(texts)) // 2, len(texts), step)
        turned = any(texts[k].width + 1.5 > step * widths[k] for k in shown)
        y += max(LINE, *(texts[k].width + _PADDING for k in shown)) if turned else LINE
        for k in shown:
            lift = (texts[k].width + _PADDING) / 2 if turned else LINE / 2
            block.put(edges[k] + widths[k] / 2, y - lift, Label(texts[k], turned=turned))
            block.width = max(block.width, edges[k] + step * widths[k])
        block.put(left - _GAP - name.width / 2, y - LINE / 2, Label(name))
    if grid.header[-1][0].runs and any(heading.runs for heading in grid.headings):
        y += LINE
    for heading, right in zip(grid.headings, accumulate(margins)):
        block.put(left - sum(margins) + right - _GAP - heading.width / 2, y - LINE / 2, Label(heading))
    return y + 1.5


def _put_cell(block: Block, x: float, y: float, box: Box, text: Text) -> None:
    assert box.fill is not None
    block.put(x, y, box)
    block.put(x + box.width / 2, y + box.height / 2, Label(text, ink_on(box.fill)))
