"""The picture of an instance: a matrix of agents by agents where rows repeat, and otherwise its table."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np

from fairsearch.display.drawing import shades
from fairsearch.display.drawing.blocks import Block, above, beside, line, paragraph
from fairsearch.display.drawing.grids import MOST_CELLS, WORTHWHILE, Grid, draw, fitted, side_for
from fairsearch.display.drawing.lettering import Text, formula, names, number, plain
from fairsearch.display.layout import (
    BY_SYMMETRY,
    OTHERS,
    Layout,
    Rule,
    lay_out,
    lay_out_briefly,
    separator,
    title,
)
from fairsearch.display.matrix import NO_ROW, RowMatrix, row_matrix
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import Exact

_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"  # I and O would pass for values.
_NARROWEST_NOTES = 230
_SCATTER = 0.382
_ENTRIES = {
    "standard": ("$v_i$($x$)", "what item $x$ is worth to agent $i$"),
    "externalities": ("$V_i$($j$,\xa0$x$)", "what agent $i$ gains when agent $j$ holds item $x$"),
    "asymmetric": (
        "$v_ij$($x$)",
        "how much more agent $i$ gains from holding item $x$ than from agent $j$ holding it",
    ),
}
_HEADINGS = {"group": "group", "agent": "agent $i$", "holder": "holder $j$", "towards": "towards $j$"}


def instance_block(instance: Instance, full: bool = False) -> Block:
    brief = lay_out_briefly(instance)
    # A legend much longer than the table would say the same at greater length.
    matrix = row_matrix(instance, min(3 * len(brief.values) // 2, MOST_CELLS // max(1, len(instance.items))))
    if matrix:
        return _matrix_page(instance, matrix)
    return _table_page(instance, lay_out(instance) if full and brief.rule else brief)


def _matrix_page(instance: Instance, matrix: RowMatrix) -> Block:
    count = len(matrix.rows)
    keys = [plain(_LETTERS[k] if count <= len(_LETTERS) else str(k + 1)) for k in range(count)]
    colours = _key_colours(matrix)
    square = _square(instance, matrix, keys, colours)
    legend = _values(instance, matrix.rows, [Text()], [[key] for key in keys])
    legend = replace(legend, keys=colours, side=square.side)
    entry, meaning = _ENTRIES[instance.model]
    notes = _words(f"Cell ($i$,\xa0$j$) names a row of the legend, which gives {entry}: {meaning}.")
    own = "has the agents' own values" if instance.model == "externalities" else "is zero, and is left blank"
    notes += _words(f"The diagonal {own}.")
    if matrix.rule:
        notes += _words("The agents are in the order of a symmetry:") + _statement(instance, matrix.rule)
    drawn, grids = draw(square), [square, legend]
    right = fitted(legend, lambda block: _page(instance, beside([drawn, block]), notes, grids))
    below = fitted(legend, lambda block: _page(instance, above([drawn, block]), notes, grids))
    return below if below.scale > WORTHWHILE * right.scale else right


def _key_colours(matrix: RowMatrix) -> list[shades.Colour]:
    """The commonest row is the lightest, as a background. An orbit has one hue, to show its diagonals."""
    uses = np.bincount(matrix.cells[matrix.cells != NO_ROW])
    # Ties are scattered, since rows with neighbouring keys often stand side by side.
    ranked = sorted(range(len(uses)), key=lambda row: (-uses[row], matrix.orbits[row] * _SCATTER % 1))
    hues: dict[int, int] = {}
    palette = shades.distinct([hues.setdefault(matrix.orbits[row], len(hues)) for row in ranked])
    return [palette[rank] for rank in np.argsort(ranked)]


def _square(instance: Instance, matrix: RowMatrix, keys: list[Text], colours: list[shades.Colour]) -> Grid:
    named = list(names(instance.agents).values())
    weights = instance.weights
    cycles = matrix.rule.agents if matrix.rule else []
    starts = {cycle[0] for cycle in cycles}
    breaks = frozenset(p for p, i in enumerate(matrix.order) if instance.agents[i] in starts)
    texts = [*keys, Text()]  # The last stands at NO_ROW, as does the last colour.
    return Grid(
        [formula(_HEADINGS["agent"]), *([plain("weight")] if weights else [])],
        [[named[i], *([number(weights[i])] if weights else [])] for i in matrix.order],
        [(Text(), [named[i] for i in matrix.order])],
        np.array([*colours, shades.WHITE])[matrix.cells],
        [[texts[k] for k in row] for row in matrix.cells] if matrix.cells.size <= MOST_CELLS else None,
        over=formula(_HEADINGS["holder" if instance.model == "externalities" else "towards"]),
        breaks=breaks,
        square=True,
        side=side_for(len(named)),
    )


def _table_page(instance: Instance, layout: Layout) -> Block:
    agents, at = names(instance.agents), layout.headings.index("agent")
    named = [names(instance._holders) if heading == "group" else agents for heading in layout.headings]
    headings = [formula(_HEADINGS[heading]) for heading in layout.headings]
    labels = [[texts.get(name, plain(OTHERS)) for texts, name in zip(named, row)] for row in layout.labels]
    if layout.weights:
        headings.insert(at + 1, plain("weight"))
        for texts, row in zip(labels, layout.labels):
            texts.insert(at + 1, number(layout.weights[row[at]]))
    grid = _values(instance, layout.values, headings, labels)
    if len(layout.headings) > 1:
        firsts = [row[0] for row in layout.labels]
        breaks = frozenset(r for r in range(1, len(firsts)) if firsts[r] != firsts[r - 1])
        grid = replace(grid, breaks=breaks, grouped=1 if instance.groups else len(headings) - 1)
    notes = _words("A cell gives {}: {}.".format(*_ENTRIES[instance.model]))
    if any(row[-1] not in agents for row in layout.labels):
        notes += _words(f"The row {OTHERS} is for every other $j$.")
    if layout.rule:
        notes += _words(BY_SYMMETRY) + _statement(instance, layout.rule)
    return fitted(grid, lambda block: _page(instance, block, notes, [grid]))


def _values(
    instance: Instance, values: Sequence[Sequence[Exact]], headings: list[Text], labels: list[list[Text]]
) -> Grid:
    """Rows of numbers under the items and their copies."""
    present = {value for row in values for value in row}
    top = max((max(value, -value) for value in present), default=0) or 1
    share = {value: float(Fraction(value) / top) for value in present}
    shares = np.array([[share[value] for value in row] for row in values]).reshape(len(values), -1)
    written = cache(number)
    header = [(Text(), list(names(instance.items).values()))]
    if set(instance.copies) - {1}:
        header.append((plain("copies"), list(map(written, instance.copies))))
    texts = [list(map(written, row)) for row in values] if shares.size <= MOST_CELLS else None
    fills, side = shades.by_value(shares), side_for(max(shares.shape))
    return Grid(headings, labels, header, fills, texts, side, formula("item $x$"))


def _page(instance: Instance, body: Block, notes: list[Text], grids: list[Grid]) -> Block:
    if instance.impact:
        holders = [[text] for text in names(instance._holders).values()]
        impact = replace(_values(instance, instance.impact, [plain("holder")], holders), over=plain("impact"))
        body, grids = above([body, fitted(impact, lambda block: block)]), [*grids, impact]
    if any(grid.texts is None for grid in grids):
        notes = notes + _words("There are too many cells to write in, or to label every row and column.")
    if any(grid.texts is None and not grid.square for grid in grids):
        notes = notes + _words("Zero is white, blue is positive and brown negative. Larger is darker.")
    width = max(body.width, _NARROWEST_NOTES)
    return above([line(plain(title(instance))), body, paragraph(notes, width)], gap=6)


def _words(sentence: str) -> list[Text]:
    return [formula(word.replace("\xa0", " ")) for word in sentence.split(" ")]


def _statement(instance: Instance, rule: Rule) -> list[Text]:
    words = []
    for (phrase, cycles), given in zip(rule.clauses(), (instance.agents, instance.items)):
        named = names(given)
        words += _words(phrase)
        for cycle in cycles:
            comma = plain(separator(cycle))
            inside = [named[name] + comma for name in cycle[:-1]]
            words += [plain("(") + inside[0], *inside[1:], named[cycle[-1]] + plain(")")]
    return [*words[:-1], words[-1] + plain(".")]
