"""An allocation with its envy, or a comparison, as LaTeX tables that need no package."""

import re
from collections.abc import Sequence

from rich.cells import cell_len

from fairsearch.analysis.check import CheckResult
from fairsearch.display.latex import escape, symbol, tabular
from fairsearch.display.layout import letter_and_index
from fairsearch.display.sentences.shortening import is_table
from fairsearch.display.text import envy_headline
from fairsearch.display.words import bundle_text
from fairsearch.model.allocation import Allocation

_ROWS_PER_TABLE = 42
_LETTERS_PER_LINE = 66


def allocation_latex(allocation: Allocation, holder: str, result: CheckResult) -> list[str]:
    """Its blocks: the bundles, the least c, and the envious pairs."""
    bundles = [([_name(name)], held) for name, held in allocation.items()]
    between = ["bundles of"] * result.consensus
    pairs = [
        (
            [_name(pair.agent), _name(pair.towards), f"${pair.c}$"]
            + [" and ".join(map(_name, pair.bundles))] * result.consensus,
            pair.remove,
        )
        for pair in result.envy
    ]
    return [
        *_tables([holder, "bundle"], bundles),
        re.sub(r"^c = \d+", r"$\g<0>$", escape(envy_headline(result))),
        *_tables(["agent", "envies", "$c$", *between, "remove"], pairs),
    ]


def _name(name: str) -> str:
    """As in the instance's table, which may stand above."""
    return f"${symbol(name)}$" if letter_and_index(name) else escape(name)


def _tables(header: Sequence[str], rows: Sequence[tuple[list[str], dict[str, int]]]) -> list[str]:
    """Of rows that end in a bundle, which is broken into lines if it is long."""
    width = 0.95 - 0.16 * (len(header) - 1)
    body = [[*labels, _bundle(bundle, width)] for labels, bundle in rows]
    return _tabulars("l" * len(header), header, body)


def _tabulars(columns: str, header: Sequence[str], body: Sequence[Sequence[str]]) -> list[str]:
    """Each fits a page."""
    starts = range(0, len(body), _ROWS_PER_TABLE)
    return [tabular(columns, header, body[start : start + _ROWS_PER_TABLE]) for start in starts]


def _bundle(bundle: dict[str, int], width: float) -> str:
    """Within that share of a line."""
    parts = (f"${count} \\times {{}}$" * (count != 1) + _name(item) for item, count in bundle.items())
    text = ", ".join(parts) or "--"
    if len(bundle_text(bundle)) <= width * _LETTERS_PER_LINE:
        return text
    return f"\\parbox[t]{{{width:.2f}\\linewidth}}{{\\raggedright {text}\\strut}}"


def words_latex(words: str) -> list[str]:
    """The blocks of a command's words. Its own tables are set, so that the two have the same columns."""
    blocks = []
    for part in words.split("\n\n"):
        lines = part.split("\n")
        if not is_table(lines):
            blocks.append("\n\n".join(map(escape, lines)))
            continue
        spans = [column.span() for column in re.finditer("-+", lines[1])]
        header, _, *body = (_cells(line, spans) for line in lines)
        numeric = (all(re.match(r"\d|$|failed", row[k]) for row in body) for k in range(len(spans)))
        tables = _tabulars("".join("lr"[right] for right in numeric), header, body)
        if (width := len(lines[1])) > _LETTERS_PER_LINE:
            size = r"\footnotesize" if width < 1.3 * _LETTERS_PER_LINE else r"\tiny"
            tables = [f"{{{size}\\setlength{{\\tabcolsep}}{{3pt}}%\n{table}}}" for table in tables]
        blocks += tables
    return blocks


def _cells(line: str, spans: Sequence[tuple[int, int]]) -> list[str]:
    """The spans count a terminal's cells, of which a letter may take two, or none."""
    cells, place, k = [""] * len(spans), 0, 0
    for letter in line:
        k += k + 1 < len(spans) and place >= spans[k + 1][0]
        cells[k] += letter
        place += cell_len(letter)
    return [escape(cell.strip()) for cell in cells]
