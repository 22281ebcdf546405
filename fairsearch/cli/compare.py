"""The command that measures the allocators."""

from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output, waiting
from fairsearch.model.errors import InputError
from fairsearch.runtime.progress import Reporter


def compare(
    files: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Instances to compare on.")] = None,
    family: Annotated[
        list[str] | None, Option(metavar="LIST", help="Families of generate, or constructions.")
    ] = None,
    agents: Annotated[
        list[str] | None, Option(metavar="LIST", help="Numbers of agents: 4,8 or 4..8.")
    ] = None,
    items: Annotated[
        list[str] | None,
        Option(metavar="LIST", help="Numbers of items, or multiples of the agents: 2n, 1.5n."),
    ] = None,
    seeds: Annotated[list[str] | None, Option(metavar="LIST", help="Seeds; 0 by default.")] = None,
    max_value: options.MaxValue = None,
    density: Annotated[
        float | None, Option(metavar="P", help="The chance that a difference is not 0.")
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="ROWS.csv", help="Sum up and plot saved rows, and run nothing.")
    ] = None,
    methods: Annotated[
        list[str] | None,
        Option("--methods", "--method", metavar="LIST", help="Methods of allocate, or FILE.py:NAME."),
    ] = None,
    polish: options.Polish = False,
    time_limit: Annotated[
        float, Option(metavar="SECONDS", help="For each optimal c, and each call of your function.")
    ] = 10,
    workers: options.WorkerCount = None,
    out: Annotated[list[str] | None, Option(metavar="FILE", help="Write rows to this .csv or .json.")] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw to this .png, .svg or .pdf.")] = None,
    times: Annotated[bool, Option("--times", help="Add panels of the seconds to the plot.")] = False,
    consensus: Annotated[
        bool, Option("--consensus", help="Add the consensus c and its lower bound to the plot.")
    ] = False,
    as_json: options.Json = False,
) -> int:
    """Each allocator's c and time, beside the optimal c."""
    from fairsearch.comparing.compare import DEFAULT_METHODS
    from fairsearch.display.comparisons import comparison_table
    from fairsearch.display.figures import require_picture_path

    if plot is not None:
        require_picture_path(plot)
    elif times or consensus:
        raise InputError(f"--{'times' if times else 'consensus'} adds to a picture, so it needs --plot")

    def work(progress: Reporter) -> fairsearch.CompareResult:
        return fairsearch.compare(
            files or (),
            family=options.words(family) or None,
            agents=options.numbers("agents", agents),
            items=_items(items),
            seeds=options.numbers("seeds", seeds) or [0],
            max_value=max_value,
            density=density,
            start=start,
            methods=options.words(methods) or DEFAULT_METHODS,
            polish=polish,
            time_limit=time_limit,
            workers=workers,
            out=out or [],
            progress=progress,
        )

    def store(result: fairsearch.CompareResult) -> int:
        if plot is not None and result.rows:
            fairsearch.plot_comparison(result, plot, times=times, consensus=consensus)
        return output.exit_code(result)

    return waiting.run(
        work, store, lambda result: output.emit(result, as_json, lambda: comparison_table(result))
    )


def _items(given: list[str] | None) -> list[int | str]:
    sizes: list[int | str] = []
    for word in options.words(given):
        sizes += [word] if "n" in word.lower() else options.numbers("items", [word])
    return sizes
