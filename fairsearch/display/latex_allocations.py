"""An allocation and its envy as LaTeX tables that need no package."""

from collections.abc import Sequence

from fairsearch.analysis.check import CheckResult
from fairsearch.display.latex import escape
from fairsearch.display.text import envy_headline
from fairsearch.display.words import bundle_text
from fairsearch.model.allocation import Allocation

_ROWS_PER_TABLE = 42
_LETTERS_PER_LINE = 66


def allocation_latex(allocation: Allocation, holder: str, result: CheckResult) -> list[str]:
    """Its blocks: the bundles, the least c, and the envious pairs."""
    bundles = [([name], held) for name, held in allocation.items()]
    between = ["bundles of"] * result.consensus
    pairs = [
        (
            [pair.agent, pair.towards, str(pair.c), *[" and ".join(pair.bundles)] * result.consensus],
            pair.remove,
        )
        for pair in result.envy
    ]
    return [
        *_tables([holder, "bundle"], bundles),
        escape(envy_headline(result)),
        *_tables(["agent", "envies", "$c$", *between, "remove"], pairs),
    ]


def _tables(header: Sequence[str], rows: Sequence[tuple[list[str], dict[str, int]]]) -> list[str]:
    """Of rows that end in a bundle, which is broken into lines if it is long."""
    width = 0.95 - 0.16 * (len(header) - 1)
    body = [[*map(escape, labels), _bundle(bundle, width)] for labels, bundle in rows]
    tables = []
    for start in range(0, len(body), _ROWS_PER_TABLE):
        head, *lines = [" & ".join(row) + r" \\" for row in [header, *body[start : start + _ROWS_PER_TABLE]]]
        opening = f"\\begin{{tabular}}{{{'l' * len(header)}}}"
        tables.append("\n".join([opening, r"\hline", head, r"\hline", *lines, r"\hline", r"\end{tabular}"]))
    return tables


def _bundle(bundle: dict[str, int], width: float) -> str:
    """Within that share of a line."""
    parts = (f"${count} \\times {{}}$" * (count != 1) + escape(item) for item, count in bundle.items())
    text = ", ".join(parts) or "--"
    if len(bundle_text(bundle)) <= width * _LETTERS_PER_LINE:
        return text
    return f"\\parbox[t]{{{width:.2f}\\linewidth}}{{\\raggedright {text}\\strut}}"


def joined(blocks: Sequence[str], standalone: bool) -> str:
    text = "\n\n\\medskip\\noindent\n".join(blocks)
    if standalone:
        return f"\\documentclass{{article}}\n\\begin{{document}}\n\\noindent\n{text}\n\\end{{document}}"
    return text
