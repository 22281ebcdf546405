"""What the figure of a comparison shows."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from helpers import ROOT

from fairsearch import CompareResult, Comparison, InputWarning, plot_comparison
from fairsearch.allocators.allocate import METHODS
from fairsearch.display.curves import styles_of
from fairsearch.display.panels import panels_of


def row(n, c, method="random", seed=0, bounds=(1, 1), **others):
    lower, upper = bounds
    optimal = upper if lower == upper else None
    return replace(
        Comparison("binary", n, 8, seed, method, c, 0.5, optimal, lower, upper, *[None] * 5), **others
    )


def drawn(*rows, **options):
    return plot_comparison(CompareResult(rows=rows), **options)


def labelled(axes, label):
    return [artist for artist in (*axes.lines, *axes.collections) if artist.get_label() == label]


def legend(figure):
    return [text.get_text() for text in (*figure.legends[0].get_texts(), figure.legends[0].get_title())]


def test_a_point_is_the_mean_with_its_spread():
    figure = drawn(row(3, 1), row(3, 2, seed=1), row(3, 6, seed=2), row(4, 2))
    (axes,) = figure.axes
    assert labelled(axes, "random")[0].get_xydata().tolist() == [[3, 3], [4, 2]]
    assert [bars.get_segments()[0].tolist() for bars in axes.collections] == [[[3, 1], [3, 6]]]
    assert all(tick == int(tick) for tick in (*axes.get_xticks(), *axes.get_yticks()))
    assert "Means over 1 to 3 seeds" in legend(figure)[-1]


def test_a_bound_is_never_drawn_as_the_optimum():
    """One open seed is enough for a band, and the line does not cross it."""
    figure = drawn(row(3, 4), row(5, 4), row(5, 4, seed=1, bounds=(0, 3)), row(7, 4, bounds=(2, 2)))
    left, right = (line.get_xydata() for line in labelled(figure.axes[0], "optimal c"))
    assert (left[:, 0].max() < 4, {*left[:, 1]}, right[:, 0].min() > 6, {*right[:, 1]}) == (
        True,
        {1},
        True,
        {2},
    )
    (band,) = labelled(figure.axes[0], "bounds on the optimal c")
    across, up = band.get_paths()[0].vertices.T
    assert 4 < across.min() < 5 < across.max() < 6 and {*up} == {0.5, 2}
    assert legend(drawn(row(3, 4, bounds=(0, 4)))) == ["random", "bounds on the optimal c", ""]


def test_no_point_mixes_sizes_or_densities():
    rows = [
        *(row(n, 1, items=2 * n, items_per_agent=2.0) for n in (3, 4)),
        *(row(n, 1) for n in (3, 4)),
        *(row(3, 1, items=m, density=0.5) for m in (5, 9)),
        *(row(n, 1, instance="hadamard", items=n * n) for n in (3, 5)),
        *(row(3, 1, instance=name) for name in ("a/x.json", "b/x.json", "b/y.json", "1/2")),
    ]
    assert [(panel.title, [point.name for point in panel.points]) for panel in panels_of(rows)] == [
        ("binary, m = 2n", ["n = 3", "n = 4"]),
        ("binary, m = 8", ["n = 3", "n = 4"]),
        ("binary, density 0.5, n = 3", ["m = 5", "m = 9"]),
        ("hadamard", ["n = 3", "n = 5"]),
        ("", ["a/x.json", "b/x.json", "y.json", "1/2"]),
    ]


def test_failed_and_missing_runs_are_remarked():
    figure = drawn(*(row(n, 2) for n in (3, 4, 5)), row(3, 2, "mine"), row(4, None, "mine", error="raised"))
    assert labelled(figure.axes[0], "mine failed")[0].get_xdata().tolist() == [4]
    assert "mine (failed in 1 of 2 runs)" in legend(figure)
    assert "Runs are missing for mine at n = 5" in legend(figure)[-1]
    assert "mine (failed in 1 of 1 run)" in legend(drawn(row(3, None, "mine"), times=True))


def test_methods_that_tie_can_all_be_seen():
    figure = drawn(*(row(n, 1, method) for n in (3, 4) for method in METHODS))
    figure.draw_without_rendering()
    (axes,), in_points = figure.axes, 72 / figure.dpi

    def starts(lines):
        return np.array([line.get_transform().transform(line.get_xydata())[0] for line in lines]) * in_points

    marks = [labelled(axes, method)[0] for method in METHODS]
    lines = [line for line in axes.lines if line.get_label().startswith("_")]
    assert min(np.diff(starts(marks)[:, 0])) >= marks[0].get_markersize() and np.ptp(starts(marks)[:, 1]) == 0
    assert min(np.diff(np.sort(starts(lines)[:, 1]))) > lines[0].get_linewidth()
    assert not figure.legends[0].get_window_extent().overlaps(axes.get_tightbbox())


def test_methods_differ_in_grey():
    styles = styles_of(["a", "random", "b", "c", "discrepancy", "d", "e", "f"]).values()
    assert len({style["marker"] for style in styles}) == len({style["linestyle"] for style in styles}) == 8


def test_names_are_drawn_as_they_are_typed():
    names = ["_mine", r"$\nonsense$", "a" * 30 + "1", "a" * 30 + "2"]
    figure = drawn(*(row(3, 1, name, instance=r"$\frac$") for name in names))
    figure.draw_without_rendering()
    assert legend(figure)[:4] == names
    with pytest.warns(InputWarning, match="the font lacks some letters"):
        drawn(row(3, 1, "\U00013000"))


def test_one_poor_method_does_not_flatten_the_others():
    rows = [row(3, 1, "discrepancy"), row(3, 2, "consensus")]
    assert [drawn(*rows, row(3, c)).axes[0].get_yscale() for c in (20, 900)] == ["linear", "symlog"]


def test_times_and_the_consensus_c_are_drawn_on_request(cli):
    rows = ROOT / "tests" / "cases" / "rows" / "76c52a8.csv"
    plain, full = plot_comparison(rows), plot_comparison(rows, times=True, consensus=True)
    assert [axes.get_ylabel() for axes in (*plain.axes, *full.axes)] == ["c"] * 4 + ["seconds"] * 2
    assert set(legend(full)) - set(legend(plain)) == {
        "consensus: its consensus c",
        "lower bound on any consensus c",
    }
    assert cli("compare", "--from", rows, "--plot", "c.svg", "--times", "--consensus").code == 0
    assert all(f"<!-- {text}" in Path("c.svg").read_text() for text in ("seconds", "consensus: its"))
    assert "needs --plot" in cli("compare", "--from", rows, "--times").err
