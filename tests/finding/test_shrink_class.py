"""`shrink` stays in a class that is named, and lowers whole rows."""

from fractions import Fraction

import numpy as np
import pytest
import reference
from helpers import ROOT

import fairsearch
from fairsearch import InputError, Instance, shrink
from fairsearch.finding.shrink_steps import _lowered

STAR = ROOT / "tests" / "cases" / "faults" / "star.json"
SYMMETRIC = "all(V(i, j, x) == V(j, i, x) for i in agents for j in agents for x in items)"


def arcs(instance):
    values, names = np.array(instance.values), instance.agents
    return {(names[i], names[j]) for i, j in zip(*np.nonzero(values.any(axis=2))) if i != j}


def along(pairs, agents=4):
    """One item that all want, with externalities along these pairs."""
    values = 9 * np.eye(agents, dtype=int)
    for pair in pairs:
        values[pair] = 2
    return Instance(values[:, :, None])


def test_a_star_stays_a_star_whoever_its_hub_is(cli):
    assert {j for _, j in arcs(shrink(STAR).instance)} != {"a3"}
    words = cli("shrink", STAR, "--graph", "star", "--out", "small.json").out
    small = fairsearch.load("small.json")
    assert words.startswith("minimal:") and "directed star" in words
    assert {j for _, j in arcs(small)} == {"a3"} and reference.least_c(small.to_dict()) > 1
    assert np.abs(small.to_asymmetric().values).max() < 10


@pytest.mark.parametrize(
    ("graph", "directed", "inside", "outside"),
    [
        ("none", None, [], [(0, 1)]),
        ("star", None, [(0, 2), (3, 2)], [(0, 2), (2, 3)]),
        ("star", False, [(0, 2), (2, 3)], [(0, 2), (1, 3)]),
        ("path", None, [(2, 0), (0, 3), (1, 2)], [(2, 0), (3, 0)]),
        ("path", False, [(2, 0), (3, 0)], [(0, 1), (1, 2), (2, 0)]),
        ("cycle", None, [(0, 2), (2, 1), (1, 3), (3, 0)], [(0, 2), (2, 1), (1, 0)]),
        ([("a1", "a4")], None, [(3, 0)], [(1, 0)]),
    ],
)
def test_a_shape_takes_the_agents_in_any_order(graph, directed, inside, outside):
    assert shrink(along(inside), 0, graph=graph, directed=directed).status == "minimal"
    with pytest.raises(InputError, match="the graph has no such arc"):
        shrink(along(outside), 0, graph=graph, directed=directed)


def test_a_condition_stays_true_and_equal_values_fall_together():
    given = Instance([[[70, 3], [20, 1], [5, 0]], [[20, 1], [90, 4], [8, 2]], [[5, 0], [8, 2], [60, 3]]])
    where = SYMMETRIC + " and n == 3 and all(V(i, j, x) > 0 for i in agents for j in agents for x in items)"
    with pytest.raises(InputError, match="where is not true of it"):
        shrink(given, 0, where=where)
    result = shrink(Instance(np.array(given.values) + 1), 0, where=where)
    values = np.array(result.instance.values)
    assert (values.shape, values.min(), values.max()) == ((3, 3, 1), 1, 2)
    assert (values == values.transpose(1, 0, 2)).all() and where in result.scope


def test_nonnegative_holds_at_every_step():
    given = Instance([[[9], [3], [0]], [[0], [9], [4]], [[0], [0], [9]]])
    assert not shrink(given, 0, graph="path", nonnegative=True).negative_utilities
    assert shrink([[-5], [-3]], 0).negative_utilities
    with pytest.raises(InputError, match="negative utility"):
        shrink(STAR, nonnegative=True)


def test_a_whole_row_falls_at_once_and_no_step_raises_a_value():
    row = np.array([17, 17, 16, 2])
    lowered = [new.tolist() for new in _lowered(row)]
    assert [4, 4, 3, 2] in lowered
    assert all(0 <= new <= old for values in lowered for new, old in zip(values, row))
    assert row.tolist() not in lowered


def test_fractions_too_long_to_be_made_whole_are_shrunk_as_they_are():
    row = [Fraction(1, 10**2500 + k) for k in (1, 3, 7)]
    result = shrink(Instance([row, row]), 0)
    assert (result.status, sum(result.instance.copies)) == ("minimal", 1)
