"""The command that puts a proof into words."""

from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output, waiting
from fairsearch.model.status import Status


def explain(
    file: Annotated[str, Argument(metavar="FILE", help="A certificate, or an instance to certify first.")],
    c: Annotated[
        int | None, Option("--c", help="For an instance, decide EF-c. Without it, find the least c.")
    ] = None,
    depth: Annotated[
        int | None, Option(help="The levels of cases to show; by default, what fits on a page.")
    ] = None,
    latex: Annotated[bool, Option("--latex", help="LaTeX, to paste into a paper.")] = False,
    standalone: Annotated[bool, Option("--standalone", help="LaTeX as a whole document.")] = False,
    consensus: options.Consensus = False,
    notion: Annotated[str | None, Option(help="For an instance, any notion that solve takes.")] = None,
    give: options.Give = None,
    deny: options.Deny = None,
    apart: options.Apart = None,
    capacity: options.Capacity = None,
    time_limit: options.TimeLimit = None,
    out: Annotated[str | None, Option(metavar="FILE", help="Also write the text here: .txt or .tex.")] = None,
    as_json: options.Json = False,
) -> int:
    """Put a checked proof into words."""
    return waiting.run(
        lambda progress: fairsearch.explain(
            file,
            c,
            depth=depth,
            latex=latex,
            standalone=standalone,
            consensus=consensus,
            notion=notion,
            time_limit=time_limit,
            out=out,
            progress=progress,
            give=give,
            deny=deny,
            apart=apart,
            capacity=capacity,
        ),
        lambda result: output.REJECTED if result.status == Status.INVALID else output.exit_code(result),
        lambda result: output.emit(result, as_json),
    )
