"""Pictures of instances, read as a person would: from the labels and where they stand."""

import io
import re
from itertools import pairwise

import matplotlib
import numpy as np
import pytest
from helpers import ROOT
from PIL import Image

import fairsearch
from fairsearch import Instance
from fairsearch.display.drawing.blocks import Box, Label, as_figure
from fairsearch.display.drawing.instances import instance_block
from fairsearch.display.drawing.lettering import SIZE, names, number
from fairsearch.display.drawing.shades import by_value
from fairsearch.display.matrix import row_matrix

HOSTILE = ["R&D_1 100%", r"$\frac$", "$a_1$", "Šimon \\", "Министерство финансов", "a--b #{c}"]


def model(name):
    return fairsearch.load(ROOT / "models" / f"{name}.json")


def shuffled(instance):
    order = np.random.default_rng(0).permutation(len(instance.agents))
    values = np.array(instance.values)[np.ix_(order, order)]
    return Instance(values, model=instance.model, items=instance.items, copies=instance.copies)


def circulant(first, **arguments):
    return Instance(np.array([np.roll(first, i, axis=0) for i in range(len(first))]), **arguments)


def labels(block):
    return [(x, y, mark) for x, y, mark in block.marks() if isinstance(mark, Label) and mark.text.runs]


def lines(block):
    """The labels at each height, from left to right."""
    found = {}
    for _, y, mark in sorted(labels(block), key=lambda label: label[0]):
        found.setdefault(round(y, 3), []).append(str(mark.text).replace("\N{MINUS SIGN}", "-"))
    return [found[y] for y in sorted(found)]


def prose(block):
    return " ".join(line[0] for line in lines(block) if len(line) == 1)


@pytest.mark.parametrize("name", ["binary-20x29", "max2-15x22", "hadamard-17"])
def test_the_matrix_and_its_legend_give_back_a_shuffled_instance(name):
    instance = shuffled(model(name))
    n, asymmetric = len(instance.agents), instance.model == "asymmetric"
    block = instance_block(instance)
    square, legend = (lines(part) for _, _, part in block.parts[1][2].parts)
    assert legend[1:3] == [list(instance.items), ["copies", *map(str, instance.copies)]]
    rows = {key: dict(zip(instance.items, values)) for key, *values in legend[3:]}
    holders = square[1][1:]
    read = {
        agent: dict(
            zip([j for j in holders if j != agent or not asymmetric], map(rows.get, keys), strict=True)
        )
        for agent, *keys in square[2:]
    }
    assert list(read) == holders and len(holders) == n
    arguments = {key: getattr(instance, key) for key in ("model", "agents", "items", "copies")}
    assert Instance(read, **arguments) == instance
    assert ("vij(x): how much more" if asymmetric else "Vi(j, x): what agent i gains") in prose(block)


@pytest.mark.parametrize("name", ["binary-20x29", "max2-15x22", "no-chores-19x32"])
def test_a_shuffled_circulant_shows_its_diagonals(name):
    instance = shuffled(model(name))
    matrix = row_matrix(instance, 100)
    hues = np.array([*matrix.orbits, -1])[matrix.cells]
    assert len(set(matrix.orbits)) > 3 and (np.roll(hues, (1, 1), (0, 1)) == hues).all()
    assert f"({' '.join(instance.agents[i] for i in matrix.order)})" in prose(instance_block(instance))


def test_rows_are_equal_by_value_whatever_the_agents_denominators():
    matrix = row_matrix(Instance([[[1], [0.5], [0.5]], [[1], [2], [1]], [[1], [1], [1]]]), 100)
    assert matrix.rows == [(1,), (0.5,), (2,)]


def test_rows_that_do_not_repeat_are_drawn_for_one_agent_unless_full(tmp_path):
    instance = model("no-chores-6x10")
    brief, full = (instance_block(instance, full) for full in (False, True))
    rows = [[line[-10:] for line in lines(block) if line[-1].isdigit()] for block in (brief, full)]
    expected = [list(map(str, row)) for i in range(6) for j, row in enumerate(instance.values[i]) if i != j]
    assert rows[0] == expected[:5]
    assert sum(str(mark.text).isdigit() for _, _, mark in labels(full)) == 10 * len(expected)
    assert "by (a1 a2 a3 a4 a5 a6) and at the same time the items by (x1 x2" in prose(brief)
    assert "symmetry" not in prose(full)
    for full in (False, True):
        fairsearch.show(instance, full=full, out=tmp_path / f"{full}.png")
    assert (tmp_path / "True.png").read_bytes() != (tmp_path / "False.png").read_bytes()


CHANCE = np.random.default_rng(1)
CROWDED = {
    "hub": model("hub-31"),
    "groups": model("couples-3x5"),
    "names": circulant(CHANCE.integers(-9, 9, (6, 6)) / 4, agents=HOSTILE, items=HOSTILE, copies=[1000] * 6),
    "weights": Instance(CHANCE.integers(-99, 99, (3, 3, 2)), weights=[1, "1/3", 1000], impact=[[1, 0]] * 3),
    "tall": Instance(CHANCE.integers(0, 99, (8, 8, 3))),
    "wide": Instance(CHANCE.integers(0, 9, (2, 110))),
}


def assert_nothing_overlaps(block):
    boxes = []
    for x, y, mark in labels(block):
        width, height = (SIZE, mark.text.width) if mark.turned else (mark.text.width, SIZE)
        boxes.append((x - width / 2, y - height / 2, x + width / 2, y + height / 2))
    low, high = np.hsplit(np.array(boxes), 2)
    assert (low > -0.01).all() and (high < (block.width + 0.01, block.height + 0.01)).all()
    assert ((low[:, None] < high) & (low < high[:, None])).all(axis=2).sum() == len(boxes)


@pytest.mark.parametrize("name", CROWDED)
def test_no_label_is_missing_or_overlaps_and_the_picture_suits_a_page(name):
    instance = CROWDED[name]
    block = instance_block(instance)
    assert_nothing_overlaps(block)
    wanted = {*instance.agents, *instance.items, *(instance.groups or ()), *map(str, instance.weights or ())}
    assert wanted <= {str(mark.text) for _, _, mark in labels(block)}
    assert block.scale > 0.8 and block.height < 2 * block.width


@pytest.mark.parametrize("shape", [(60, 400), (2000, 11)])
def test_a_huge_table_is_an_overview_and_says_so(shape):
    block = instance_block(Instance(np.random.default_rng(2).integers(-5, 5, shape), copies=[10] * shape[1]))
    assert_nothing_overlaps(block)
    assert "too many cells" in prose(block) and block.scale > 0.9


def test_keys_can_be_told_apart_in_grey():
    block, stream = instance_block(model("binary-20x29")), io.BytesIO()
    as_figure(block).savefig(stream, format="png", dpi=72)
    grey = np.array(Image.open(stream).convert("L"), dtype=int)
    zoom, marks, shades = grey.shape[1] / (block.width + 8), list(block.marks(4, 4)), {}
    for (x, y, box), (_, _, label) in pairwise(marks):
        if isinstance(box, Box) and box.fill and str(label.text).isalpha():
            cell = grey[round(zoom * (y + 1)) :, round(zoom * (x + 1)) :][:20, :20]
            shades.setdefault(str(label.text), set()).add(cell[0, 0])
            assert np.ptp(cell) > 90, "the letter stands out"
    levels = sorted(level for levels in shades.values() for level in levels)
    assert len(levels) == len(shades) == 4 and min(np.diff(levels)) > 40


def test_a_sign_survives_grey_print():
    grey = by_value(np.array([-1, -0.001, 1, 0.001, 0])) @ (0.3, 0.59, 0.11)
    assert (np.diff(grey) > 0.02).all()


def test_only_a_letter_with_digits_is_mathematics():
    shown = names(["a12", "$a_1$", "x" * 30 + "1" + "x" * 30, "x" * 30 + "2" + "x" * 30])
    indexed, dollars, *long = shown.values()
    assert indexed.runs == (("a", "italic"), ("12", "index")) and dollars.runs == (("$a_1$", "upright"),)
    assert long[0] != long[1] and len(str(long[0])) < 45
    assert str(number(10**400 + 1)) == "≈1.000e+400"


def test_a_pdf_has_no_fonts_and_needs_no_latex(tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        fairsearch.show(Instance([[1]] * 7, agents=[*HOSTILE, "李"]), out=tmp_path / "a.pdf")
    assert not re.search(rb"/Type\s*/Font", (tmp_path / "a.pdf").read_bytes())
