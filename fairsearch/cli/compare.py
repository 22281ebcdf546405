"""The command that measures the allocators."""

from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output, waiting
from fairsearch.runtime.progress import Reporter


def compare(
    files: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Instances to compare on.")] = None,
    family: Annotated[str | None, Option(help="A family of generate, or a construction.")] = None,
    agents: Annotated[
        list[str] | None, Option(metavar="LIST", help="Numbers of agents: 4,8 or 4..8.")
    ] = None,
    items: Annotated[list[str] | None, Option(metavar="LIST", help="Numbers of items.")] = None,
    seeds: Annotated[list[str] | None, Option(metavar="LIST", help="Seeds; 0 by default.")] = None,
    max_value: options.MaxValue = None,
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
    as_json: options.Json = False,
) -> int:
    """Each allocator's c and time, beside the optimal c."""
    from fairsearch.comparing.compare import DEFAULT_METHODS
    from fairsearch.display.comparisons import comparison_table
    from fairsearch.display.figures import require_picture_path

    if plot is not None:
        require_picture_path(plot)

    def work(progress: Reporter) -> fairsearch.CompareResult:
        return fairsearch.compare(
            files or [],
            family=family,
            agents=options.numbers("agents", agents),
            items=options.numbers("items", items),
            seeds=options.numbers("seeds", seeds) or [0],
            max_value=max_value,
            methods=options.words(methods) or DEFAULT_METHODS,
            polish=polish,
            time_limit=time_limit,
            workers=workers,
            out=out or [],
            progress=progress,
        )

    def store(result: fairsearch.CompareResult) -> int:
        if plot is not None and result.rows:
            fairsearch.plot_comparison(result, plot)
        return output.exit_code(result)

    return waiting.run(
        work, store, lambda result: output.emit(result, as_json, lambda: comparison_table(result))
    )
