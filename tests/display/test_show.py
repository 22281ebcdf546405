"""Symmetric instances in brief, pictures of envy, and the summary of a comparison."""

import re

import numpy as np
import pandas
import pytest
from helpers import ROOT

import fairsearch
from fairsearch import Instance
from fairsearch.comparing.summary import summed_up
from fairsearch.display.layout import lay_out_briefly
from fairsearch.display.pictures import envy_picture

SEVEN = ROOT / "models" / "no-chores-7x11.json"


def test_one_orbit_stands_for_all(cli):
    text, latex, full = (cli("show", SEVEN, *flags).out for flags in ([], ["--latex"], ["--full"]))
    assert [len(re.findall(r"(?m) a\d +\d", shown)) for shown in (text, full)] == [6, 42]
    assert "items: x0 -> x1 -> x2 -> x3 -> x4 -> x5 -> x6 -> x0" in text
    assert latex.count("\n$a_{0}$ & ") == 6 and "\n$a_{1}$ & " not in latex
    assert r"agents are permuted by $(a_{0}\;\allowbreak a_{1}\;\allowbreak a_{2}" in latex


@pytest.mark.parametrize("seed", range(8))
def test_the_rows_and_the_rule_give_back_a_shuffled_instance(seed):
    chance, n = np.random.default_rng(seed), 6 + seed % 3
    first = chance.integers(-3, 9, (n, n + 2)) / 2
    first[:, -1] = first[:, -2]
    values = np.array([np.roll(np.c_[np.roll(first[:, :n], i, 1), first[:, n:]], i, 0) for i in range(n)])
    agents, items = chance.permutation(n), chance.permutation(n + 2)
    instance = Instance(values[np.ix_(agents, agents, items)])
    layout = lay_out_briefly(instance)
    assert len(layout.values) == n
    step = {
        a: b for cycle in layout.rule.agents + layout.rule.items for a, b in zip(cycle, np.roll(cycle, -1))
    }
    rebuilt = {}
    for label, row in zip(layout.labels, layout.values):
        names = [*label, *layout.items]
        for _ in range(n):
            rebuilt.setdefault(names[0], {})[names[1]] = dict(zip(names[2:], row))
            names = [step.get(name, name) for name in names]
    assert Instance(rebuilt, agents=instance.agents, items=instance.items) == instance


def test_one_value_or_one_copy_breaks_the_symmetry():
    document = fairsearch.load(SEVEN).to_dict()
    assert lay_out_briefly(fairsearch.load(document | {"copies": [2, *document["copies"][1:]]})).rule is None
    document["values"][3][5][2] += 1
    assert lay_out_briefly(fairsearch.load(document)).rule is None


@pytest.mark.parametrize(("agents", "matrix"), [(12, False), (13, True)])
def test_envy_among_many_agents_is_a_matrix(agents, matrix):
    instance = Instance([[1]] * agents)
    (axes,) = envy_picture(instance, fairsearch.check(instance, {"a1": ["x1"]})).axes
    assert (len(axes.images), len(axes.patches)) == ((1, 0) if matrix else (0, agents - 1))


def test_round_robin_fails_on_the_lopsided_family():
    result = fairsearch.compare(
        family="lopsided", agents=[3], items=[240], methods=["discrepancy", "round-robin"]
    )
    rows, summary = pandas.DataFrame(result.rows), pandas.DataFrame(result.summary).set_index("method")
    assert list(rows.optimal) == [0, 0]
    assert summary.worst_gap["discrepancy"] <= 2 < 60 <= summary.worst_gap["round-robin"]
    assert result.to_dict()["summary"][1]["mean_gap"] == rows.c[1]


def test_a_gap_is_a_range_where_the_optimum_is_not_settled():
    own = summed_up("random", [(2, 2, 2), (5, 1, 1), (3, 0, 3)])
    assert (own.runs, own.unsettled, own.at_optimum) == (3, 1, 1)
    assert (own.mean_gap, own.mean_gap_at_most, own.worst_gap) == (1.333, 2.333, 4)
