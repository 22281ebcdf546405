"""Commands that range over many instances."""

from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

import fairsearch
from fairsearch.cli import options, output, waiting
from fairsearch.model.errors import optional

C = Annotated[int | None, Option("--c", help="How many items may be removed; by default 1.")]
Nonnegative = Annotated[bool, Option("--nonnegative", help="Only instances in which every V is 0 or more.")]
Items = Annotated[int | None, Option(help="Up to so many items. Without it, any number.")]
MaxItems = Annotated[int | None, Option(help="The same as --items.")]
Implies = Annotated[
    str | None, Option(metavar="NOTION", help="Ask whether every allocation that meets --notion meets this.")
]
Algorithm = Annotated[
    str | None,
    Option(metavar="FILE.py:NAME", help="Ask whether this function's own allocation is always fair."),
]
Where = Annotated[str | None, Option(metavar="EXPRESSION", help="Only instances for which this is true.")]
MaxWeight = Annotated[int | None, Option(help="Where a text uses weights: from 1 to this; by default 3.")]


def _run(function: Callable[..., Any], flags: dict[str, Any]) -> int:
    """Every flag but those for output is an argument of the function, under the same name."""
    from fairsearch.display.sentences import research

    out, certificate, as_json = flags.pop("out"), flags.pop("certificate"), flags.pop("as_json")
    if flags["c"] is None:
        del flags["c"]  # The function tells a c that was given from its default.

    def store(result: Any) -> int:
        saved = output.ANSWERED
        if result.instance is not None and out is not None:
            saved = output.attempt(lambda: fairsearch.save(result.instance, out))
        why_not = research.why_no_certificate(result)
        certified = output.write_certificate(result.certificate, certificate, result.status, why_not)
        return saved or certified

    def show(result: Any) -> None:
        output.emit(result, as_json)
        with optional("the advice"):
            if as_json and (advice := research.advice(result)):
                output.note(advice)

    output.check_outputs(instance=out)
    return waiting.run(
        lambda progress: function(**flags, certify=certificate is not None, progress=progress), store, show
    )


def search(
    domain: Annotated[str | None, Option(help=options.DOMAIN_HELP)] = None,
    agents: options.Agents = None,
    max_items: MaxItems = None,
    items: Items = None,
    c: C = None,
    max_value: options.MaxValue = None,
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    implies: Implies = None,
    algorithm: Algorithm = None,
    where: Where = None,
    max_weight: MaxWeight = None,
    groups: options.GroupSizes = None,
    graph: options.Graph = None,
    directed: options.Directed = None,
    nonnegative: Nonnegative = False,
    strategy: Annotated[
        str | None,
        Option(help="complete, auto, anneal or hub. By default complete, or auto past its reach."),
    ] = None,
    start: Annotated[str | None, Option("--from", help="Start from this file, or this construction.")] = None,
    copies: Annotated[list[str] | None, Option(metavar="LIST", help="Fix each type's copies: 7,7,6.")] = None,
    out: options.InstanceOut = None,
    certificate: options.CertificateOut = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    campaign: options.CampaignFile = None,
    scheduler: options.Scheduler = None,
    workers: options.WorkerCount = None,
    jobs: Annotated[int | None, Option(help="End a heuristic search after so many jobs.")] = None,
    job_seconds: Annotated[float | None, Option(help="The length of a heuristic job.")] = None,
    as_json: options.Json = False,
) -> int:
    """Find an instance with no fair allocation."""
    return _run(fairsearch.search, {**locals(), "copies": options.numbers("copies", copies)})


def prove(
    domain: Annotated[str, Option(help=options.DOMAIN_HELP)],
    agents: options.Agents = None,
    items: Items = None,
    max_items: MaxItems = None,
    c: C = None,
    max_value: options.MaxValue = None,
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    implies: Implies = None,
    algorithm: Algorithm = None,
    where: Where = None,
    max_weight: MaxWeight = None,
    groups: options.GroupSizes = None,
    graph: options.Graph = None,
    directed: options.Directed = None,
    nonnegative: Nonnegative = False,
    out: options.InstanceOut = None,
    certificate: options.CertificateOut = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    campaign: options.CampaignFile = None,
    scheduler: options.Scheduler = None,
    workers: options.WorkerCount = None,
    job_conflicts: Annotated[
        int | None, Option(help="Split a case into cubes after so many conflicts.")
    ] = None,
    as_json: options.Json = False,
) -> int:
    """Prove that every instance in a domain has a fair allocation."""
    return _run(fairsearch.prove, {**locals()})


def shrink(
    file: options.File,
    c: C = None,
    consensus: options.Consensus = False,
    notion: options.Notion = "ef",
    algorithm: Algorithm = None,
    where: Where = None,
    graph: options.Graph = None,
    directed: options.Directed = None,
    nonnegative: Nonnegative = False,
    out: options.InstanceOut = None,
    certificate: options.CertificateOut = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> int:
    """Make a counterexample smaller, within its domain and any class that is named."""
    flags = {**locals(), "instance": file}
    del flags["file"]
    return _run(fairsearch.shrink, flags)
