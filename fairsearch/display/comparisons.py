"""A comparison as tables."""

from fairsearch.comparing.rows import CompareResult
from fairsearch.display.sentences.parts import paragraphs
from fairsearch.display.text import table
from fairsearch.display.words import printable
from fairsearch.model.status import Status

_OPTIONAL = ("consensus_c", "consensus_lower", "T", "bound", "polished_c")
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
