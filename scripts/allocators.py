"""Measure the allocators against the optimal c. Prints Markdown tables and draws docs/img/allocators.png."""

import math
from collections.abc import Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

import fairsearch
from fairsearch import Comparison

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "img" / "allocators.png"
METHODS = ("discrepancy", "round-robin", "random")
SEEDS = range(3)
SECONDS_FOR_THE_OPTIMUM = 3


def measure(agents: Sequence[int], items: Sequence[int], methods: Sequence[str]) -> list[Comparison]:
    options: dict[str, Any] = {"agents": agents, "items": items, "seeds": SEEDS, "methods": methods}
    return list(fairsearch.compare(family="additive", time_limit=SECONDS_FOR_THE_OPTIMUM, **options).rows)


def worst(rows: list[Comparison], axis: str, method: str, field: str) -> dict[int, float]:
    """The field's largest value over the seeds, at each position along the axis."""
    own = sorted((row for row in rows if row.method == method), key=attrgetter(axis, field))
    return {getattr(row, axis): getattr(row, field) for row in own}


def present(axes: Any, rows: list[Comparison], axis: str, title: str) -> None:
    series = {
        "M1's c": worst(rows, axis, "discrepancy", "c"),
        "M1's discrepancy": worst(rows, axis, "discrepancy", "discrepancy"),
        "M1's T": worst(rows, axis, "discrepancy", "T"),
        "round-robin's c": worst(rows, axis, "round-robin", "c"),
        "random's c": worst(rows, axis, "random", "c"),
    }
    lower, upper = (worst(rows, axis, "random", field) for field in ("lower", "upper"))
    print(f"\n| {axis} | {' | '.join(series)} | optimal c |\n{'|---' * (len(series) + 2)}|")
    for at in upper:
        optimum = f"{upper[at]}" if lower[at] == upper[at] else f"{lower[at]}..{upper[at]}"
        print(f"| {at} | {' | '.join(f'{values[at]:.3g}' for values in series.values())} | {optimum} |")
    positions = [math.sqrt(at) if axis == "agents" else at for at in upper]
    for label, values in series.items():
        axes.plot(positions, list(values.values()), "o--" if "'s c" not in label else "o-", label=label)
    axes.fill_between(positions, list(lower.values()), list(upper.values()), color="black", alpha=0.15)
    axes.plot(positions, list(upper.values()), "k-", label="optimal c (shaded: its bounds)")
    axes.set_yscale("symlog", linthresh=10, linscale=2)
    axes.set_yticks(ticks := [0, 2, 4, 6, 8, 10, 20, 40, 80], ticks)
    axes.set(title=title, ylabel=f"worst of {len(SEEDS)} seeds; logarithmic above 10", ylim=(-0.3, 110))


def main() -> None:
    figure = Figure((11, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    present(left, measure([6], [100, 300, 1000, 3000, 10000], METHODS), "items", "6 agents")
    left.set(xlabel="items", xscale="log")
    by_agents = [row for n in (4, 8, 16, 24, 32) for row in measure([n], [32 * n], METHODS)]
    present(right, by_agents, "agents", "4 to 32 agents, 32 items each")
    right.set(xlabel="square root of the number of agents")
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=6, fontsize=9)
    PICTURE.parent.mkdir(exist_ok=True)
    figure.savefig(PICTURE, dpi=100)
    consensus = measure([4], [2000], ["consensus"])
    print("\nM2, 4 agents and 2,000 items: consensus c =", [row.consensus_c for row in consensus])


if __name__ == "__main__":
    main()
