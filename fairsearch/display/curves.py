"""Drawing one panel of a comparison: its axes, the optimum, and a curve for each method."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from statistics import fmean
from typing import Any

from fairsearch.allocators.allocate import METHODS
from fairsearch.display.panels import Panel
from fairsearch.display.words import printable

# Neither dollar signs nor a user's setting for LaTeX may turn a name into something else.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}
OPTIMUM: dict[str, Any] = {"color": "0.76", "linewidth": 5, "solid_capstyle": "butt", "zorder": 1}
BAND: dict[str, Any] = {
    "facecolor": "none",
    "edgecolor": "0.62",
    "hatch": "////",
    "linewidth": 0.5,
    "zorder": 0,
}
FAILURE: dict[str, Any] = {"marker": "x", "markersize": 5, "linestyle": ""}

# Colours that the colour-blind can tell apart. In grey, the markers and the dashes do that.
_COLOURS = ("#0072B2", "#AA4499", "#009E73", "#882255", "#D55E00", "#000000", "#8C6D00", "#332288", "#117733")
_MARKERS = "oDsP^v<>p*h"
_DASHES = (
    (5, 1.5),
    (2, 1, 1, 1),
    (3, 3),
    (4, 1.5, 1, 1.5),
    (2, 2),
    (1, 1),
    (3, 1, 1, 1, 1, 1),
    (3, 1),
    (1, 2.5),
)
_MARKER_POINTS = 4.5
_MOST_POINTS_APART = 5.5
_LINES_APART = 1.7
_LETTERS_IN_AN_INCH = 13


@dataclass(frozen=True)
class Curve:
    """One column of one method's rows."""

    method: str
    column: str
    label: str
    style: dict[str, Any]


def styles_of(methods: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Each of our methods looks the same in every figure. A user's method takes a look that is free."""
    looks = [*range(len(METHODS), len(_COLOURS)), *range(len(METHODS) + len(_COLOURS) + len(methods))]
    free = (k for k in dict.fromkeys(looks) if k >= len(METHODS) or METHODS[k] not in methods)
    numbers = {method: METHODS.index(method) if method in METHODS else next(free) for method in methods}
    return {
        method: {
            "color": _COLOURS[k % len(_COLOURS)],
            "marker": _MARKERS[k % len(_MARKERS)],
            "linestyle": (0, _DASHES[k % len(_DASHES)]),
            "markersize": _MARKER_POINTS,
            "linewidth": 1.1,
        }
        for method, k in numbers.items()
    }


def wrapped(text: str, inches: float) -> str:
    return textwrap.fill(printable(text), max(12, round(inches * _LETTERS_IN_AN_INCH)))


class PanelDrawing:
    """A panel on a pair of axes that is about so many inches wide."""

    def __init__(self, axes: Any, panel: Panel, inches: float) -> None:
        self._axes, self._panel, self._inches = axes, panel, inches
        self._joined = panel.along != "instances" and len(panel.points) > 1
        xs = [point.x for point in panel.points]
        self._log = (
            self._joined and len(xs) > 2 and xs[-1] >= 10 * xs[0] > 0 and _gap(xs, True) > _gap(xs, False)
        )
        places = [self._place(x) for x in xs]
        span = places[-1] - places[0]
        self._margin = 0.1 * span if self._joined else 0.5
        self._points_in_a_unit = 72 * inches / (span + 2 * self._margin)
        self._room = min((b - a for a, b in pairwise(places)), default=1) * self._points_in_a_unit
        if self._log:
            axes.set_xscale("log")
        axes.set_xlim(self._beside(xs[0], -self._margin), self._beside(xs[-1], self._margin))
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=8)
        axes.grid(axis="y", color="0.92", linewidth=0.6)
        axes.set_axisbelow(True)
        self._mark_sizes()

    def _place(self, x: float) -> float:
        return math.log(x) if self._log else x

    def _beside(self, x: float, step: float) -> float:
        return x * math.exp(step) if self._log else x + step

    def _mark_sizes(self) -> None:
        axes, points = self._axes, self._panel.points
        if self._panel.along == "instances":
            upright = self._room >= 50
            inches = self._room / 72 if upright else 2.5
            gap = "\n" if upright else ", "
            names = [
                f"{wrapped(p.name, inches)}{gap}{p.rows[0].agents} \xd7 {p.rows[0].items}" for p in points
            ]
            slant = {} if upright else {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
            axes.set_xticks([point.x for point in points], names, **slant, **AS_TYPED)
            axes.set_xlabel("instance, with agents \xd7 items", fontsize=9)
            return
        ticks = [points[0].x]
        for point in points[1:]:
            apart = (self._place(point.x) - self._place(ticks[-1])) * self._points_in_a_unit
            ticks += [point.x] * (apart >= 7 + 5.5 * len(f"{point.x:,}"))
        axes.set_xticks(ticks, [f"{x:,}" for x in ticks])
        axes.set_xticks([], minor=True)
        axes.set_xlabel("agents n" if self._panel.along == "agents" else "items m", fontsize=9)

    def optimum(self, curves: int) -> None:
        """A grey line where every seed's optimum is known, and elsewhere a band between the mean bounds."""
        axes, points = self._axes, self._panel.points
        reach = min(self._apart(curves) * (curves + 1) / 2 + 2, 0.45 * self._room) / self._points_in_a_unit
        means = {point.x: [fmean(ends) for ends in point.bounds()] for point in points}
        for settled, run in groupby(range(len(points)), lambda k: points[k].settled):
            numbers = list(run)
            for part in [numbers] if self._joined else [[k] for k in numbers]:
                xs = [points[k].x for k in part]
                ends = [means[x] for x in (xs[0], *xs, xs[-1])]
                across = [self._beside(xs[0], -reach), *xs, self._beside(xs[-1], reach)]
                lower, upper = zip(*ends)
                if settled:
                    axes.plot(across, lower, label="optimal c", **OPTIMUM)
                else:
                    axes.fill_between(across, lower, upper, label="bounds on the optimal c", **BAND)
        for point in points:
            optima = point.bounds()[0]
            if point.settled and min(optima) < max(optima):
                axes.vlines(
                    point.x, min(optima), max(optima), color=OPTIMUM["color"], linewidth=2.5, zorder=1
                )

    def _apart(self, curves: int) -> float:
        return min(_MOST_POINTS_APART, max(1.5, 0.8 * self._room / curves))

    def curves(self, curves: Sequence[Curve]) -> None:
        """Each one's mean over seeds, with a bar from the least value to the greatest. A gap stays a gap."""
        axes, xs = self._axes, [point.x for point in self._panel.points]
        samples = [[p.values(curve.method, curve.column) for p in self._panel.points] for curve in curves]
        means = [[fmean(values) if values else math.nan for values in own] for own in samples]
        for place, (curve, lift) in enumerate(zip(curves, _lifts(means))):
            beside = self._shifted(axes.transData, place, len(curves))
            marks = curve.style | {"linestyle": "", "label": curve.label, "zorder": 4}
            drawn = axes.plot(xs, means[place], **marks)
            if spread := [(x, min(own), max(own)) for x, own in zip(xs, samples[place]) if len(set(own)) > 1]:
                drawn.append(axes.vlines(*zip(*spread), color=curve.style["color"], linewidth=0.7, zorder=2))
            for artist in drawn:
                artist.set_transform(beside)
            if self._joined:
                (line,) = axes.plot(xs, means[place], **curve.style | {"marker": "", "zorder": 3})
                line.set_transform(self._shifted(axes.transData, place, len(curves), lift))

    def failures(self, curves: Sequence[Curve]) -> None:
        """A cross above the data, wherever a run gave no allocation."""
        for place, curve in enumerate(curves):
            xs = [
                point.x for point in self._panel.points if curve.column == "c" and point.failed(curve.method)
            ]
            if xs:
                top = self._shifted(self._axes.get_xaxis_transform(), place, len(curves))
                style = FAILURE | {"color": curve.style["color"], "label": f"{curve.method} failed"}
                self._axes.plot(xs, [0.98] * len(xs), transform=top, clip_on=False, scaley=False, **style)

    def _shifted(self, transform: Any, place: int, curves: int, lift: float = 0) -> Any:
        """Curves stand side by side, so that no marker hides another that it ties with."""
        from matplotlib.transforms import offset_copy

        shift = self._apart(curves) * (place - (curves - 1) / 2)
        return offset_copy(transform, self._axes.figure, shift, lift, units="points")


def _lifts(means: list[list[float]]) -> list[float]:
    """How many points each line is raised by. Lines that share a stretch run side by side."""
    stretches = [
        {(k, *ends) for k, ends in enumerate(pairwise(own)) if not math.isnan(sum(ends))} for own in means
    ]
    bundles: list[list[int]] = []
    for k, own in enumerate(stretches):
        touched = [bundle for bundle in bundles if any(own & stretches[other] for other in bundle)]
        bundles = [bundle for bundle in bundles if bundle not in touched] + [[*chain(*touched), k]]
    lifts = {k: rank - (len(bundle) - 1) / 2 for bundle in bundles for rank, k in enumerate(bundle)}
    return [_LINES_APART * lifts[k] for k in range(len(means))]


def _gap(xs: list[int], log: bool) -> float:
    """The smallest distance between two neighbours, as a share of the axis."""
    places = [math.log(x) if log else x for x in xs]
    return min(b - a for a, b in pairwise(places)) / (places[-1] - places[0])
