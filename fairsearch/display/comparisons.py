"""A comparison as a table and as a plot."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import PurePath
from statistics import mean
from typing import Any

from fairsearch.allocators.allocate import METHODS
from fairsearch.comparing.rows import CompareResult, Comparison
from fairsearch.display.figures import label, new_figure, require_picture_path, save_figure
from fairsearch.display.sentences.parts import paragraphs
from fairsearch.display.text import table
from fairsearch.display.words import printable
from fairsearch.model.errors import InputError, brief
from fairsearch.model.status import Status
from fairsearch.runtime.files import PathLike

_OPTIONAL = ("consensus_c", "consensus_lower", "T", "bound", "polished_c")
_MARKERS = "oDs^vPX"
_POINTS_APART = 6
_MOST_REMARKS = 12


def comparison_table(result: CompareResult) -> str:
    extras = [name for name in _OPTIONAL if any(getattr(row, name) is not None for row in result.rows)]
    rows = [
        [
            *(
                row.instance,
                row.agents,
                row.items,
                row.seed,
                row.method,
                "failed" if row.c is None else row.c,
            ),
            f"{row.lower}..{row.upper}" if row.optimal is None else row.optimal,
            *("" if (value := getattr(row, name)) is None else value for name in extras),
            f"{row.seconds:.2f}",
        ]
        for row in result.rows
    ]
    header = ["instance", "agents", "items", "seed", "method", "c", "optimal", *extras, "seconds"]
    missing = "unknown: the comparison did not finish, so rows are missing.\n\n" * (
        result.status == Status.UNKNOWN
    )
    return paragraphs(missing + table(header, rows, (0, 4)), _remarks(result), summary_table(result))


def _remarks(result: CompareResult) -> str:
    """What went wrong with a user's function, each with the first row that it happened in."""
    remarks: dict[str, str] = {}
    for row in result.rows:
        place = f"On {row.instance} ({row.agents} x {row.items}, seed {row.seed})"
        if row.error:
            remarks.setdefault(row.error, f"{place}, {row.error}.")
        if row.printed:
            remarks.setdefault(row.method, f"{place}, {row.method} printed: {row.printed.strip()}")
    return "\n".join(map(printable, list(remarks.values())[:_MOST_REMARKS]))


def summary_table(result: CompareResult) -> str:
    def span(least: float | None, most: float | None, style: str) -> str:
        return "..".join(dict.fromkeys(format(end, style) for end in (least, most) if end is not None))

    rows = [
        [
            own.method,
            f"{own.at_optimum} of {own.runs}" + f", {own.failed} failed" * bool(own.failed),
            span(own.mean_gap, own.mean_gap_at_most, ".2f"),
            span(own.worst_gap, own.worst_gap_at_most, "d"),
        ]
        for own in result.summary
    ]
    return table(["method", "at the optimum", "mean c above it", "worst"], rows, (0,))


def _means(
    rows: Sequence[Comparison], along: Callable[[Comparison], Any], field: str
) -> tuple[list[Any], list[float]]:
    """The positions along an axis, and the field's mean at each."""
    values = defaultdict(list)
    for row in rows:
        if (value := getattr(row, field)) is not None:
            values[along(row)].append(value)
    positions = sorted(values)
    return positions, [mean(values[position]) for position in positions]


def plot_comparison(result: CompareResult, path: PathLike) -> None:
    """Draw mean c and time by method, against the items or the agents if only those vary, or by instance.

    Arguments:
        result: what `compare` returned.
        path: the picture's file: `.png`, `.svg` or `.pdf`.

    Returns nothing.

    >>> plot_comparison(compare(family="lopsided", agents=[3], items=[30, 300]), "c.png")  # doctest: +SKIP
    """
    if not isinstance(result, CompareResult):
        raise InputError(f"plot_comparison draws the result that compare returns, not {brief(result)}")
    if not result.rows:
        raise InputError("the comparison has no rows to draw")
    require_picture_path(path)
    rows = result.rows
    one_family = len({row.instance for row in rows}) == 1
    shapes = {(row.agents, row.items) for row in rows}
    axis = next(
        (name for k, name in enumerate(("agents", "items")) if len({s[k] for s in shapes}) == len(shapes)),
        None,
    )
    axis = axis if one_family and len(shapes) > 1 else None
    cases = list(dict.fromkeys((row.instance, row.agents, row.items) for row in rows))

    def along(row: Comparison) -> int:
        return getattr(row, axis) if axis else cases.index((row.instance, row.agents, row.items))

    from matplotlib.transforms import offset_copy

    figure = new_figure(10, 4.6)
    quality, speed = figure.subplots(1, 2)
    methods = list(dict.fromkeys(row.method for row in rows))
    for place, method in enumerate(methods):
        own = [row for row in rows if row.method == method]
        number = METHODS.index(method) if method in METHODS else place
        style = {"color": f"C{number}", "marker": _MARKERS[number % len(_MARKERS)], "markersize": 5}
        # Methods stand side by side, so that none hides another that it ties with.
        shift = _POINTS_APART * (place - (len(methods) - 1) / 2)
        for axes, field, name, line, fill in (
            (quality, "c", label(method), "-", "full"),
            (quality, "consensus_c", "its consensus c", "--", "none"),
            (quality, "consensus_lower", "lower bound on any consensus c", ":", "bottom"),
            (speed, "seconds", None, "-", "full"),
        ):
            if (points := _means(own, along, field))[0]:
                (drawn,) = axes.plot(
                    *points, label=name, ls=line if axis else "", lw=1, fillstyle=fill, **style
                )
                drawn.set_transform(offset_copy(axes.transData, figure, shift, units="points"))
    (positions, lower), (_, upper) = _means(rows, along, "lower"), _means(rows, along, "upper")
    width = _POINTS_APART * (len(methods) + 1)
    quality.vlines(positions, lower, upper, color="0.88", linewidth=width, zorder=0)
    quality.plot(positions * 2, lower + upper, "k_", markersize=width, zorder=1)
    quality.plot([], [], "k-", lw=1, label="optimal c, or its bounds")
    quality.set(ylabel="c, mean over seeds")
    quality.locator_params(axis="y", integer=True)
    speed.set_yscale("symlog", linthresh=0.01)
    speed.set(ylabel="seconds, without compiling")
    figure.legend(loc="outside lower center", ncols=5, fontsize=8)
    for axes in (quality, speed):
        if axis:
            axes.set(xlabel=axis, xscale="log" if positions[-1] >= 20 * positions[0] > 0 else "linear")
            axes.margins(x=0.1)
            if len(positions) <= 12:
                axes.set_xticks(positions, positions)
        else:
            names = [f"{label(PurePath(name).name)}\n{n} x {m}" for name, n, m in cases]
            axes.set_xticks(range(len(cases)), names, fontsize=7, rotation=45, ha="right")
            axes.set_xlim(-0.5, len(cases) - 0.5)
    save_figure(figure, path)
