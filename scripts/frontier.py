"""The catalogue's tables in the docs, which scripts/catalogue.py writes. Run this to draw the picture."""

import math
from pathlib import Path

from fairsearch.constructions.catalogue import CatalogueEntry, catalogue, status_cells
from fairsearch.constructions.catalogue_frontier import Frontier, frontier
from fairsearch.display.figures import new_figure, save_figure
from fairsearch.model.domains import WITHIN

ROOT = Path(__file__).resolve().parents[1]
MODELS, PAGE, PICTURE = ROOT / "models", ROOT / "docs" / "frontier.md", ROOT / "docs" / "img" / "frontier.png"
BEGIN, END = "<!-- scripts/catalogue.py: begin -->", "<!-- scripts/catalogue.py: end -->"
COLOURS = {"holds": "#2c7fb8", "open": "#e3e3e3", "fails": "#d95f0e"}
AGENTS, TABULATED, LAST_ITEM = range(2, 33), (*range(2, 10), 19, 20, 32), 500
INTRODUCTION = """\
# Catalogue

This page lists what is known, and who has checked it. An entry is either an instance with no fair allocation,
or a theorem that every instance of some size has one. The names of the theorems begin with `holds-`.

Take the first row as an example. `additive-3x3` is an instance with 3 agents and 3 items that has no EF1
allocation. Its name links to the instance, and its claim links to the certificate, which is the stored proof.
Three programs have accepted that proof. In the column of agents, `2+2+2` means three groups of two.
[The frontier](../docs/frontier.md#the-catalogue) explains the domains and the column "checked by", and says
how to check or add an entry.

The last column says where an entry comes from. Each command there runs as it is printed:

- A `construct` command builds exactly the stored instance.
- A `search` command looks for a counterexample with the entry's domain, agents, values and notion. What it
  finds need not be our instance. Where the row says "heuristic", the search depends on chance and on the
  speed of the machine. It may then need more items than the entry has, or find nothing, so give it a
  `--time-limit`.
- A `prove` command proves the theorem again. Add `--certificate FILE` to keep the proof.

`scripts/catalogue.py` writes this page from [index.json](index.json).

| entry | domain | agents | items | claim | checked by | source |
|---|---|---|---|---|---|---|
"""


def status_table(entries: list[CatalogueEntry]) -> str:
    lines = []
    for entry in entries:
        *size, claim, checked = status_cells(entry)
        name = f"[{entry.name}]({entry.instance})" if entry.instance else entry.name
        claim = f"[{claim}]({entry.certificate})" if entry.certificate else claim
        lines.append(f"| {' | '.join([name, *size, claim, checked, entry.source])} |\n")
    return "".join(lines)


def known(domain: str, agents: int, entries: list[CatalogueEntry]) -> Frontier:
    found = frontier(domain, agents, entries=entries)
    if found.fails_by and found.holds >= found.fails:
        raise SystemExit(f"{found.holds_by} contradicts {found.fails_by}")
    return found


def bound(items: float, by: CatalogueEntry | str) -> str:
    reason = by if isinstance(by, str) else by.status
    return f"{'any number' if items == math.inf else items}{f' ({reason})' * (reason != 'certified')}"


def frontier_table(entries: list[CatalogueEntry]) -> str:
    lines = [f"| agents | {' | '.join(WITHIN)} |", "|---" * (len(WITHIN) + 1) + "|"]
    for agents in TABULATED:
        cells = [
            bound(row.holds, row.holds_by)
            + (f"; **{bound(row.fails, row.fails_by)}**" if row.fails_by else "")
            for row in (known(domain, agents, entries) for domain in WITHIN)
        ]
        lines.append(f"| {agents} | {' | '.join(cells)} |")
    return "\n".join(lines)


def pages(entries: list[CatalogueEntry]) -> dict[Path, str]:
    """What each page with a generated table should read."""
    before, _, rest = PAGE.read_text("utf-8").partition(BEGIN)
    if END not in rest:
        raise SystemExit(f"{PAGE} needs the lines {BEGIN} and {END}, in that order")
    return {
        MODELS / "README.md": INTRODUCTION + status_table(entries),
        PAGE: "\n\n".join([before + BEGIN, frontier_table(entries), END + rest.partition(END)[2]]),
    }


def draw(entries: list[CatalogueEntry], path: Path) -> None:
    figure, bars = new_figure(11, 6.5), {}
    for domain, axes in zip(WITHIN, figure.subplots(1, len(WITHIN), sharey=True)):
        for agents in AGENTS:
            row = known(domain, agents, entries)
            edges = [0.5, *(min(edge, LAST_ITEM) for edge in (row.holds + 0.5, row.fails - 0.5, math.inf))]
            for state, left, right in zip(COLOURS, edges, edges[1:]):
                bars[state] = axes.barh(agents, right - left, left=left, height=0.86, color=COLOURS[state])
            style = {"color": "white", "va": "center_baseline", "fontsize": 7, "fontweight": "bold"}
            if row.holds < math.inf:
                axes.text(edges[1] / 1.05, agents, row.holds, ha="right", **style)
            if row.fails < math.inf:
                axes.text(edges[2] * 1.05, agents, row.fails, ha="left", **style)
        ticks = [1, 3, 10, 30, 100, 300]
        axes.set(
            xscale="log", xlim=(0.7, LAST_ITEM), ylim=(AGENTS[-1] + 0.5, 1.5), xlabel="items", title=domain
        )
        axes.set_xticks(ticks, map(str, ticks))
        axes.set_yticks(AGENTS)
        axes.tick_params(axis="y", length=0, labelsize=8)
        axes.minorticks_off()
        axes.spines[:].set_visible(False)
    figure.axes[0].set_ylabel("agents")
    words = ["EF1 always exists", "open", "EF1 can fail"]
    figure.legend(list(bars.values()), words, ncols=3, frameon=False, loc="outside upper center")
    save_figure(figure, path)


if __name__ == "__main__":
    draw(catalogue().entries, PICTURE)
