"""Commands for whoever checks a claim."""

from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output, waiting
from fairsearch.model.status import Status


def verify(
    certificate: Annotated[str, Argument(metavar="CERTIFICATE", help="A certificate, perhaps gzipped.")],
    instance: Annotated[
        str | None, Option(metavar="FILE", help="Reject unless the certificate is about this instance.")
    ] = None,
    time_limit: options.TimeLimit = None,
    budget: Annotated[
        int | None, Option(metavar="STEPS", help="Allow more work, for a proof from someone you trust.")
    ] = None,
    as_json: options.Json = False,
) -> int:
    """Check a certificate, without any solver."""
    codes = {Status.VALID: output.ANSWERED, Status.INVALID: output.REJECTED, Status.UNKNOWN: output.UNKNOWN}
    return waiting.run(
        lambda report: fairsearch.verify(
            certificate, instance=instance, time_limit=time_limit, budget=budget, progress=report
        ),
        lambda result: codes[result.status],
        lambda result: output.emit(result, as_json),
    )


def export(
    file: Annotated[str | None, Argument(metavar="[FILE]", help="An instance or a certificate.")] = None,
    format: Annotated[str | None, Option(help="dimacs, opb, lrat, qdimacs or coq.")] = None,
    c: Annotated[
        int | None, Option("--c", help="How many items may be removed; the claim's own, or 1.")
    ] = None,
    consensus: options.Consensus = False,
    notion: Annotated[str | None, Option(help="ef, efx, ef2 or the like; the claim's own, or ef.")] = None,
    give: options.Give = None,
    deny: options.Deny = None,
    apart: options.Apart = None,
    capacity: options.Capacity = None,
    domain: Annotated[str | None, Option(help=f"For qdimacs: {options.DOMAIN_HELP}")] = None,
    agents: options.Agents = None,
    items: Annotated[int | None, Option(help="The number of items.")] = None,
    max_value: options.MaxValue = None,
    out: Annotated[
        str | None, Option(metavar="FILE", help="Write here; the extension sets the format.")
    ] = None,
    as_json: options.Json = False,
) -> int:
    """A formula, a proof or a Coq theorem, for outside solvers and checkers."""
    text = fairsearch.export(
        file,
        format,
        c=c,
        consensus=consensus,
        notion=notion,
        domain=domain,
        agents=agents,
        items=items,
        max_value=max_value,
        out=out,
        give=give,
        deny=deny,
        apart=apart,
        capacity=capacity,
    )
    return output.print_text(text, out, as_json)
