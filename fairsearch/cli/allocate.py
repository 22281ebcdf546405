"""The commands of the paper's upper and lower bounds."""

from typing import Annotated

from typer import Option

import fairsearch
from fairsearch.cli import options, output, waiting


def allocate(
    file: options.File,
    method: Annotated[
        str,
        Option(
            help="discrepancy, truthful, consensus, round-robin, random, local-search, two-agent, "
            "or your own FILE.py:NAME."
        ),
    ],
    seed: Annotated[
        int | None, Option(help="Seed for every random choice; truthful and consensus draw their own.")
    ] = None,
    polish: options.Polish = False,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """Allocate by a fast method, and report the true c."""
    return waiting.run(
        lambda progress: fairsearch.allocate(
            file, method, seed=seed, polish=polish, time_limit=time_limit, progress=progress
        ),
        output.exit_code,
        lambda result: output.emit(result, as_json),
    )


def wdisc(
    sets: options.Sets = None,
    agents: Annotated[int | None, Option(help="Take the sets of the Hadamard instance of this size.")] = None,
    copies: options.Copies = None,
    p: Annotated[str | None, Option("--p", help="The share, such as 1/2; by default 1/(2q + 1).")] = None,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """A set system's weighted discrepancy, and the paper's bound on c from it."""
    return waiting.run(
        lambda _: fairsearch.wdisc(sets, agents=agents, copies=copies, p=p, time_limit=time_limit),
        output.exit_code,
        lambda result: output.emit(result, as_json),
    )
