"""Commands that answer a question about one instance or certificate."""

import json
from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output, waiting


def check(
    file: options.File,
    allocation: Annotated[str, Argument(metavar="ALLOCATION", help="An allocation, or a --json result.")],
    c: Annotated[int | None, Option("--c", help="Exit with 1 unless the allocation is EF-c.")] = None,
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    give: options.Give = None,
    deny: options.Deny = None,
    apart: options.Apart = None,
    capacity: options.Capacity = None,
    pareto: Annotated[
        bool, Option("--pareto", help="Also look for an allocation that dominates it.")
    ] = False,
    time_limit: options.TimeLimit = None,
    as_json: options.Json = False,
) -> int:
    """An allocation's utilities and least c, and for whom a notion fails."""

    def code(result: fairsearch.CheckResult) -> int:
        if result.fair is False:
            return output.REJECTED
        open_ = (pareto and result.pareto_optimal is None) or (result.fair is None and result.notion != "ef")
        return output.UNKNOWN if open_ else output.ANSWERED

    return waiting.run(
        lambda _: fairsearch.check(
            file,
            allocation,
            c=c,
            consensus=consensus,
            notion=notion,
            pareto=pareto,
            time_limit=time_limit,
            give=give,
            deny=deny,
            apart=apart,
            capacity=capacity,
        ),
        code,
        lambda result: output.emit(result, as_json),
    )


def solve(
    file: options.File,
    c: Annotated[int | None, Option("--c", help="Decide EF-c. Without it, find the least c.")] = None,
    backend: Annotated[
        str, Option(help="auto, brute, local, cpsat, sat, bundles, sizes or tallies.")
    ] = "auto",
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    give: options.Give = None,
    deny: options.Deny = None,
    apart: options.Apart = None,
    capacity: options.Capacity = None,
    maximize: Annotated[
        str | None, Option(metavar="WHAT", help="The fair allocation with the greatest welfare, or impact.")
    ] = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    certificate: options.CertificateOut = None,
    as_json: options.Json = False,
) -> int:
    """Decide whether a fair allocation exists, or find the least c."""
    return waiting.run(
        lambda progress: fairsearch.solve(
            file,
            c,
            backend=backend,
            consensus=consensus,
            notion=notion,
            maximize=maximize,
            time_limit=time_limit,
            seed=seed,
            certify=certificate is not None,
            progress=progress,
            give=give,
            deny=deny,
            apart=apart,
            capacity=capacity,
        ),
        lambda result: output.write_certificate(result.certificate, certificate, result.status),
        lambda result: output.emit(result, as_json),
    )


def notions(
    name: Annotated[str | None, Argument(metavar="[NAME]", help="Print this notion's text.")] = None,
    as_json: options.Json = False,
) -> int:
    """List the built-in notions, or print one's text."""
    found = fairsearch.notions(name)
    if as_json:
        output.say(json.dumps({"notions": found} if name is None else {"name": name, "text": found}))
    else:
        output.say(
            "\n".join(f"{key:10}{line}" for key, line in found.items()) if name is None else found.rstrip()
        )
    return output.ANSWERED
