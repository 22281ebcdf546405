"""Commands that range over many instances."""

from collections import deque
from typing import Annotated

from typer import Argument, Option

import fairsearch
from fairsearch.cli import options, output
from fairsearch.core.errors import InputError, brief


def _conclude(
    result: "fairsearch.SearchResult | fairsearch.ProveResult | fairsearch.ShrinkResult",
    out: str | None,
    certificate: str | None,
) -> int:
    """Write the instance and the certificate where they were asked for. Returns the exit code."""
    if result.instance is not None and out is not None:
        fairsearch.save(result.instance, out)
    return output.write_certificate(result.certificate, certificate, result.status)


def search(
    domain: Annotated[str | None, Option(help=options.DOMAIN_HELP)] = None,
    agents: options.Agents = None,
    max_items: Annotated[int | None, Option(help="Look no further than so many items.")] = None,
    c: options.C = 1,
    max_value: options.MaxValue = None,
    consensus: options.Consensus = False,
    strategy: Annotated[
        str | None, Option(help="complete (the default), anneal, symmetric, orbits, sample or hub.")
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
    """Find an instance with no EF-c allocation, fewest items first."""
    from fairsearch.report import sentences

    output.check_outputs(instance=out, certificate=certificate)
    with output.progress() as progress:
        result = fairsearch.search(
            domain,
            agents,
            max_items=max_items,
            c=c,
            max_value=max_value,
            consensus=consensus,
            strategy=strategy,
            start=start,
            copies=_numbers("copies", copies),
            jobs=jobs,
            job_seconds=job_seconds,
            certify=certificate is not None,
            time_limit=time_limit,
            seed=seed,
            campaign=campaign,
            scheduler=scheduler,
            workers=workers,
            progress=progress,
        )
    code = _conclude(result, out, certificate)
    output.emit(result, as_json, lambda: sentences.searched(result, sentences.fairness(c, consensus)))
    return code


def prove(
    domain: Annotated[str, Option(help=options.DOMAIN_HELP)],
    agents: Annotated[int, Option(help="The number of agents.")],
    items: Annotated[int | None, Option(help="Up to so many items. Without it, any number.")] = None,
    c: options.C = 1,
    max_value: options.MaxValue = None,
    consensus: options.Consensus = False,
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
    """Prove that every instance in a domain has an EF-c allocation."""
    from fairsearch.report import sentences

    output.check_outputs(instance=out, certificate=certificate)
    with output.progress() as progress:
        result = fairsearch.prove(
            domain,
            agents,
            items,
            c=c,
            max_value=max_value,
            consensus=consensus,
            certify=certificate is not None,
            job_conflicts=job_conflicts,
            time_limit=time_limit,
            seed=seed,
            campaign=campaign,
            scheduler=scheduler,
            workers=workers,
            progress=progress,
        )
    code = _conclude(result, out, certificate)
    output.emit(result, as_json, lambda: sentences.proved(result, sentences.fairness(c, consensus)))
    return code


def shrink(
    file: options.File,
    c: options.C = 1,
    consensus: options.Consensus = False,
    out: options.InstanceOut = None,
    certificate: options.CertificateOut = None,
    time_limit: options.TimeLimit = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> int:
    """Make a counterexample smaller, within its domain."""
    from fairsearch.report import sentences

    output.check_outputs(instance=out, certificate=certificate)
    with output.progress() as progress:
        certify = certificate is not None
        result = fairsearch.shrink(
            file, c, consensus=consensus, time_limit=time_limit, seed=seed, certify=certify, progress=progress
        )
    code = _conclude(result, out, certificate)
    output.emit(result, as_json, lambda: sentences.shrunk(result))
    return code


def _words(given: list[str] | None) -> list[str]:
    return [word.strip() for text in given or [] for word in text.split(",")]


def _numbers(name: str, given: list[str] | None) -> list[int]:
    numbers: list[int] = []
    for word in _words(given):
        ends = word.split("..")
        if len(ends) > 2 or not all(end.isascii() and end.isdigit() and len(end) < 19 for end in ends):
            raise InputError(f"--{name}: expected numbers such as 4,8 or 0..9, found {brief(word)}")
        if not 0 <= int(ends[-1]) - int(ends[0]) < 100_000:
            raise InputError(f"--{name}: the range {word} is empty or too long")
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers


def compare(
    files: Annotated[list[str] | None, Argument(metavar="[FILE]...", help="Instances to compare on.")] = None,
    family: Annotated[str | None, Option(help="A family of generate, or a construction.")] = None,
    agents: Annotated[
        list[str] | None, Option(metavar="LIST", help="Numbers of agents: 4,8 or 4..8.")
    ] = None,
    items: Annotated[list[str] | None, Option(metavar="LIST", help="Numbers of items.")] = None,
    seeds: Annotated[list[str] | None, Option(metavar="LIST", help="Seeds; 0 by default.")] = None,
    max_value: options.MaxValue = None,
    methods: Annotated[list[str] | None, Option(metavar="LIST", help="Methods of allocate.")] = None,
    polish: options.Polish = False,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each instance's optimal c.")] = 10,
    workers: options.WorkerCount = None,
    out: Annotated[list[str] | None, Option(metavar="FILE", help="Write rows to this .csv or .json.")] = None,
    plot: Annotated[str | None, Option(metavar="FILE", help="Draw to this .png, .svg or .pdf.")] = None,
    as_json: options.Json = False,
) -> int:
    """Each allocator's c and time, beside the optimal c."""
    from fairsearch.experiments.compare import DEFAULT_METHODS
    from fairsearch.report.comparisons import comparison_table
    from fairsearch.report.figures import require_picture_path

    if plot is not None:
        require_picture_path(plot)
    latest: deque[fairsearch.CompareResult] = deque(maxlen=1)
    try:
        with output.progress() as progress:
            result = fairsearch.compare(
                files or [],
                family=family,
                agents=_numbers("agents", agents),
                items=_numbers("items", items),
                seeds=_numbers("seeds", seeds) or [0],
                max_value=max_value,
                methods=_words(methods) or DEFAULT_METHODS,
                polish=polish,
                time_limit=time_limit,
                workers=workers,
                out=out or [],
                progress=progress,
                on_rows=latest.append,
            )
    except KeyboardInterrupt:
        if latest:
            output.emit(latest[0], as_json, lambda: comparison_table(latest[0]))
        raise
    if plot is not None:
        fairsearch.plot_comparison(result, plot)
    output.emit(result, as_json, lambda: comparison_table(result))
    return output.ANSWERED
