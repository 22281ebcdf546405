"""Plain tables for a terminal or a file."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence
from typing import TYPE_CHECKING

from rich.cells import cell_len

from fairsearch.display.words import bundle_text, printable
from fairsearch.model.allocation import Allocation
from fairsearch.model.instance import Instance
from fairsearch.model.numbers import decimal

if TYPE_CHECKING:
    from fairsearch.analysis.check import CheckResult

_GAP = "  "


def table(header: Sequence[str], rows: Sequence[Sequence[object]], left: Sequence[int]) -> str:
    """Aligned columns, never cut short. Those in `left` are flush left."""
    lines = [[printable(str(cell)) for cell in line] for line in [header, *rows]]
    widths = [max(map(cell_len, column)) for column in zip(*lines)]
    if len(header) - 1 in left:
        widths[-1] = cell_len(lines[0][-1])
    lines.insert(1, ["-" * width for width in widths])

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - cell_len(cell))
        return cell + padding if column in left else padding + cell

    return "\n".join(_GAP.join(padded(k, cell) for k, cell in enumerate(line)).rstrip() for line in lines)


def instance_table(instance: Instance, full: bool = False) -> str:
    from fairsearch.display.layout import lay_out, lay_out_briefly, title  # An answer needs none of it.

    layout = lay_out(instance) if full else lay_out_briefly(instance)
    room = shutil.get_terminal_size((110, 24)).columns
    headings, rows = layout.rows()
    labels = [
        ("" if r and len(layout.headings) > 1 and rows[r - 1][0][0] == label[0] else label[0], *label[1:])
        for r, (label, _) in enumerate(rows)
    ]
    blocks = [
        table(
            [*headings, *(layout.items[k] for k in group)],
            [[*label, *(decimal(row[k]) for k in group)] for label, (_, row) in zip(labels, rows)],
            range(len(headings)),
        )
        for group in layout.column_groups(room, cell_len)
    ]
    if layout.rule:
        explanation, *cycles = layout.rule.sentences(" -> ", printable)
        lines = (
            textwrap.fill(line, room, initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False)
            for line in cycles
        )
        blocks.append("\n".join([textwrap.fill(explanation, room), *lines]))
    return "\n\n".join([title(instance), *blocks])


def allocation_table(allocation: Allocation, holder: str = "agent") -> str:
    return table(
        [holder, "bundle"], [(agent, bundle_text(held)) for agent, held in allocation.items()], (0, 1)
    )


def envy_headline(result: CheckResult) -> str:
    fairness = f"{'consensus ' * result.consensus}EF-{result.c}"
    return f"c = {result.c}: the allocation is {fairness}{', and no better' * (result.c > 0)}."


def envy_table(result: CheckResult) -> str:
    headline = envy_headline(result)
    if not result.envy:
        return headline
    between = ["bundles of"] * result.consensus
    rows = [
        [
            pair.agent,
            pair.towards,
            pair.c,
            *[" and ".join(pair.bundles)] * result.consensus,
            bundle_text(pair.remove),
        ]
        for pair in result.envy
    ]
    return f"{headline}\n\n{table(['agent', 'envies', 'c', *between, 'remove'], rows, (0, 1, 3, 4))}"
