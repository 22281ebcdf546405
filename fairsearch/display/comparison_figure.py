"""The figure of each method's c beside the optimal c."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import median
from typing import TYPE_CHECKING, Any

from fairsearch.comparing.rows import CompareResult
from fairsearch.comparing.saved import read_rows
from fairsearch.display.curves import (
    AS_TYPED,
    BAND,
    FAILURE,
    OPTIMUM,
    Curve,
    PanelDrawing,
    styles_of,
    wrapped,
)
from fairsearch.display.figures import new_figure, picture_bytes, require_picture_path, save_figure
from fairsearch.display.panels import Panel, panels_of
from fairsearch.display.words import plural
from fairsearch.model.errors import InputError, warn
from fairsearch.model.status import Status
from fairsearch.runtime.files import PathLike

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The columns beside c that get a curve, each with its label and what sets it apart from the method's own.
_FURTHER: dict[str, tuple[str, dict[str, Any]]] = {
    "polished_c": ("{}, polished", {"fillstyle": "left", "linewidth": 0.6}),
    "consensus_c": ("{}: its consensus c", {"markerfacecolor": "white", "linewidth": 0.6}),
    "consensus_lower": ("lower bound on any consensus c", {"marker": "2", "markersize": 8, "linestyle": ""}),
}
_LARGEST = 10**15
_MOST_ON_A_LINEAR_AXIS = 50
_MOST_PANELS = 48
_MOST_GAPS_NAMED = 3
_DOTS_IN_AN_INCH = 200


def plot_comparison(
    result: Any, path: PathLike | None = None, *, times: bool = False, consensus: bool = False
) -> "Figure":
    """Draw each method's c beside the optimal c, against the number of agents, with a panel for each family.

    Arguments:
        result: what `compare` returned, a file of its rows, or a data frame of them.
        path: a file to save the picture in: `.png`, `.svg` or `.pdf`.
        times: add a panel of the methods' seconds below each panel of c.
        consensus: also draw the consensus c of the method `consensus`, and the lower bound on it.

    Returns the matplotlib `Figure`.

    >>> plot_comparison("rows.csv", "c.pdf").axes[0].set_title("Random instances")  # doctest: +SKIP
    """
    if path is not None:
        require_picture_path(path)
    result = read_rows(result)
    if not result.rows:
        raise InputError("the comparison has no rows to draw")
    if any(max(row.items, row.agents, row.upper, row.c or 0) > _LARGEST for row in result.rows):
        raise InputError(f"a size or a c above {_LARGEST:,} cannot be drawn")
    panels = panels_of(result.rows)
    if len(panels) > _MOST_PANELS:
        raise InputError(f"the figure would have {len(panels)} panels: draw at most {_MOST_PANELS} at a time")
    figure = _figure(result, panels, _curves(result, consensus), times)
    # A notebook shows a figure by itself only once pyplot has been used.
    figure._repr_png_ = partial(picture_bytes, figure, "png")
    if path is not None:
        save_figure(figure, path, _DOTS_IN_AN_INCH)
    return figure


def _figure(result: CompareResult, panels: list[Panel], curves: list[Curve], times: bool) -> Any:
    columns, inches = _layout(panels, len(curves))
    width, lines = columns * inches, math.ceil(len(panels) / columns)
    figure = new_figure(width, 1)
    heights = [2.7, 1.8][: 1 + times] * lines
    grid = figure.add_gridspec(len(heights), columns, height_ratios=heights)
    for column in ("c", "seconds")[: 1 + times]:
        for number, panel in enumerate(panels):
            line, place = divmod(number, columns)
            axes = figure.add_subplot(grid[line * (1 + times) + (column == "seconds"), place])
            draw = _draw_c if column == "c" else _draw_seconds
            draw(axes, PanelDrawing(axes, panel, inches - 0.55), panel, curves)
            if column == "c":
                axes.set_title(wrapped(panel.title, inches - 0.1), fontsize=9, **AS_TYPED)
    legend = _legend(figure, result, panels, curves, width)
    _make_room(figure, legend, heights)
    return figure


def _make_room(figure: Any, legend: Any, heights: list[float]) -> None:
    """The legend and long names get room of their own, and take none from the panels."""
    texts = [text for axes in figure.axes for text in (axes.title, *axes.get_xticklabels())]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        names = max(text.get_window_extent().height for text in texts)
        extra = legend.get_window_extent().height + names * len(heights)
    figure.set_figheight(sum(heights) + extra / figure.dpi)
    if any("Glyph" in str(warning.message) for warning in caught):
        warn(
            "the font lacks some letters of the names: choose one that has them, as matplotlib's font.family"
        )


def _layout(panels: list[Panel], curves: int) -> tuple[int, float]:
    """The number of columns, and their width in inches. Two columns fill the width of a page."""
    singles = max((len(panel.points) for panel in panels if panel.along == "instances"), default=0)
    needed = min(0.6 + singles * 0.09 * (curves + 1), 60)
    if len(panels) == 1 or needed > 5.5:
        return 1, max(5.5, needed)
    return 2 if len(panels) in (2, 4) else 3, max(3.5, needed)


def _curves(result: CompareResult, consensus: bool) -> list[Curve]:
    curves, styles = [], styles_of([own.method for own in result.summary])
    for own in result.summary:
        method, rows = own.method, [row for row in result.rows if row.method == own.method]
        failed = f" (failed in {own.failed} of {plural(own.runs, 'run')})" * bool(own.failed)
        curves.append(Curve(method, "c", method + failed, styles[method]))
        for column, (label, style) in _FURTHER.items():
            wanted = consensus or column == "polished_c"
            if wanted and any(getattr(row, column) is not None for row in rows):
                curves.append(Curve(method, column, label.format(method), styles[method] | style))
    return curves


def _draw_c(axes: Any, drawing: PanelDrawing, panel: Panel, curves: list[Curve]) -> None:
    from matplotlib.ticker import MaxNLocator

    drawing.optimum(len(curves))
    drawing.curves(curves)
    drawing.failures(curves)
    rows = [row for point in panel.points for row in point.rows]
    peaks = [max(point.values(c.method, c.column), default=0) for point in panel.points for c in curves]
    top = max(1, *peaks, *(row.upper for row in rows))
    spare = 0.14 if any(row.c is None for row in rows) else 0.05  # The crosses need room.
    if top > _MOST_ON_A_LINEAR_AXIS and 20 * median(peaks) < top:  # One poor method would flatten the others.
        axes.set_yscale("symlog", linthresh=1, linscale=0.4)
        end = top * (3 * top) ** spare
        axes.set_yticks([0, *(10**k for k in range(len(str(int(end)))))])
        axes.set_ylim(-0.3, end)
        axes.set_ylabel("c, logarithmic above 1", fontsize=9)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]))
        axes.set_ylim(-0.05 * top, top * (1 + spare))
        axes.set_ylabel("c", fontsize=9)
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _draw_seconds(axes: Any, drawing: PanelDrawing, panel: Panel, curves: list[Curve]) -> None:
    drawing.curves([replace(curve, column="seconds") for curve in curves if curve.column == "c"])
    longest = max(row.seconds for point in panel.points for row in point.rows)
    # Times are rounded to milliseconds, and can be 0.
    axes.set_yscale("symlog", linthresh=0.001, linscale=0.5)
    axes.set_ylim(-0.0003, 2 * max(longest, 0.005))
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_ylabel("seconds", fontsize=9)


def _legend(
    figure: Any, result: CompareResult, panels: list[Panel], curves: list[Curve], width: float
) -> Any:
    """Below the panels, where it covers nothing. It has only what is drawn."""
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    entries: list[tuple[str, Any]] = [(curve.label, Line2D([], [], **curve.style)) for curve in curves]
    settled = {point.settled for panel in panels for point in panel.points}
    if True in settled:
        entries.append(("optimal c", Line2D([], [], **OPTIMUM)))
    if False in settled:
        entries.append(("bounds on the optimal c", Patch(**BAND)))
    if any(own.failed for own in result.summary):
        entries.append(("a run failed, and is left out", Line2D([], [], color="0.3", **FAILURE)))
    labels = [wrapped(label, 3) for label, _ in entries]
    inches = 0.62 + max(len(line) for label in labels for line in label.splitlines() or [""]) / 18
    lines = math.ceil(len(entries) / max(1, int(width / inches)))
    legend = figure.legend(
        [handle for _, handle in entries],
        ["?"] * len(entries),  # matplotlib would drop a label that starts with an underscore.
        loc="outside lower center",
        ncols=math.ceil(len(entries) / lines),
        fontsize=8,
        handlelength=3,
        columnspacing=1.2,
        frameon=False,
    )
    for text, label in zip(legend.get_texts(), labels):
        text.set(text=label, **AS_TYPED)
    if notes := _notes(result, panels):
        legend.set_title(wrapped(" ".join(notes), 1.15 * width), prop={"size": 8})
        legend.get_title().set(multialignment="center", **AS_TYPED)
    return legend


def _notes(result: CompareResult, panels: Sequence[Panel]) -> list[str]:
    """What the points stand for, and where rows are missing."""
    counts = sorted({len(point.seeds()) for panel in panels for point in panel.points})
    notes = []
    if counts[-1] > 1:
        seeds = f"{counts[0]} to " * (len(counts) > 1) + str(counts[-1])
        notes.append(f"Means over {seeds} seeds, with bars from the least value to the greatest.")
    gaps = []
    for panel in panels:
        methods = dict.fromkeys(row.method for point in panel.points for row in point.rows)
        for point in panel.points:
            if short := [method for method in methods if point.seeds(method) != point.seeds()]:
                gaps.append(f"{', '.join(short)} at {point.name}" + f" ({panel.title})" * bool(panel.title))
    if gaps:
        rest = len(gaps) - _MOST_GAPS_NAMED
        more = f"; and at {plural(rest, 'more point')}" * (rest > 0)
        notes.append(f"Runs are missing for {'; '.join(gaps[:_MOST_GAPS_NAMED])}{more}.")
    if result.status == Status.UNKNOWN:
        notes.append("The comparison did not finish.")
    return notes
