"""Pictures of an instance, and of an allocation's envy."""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from fairsearch.analysis.check import CheckResult
from fairsearch.display.drawing.blocks import as_figure
from fairsearch.display.drawing.instances import instance_block
from fairsearch.display.figures import label, new_figure
from fairsearch.display.words import plural
from fairsearch.model.instance import Instance

_MOST_LABELS = 64
_MOST_LABELLED_ARCS = 40
_MOST_AGENTS_IN_A_GRAPH = 12


def _ticks(axis: Any, names: list[str], **style: Any) -> None:
    step = math.ceil(len(names) / _MOST_LABELS) or 1
    axis.set_ticks(range(0, len(names), step), names[::step], **style)


def instance_picture(instance: Instance, full: bool = False) -> Any:
    return as_figure(instance_block(instance, full))


def envy_picture(instance: Instance, result: CheckResult) -> Any:
    """A graph of few agents and arcs. Otherwise, and for members who envy groups, a matrix."""
    from matplotlib import colormaps

    agents, holders = instance.agents, instance._holders
    crowded = len(agents) > _MOST_AGENTS_IN_A_GRAPH or len(result.envy) > _MOST_LABELLED_ARCS
    palette = colormaps["YlOrRd"]
    colours = {
        c: palette(0.35 + 0.6 * float(Fraction(c, result.c))) for c in {pair.c for pair in result.envy}
    }
    if crowded or instance.groups:
        figure = new_figure(*(min(12.0, 3.5 + len(names) / 7) for names in (holders, agents)))
        _draw_matrix(figure.subplots(), instance, result, colours)
    else:
        side = 4.5 + len(agents) / 8
        figure = new_figure(side, side + 0.4)
        _draw_graph(figure.subplots(), agents, result, colours)
    figure.suptitle(
        f"{'consensus ' * result.consensus}c = {result.c}; {plural(len(result.envy), 'envious pair')}"
    )
    return figure


def _draw_graph(axes: Any, agents: tuple[str, ...], result: CheckResult, colours: dict[int, Any]) -> None:
    from matplotlib.patches import FancyArrowPatch

    turn = {agent: 2 * math.pi * k / len(agents) for k, agent in enumerate(agents)}
    place = {agent: np.array([math.sin(angle), math.cos(angle)]) for agent, angle in turn.items()}
    bend = 0.15
    style: Any = {"arrowstyle": "-|>", "connectionstyle": f"arc3,rad={bend}", "shrinkA": 6, "shrinkB": 6}
    for pair in sorted(result.envy, key=lambda pair: pair.c):
        start, end, colour = place[pair.agent], place[pair.towards], colours[pair.c]
        axes.add_patch(
            FancyArrowPatch(tuple(start), tuple(end), color=colour, lw=1.6, mutation_scale=16, **style)
        )
        across = np.array([end[1] - start[1], start[0] - end[0]])
        spot = 0.6 * start + 0.4 * end + 0.48 * bend * across
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour}
        axes.text(*spot, str(pair.c), ha="center", va="center", bbox=box)
    for agent, spot in place.items():
        axes.plot(*spot, "o", color="#2b5d8a", markersize=8)
        flush = "center" if abs(spot[0]) < 0.3 else "left" if spot[0] > 0 else "right"
        axes.text(*(1.09 * spot), label(agent), ha=flush, va="center", fontsize=9)
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.2, 1.2), aspect="equal", title="an arc points from the envious agent")
    axes.title.set_fontsize(9)
    axes.set_axis_off()


def _draw_matrix(axes: Any, instance: Instance, result: CheckResult, colours: dict[int, Any]) -> None:
    from matplotlib.patches import Patch

    seats = [(own, i) for own, members in enumerate(instance._members) for i in members]
    rows = {instance.agents[i]: r for r, (_, i) in enumerate(seats)}
    columns = {holder: k for k, holder in enumerate(instance._holders)}
    image = np.ones((len(rows), len(columns), 4))
    image[range(len(rows)), [own for own, _ in seats], :3] = 0.85
    numbered = len(rows) <= _MOST_LABELS and result.c < 1000
    for pair in result.envy:
        r, k = rows[pair.agent], columns[pair.towards]
        image[r, k] = (*colours[pair.c][:3], 0.7)
        if numbered:
            axes.text(k, r, str(pair.c), ha="center", va="center", fontsize=7 if len(rows) > 16 else 10)
    axes.imshow(image, interpolation="nearest", aspect="auto")
    _ticks(axes.xaxis, list(map(label, columns)), fontsize=7, rotation=90 * (len(columns) > 4))
    _ticks(axes.yaxis, list(map(label, rows)), fontsize=7)
    axes.set(xlabel=f"envied {'group' if instance.groups else 'agent'}", ylabel="envious agent")
    axes.set_title("how many items must go; white for no envy", fontsize=9)
    if colours and not numbered:
        levels = sorted(colours)
        keys = [Patch(color=colours[c], alpha=0.7, label=str(c)) for c in levels[:: -(len(levels) // 8 + 1)]]
        axes.legend(handles=keys, title="c", loc="upper left", bbox_to_anchor=(1, 1))
