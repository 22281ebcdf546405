"""Runs back ends side by side in worker processes, and records the bounds on c that they establish."""

from collections.abc import Callable, Iterator
from functools import partial

from fairsearch.model.errors import InputError, warn
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.progress import Progress, Reporter, silent
from fairsearch.runtime.workers import Ended, Workers, preload
from fairsearch.solving import constrained, shares
from fairsearch.solving.backends import cpsat, local, sat
from fairsearch.solving.backends.brute import backend as brute
from fairsearch.solving.backends.bundles import backend as bundles
from fairsearch.solving.backends.sizes import backend as sizes
from fairsearch.solving.backends.tallies import backend as tallies
from fairsearch.solving.bounds import Bounds, ascend
from fairsearch.solving.question import Backend, Question, Verdict
from fairsearch.solving.schedule import Entry, Start, for_constraints, for_envy
from fairsearch.solving.worker_loops import from_above
from fairsearch.verifier.reading import TooLarge

_HEAD_START_SECONDS = 0.2  # Most races are over by then, and CP-SAT takes longer than that to load.

BACKENDS: dict[str, Backend] = {
    "brute": brute.BACKEND,
    "local": local.BACKEND,
    "cpsat": cpsat.BACKEND,
    "sat": sat.BACKEND,
    "bundles": bundles.BACKEND,
    "sizes": sizes.BACKEND,
    "tallies": tallies.BACKEND,
}


def _follow(workers: Workers, bounds: Bounds, deadline: Deadline, report: Reporter) -> Iterator[str]:
    """Record the workers' bounds until the bounds are settled. Yields each worker that raises the floor."""
    report(Progress(str(bounds)))
    for worker, event in workers.events(deadline):
        if not isinstance(event, Ended):
            floor = bounds.floor
            bounds.record(event)
            report(Progress(str(bounds)))
            if bounds.settled:
                return
            if bounds.floor > floor:
                yield worker
        elif isinstance(event.error, _Refused):
            raise event.error
        elif event.killed:
            warn_of_failure(worker, event)


def warn_of_failure(worker: str, end: Ended) -> None:
    warn(f"the solver's {worker} worker failed, and its answer is missing: {end.cause}")


def run_auto(
    bounds: Bounds,
    deadline: Deadline,
    report: Reporter = silent,
    schedule: Callable[[Question], list[Entry]] = for_envy,
) -> None:
    if bounds.settled:
        return
    entries = schedule(bounds.next_question())
    racing = [entry for entry in entries if entry.start is Start.RACE]
    background = [entry for entry in entries if entry.start is Start.BACKGROUND]
    with Workers(tolerant=True) as workers:
        for entry in racing:
            workers.start(entry.name, partial(entry.run, bounds))
            # Once for all the workers that load a kernel. The first needs none, so it need not wait.
            preload("llvmlite.binding")
        list(_follow(workers, bounds, deadline.within(_HEAD_START_SECONDS), report))
        if bounds.settled or deadline.passed:
            return
        for entry in background:
            workers.start(entry.name, partial(entry.run, bounds))
        for refuter in _follow(workers, bounds, deadline, report):
            for entry in background:
                if entry.name != refuter:
                    workers.stop(entry.name)
                    workers.start(entry.name, partial(entry.run, bounds))


def meet_constraints(bounds: Bounds, deadline: Deadline) -> None:
    """Give the bounds some allocation that meets the constraints, or a refutation of those."""
    alone = Bounds(bounds.question.without_values(), 0)
    run_auto(alone, deadline, schedule=for_constraints)
    if alone.best and alone.best.counts is not None:
        bounds.offer(alone.best.by, alone.best.counts)
    bounds.impossible = alone.refuted and constrained.under("infeasible", alone.refuted)


class _Refused(InputError):
    """A back end that was asked for by name cannot take the instance."""

    @classmethod
    def by(cls, name: str, reason: object) -> "_Refused":
        return cls(f"the {name} back end cannot take this instance: {reason}; use auto")


def _decide_by(name: str, question: Question) -> Verdict | None:
    backend = BACKENDS[name]
    try:
        return (shares.refute(question) if backend.uses_shares else None) or backend.decide(question)
    except TooLarge as reason:
        raise _Refused.by(name, reason) from None


def run_backend(name: str, bounds: Bounds, deadline: Deadline, report: Reporter = silent) -> None:
    backend = BACKENDS[name]
    if reason := backend.refusal(bounds.question):
        raise _Refused.by(name, reason)
    if backend.module:
        preload(backend.module)
    with Workers(tolerant=True) as workers:
        workers.start(
            name, partial(ascend if backend.complete else from_above, bounds, partial(_decide_by, name))
        )
        for _ in _follow(workers, bounds, deadline, report):
            pass
