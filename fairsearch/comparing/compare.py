"""Each allocator's c beside the optimal c, over many instances."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fairsearch.allocators.allocate import SPOILT, AllocateResult
from fairsearch.comparing.methods import Method, read_methods, run_method
from fairsearch.comparing.rows import CompareResult, Comparison, require_table_path, save_rows
from fairsearch.comparing.saved import read_rows
from fairsearch.comparing.trials import DEFAULT_FAMILIES, Trial, family_trials, given_trials, labelled, listed
from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, Unwritten, warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.reduction import reduce
from fairsearch.model.status import Status
from fairsearch.runtime.child import Task
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.interrupts import Overdue, enforced, interruptible
from fairsearch.runtime.paths import require_apart
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import Ended, Workers, cores, stream, without_ortools
from fairsearch.solving.answer import decide
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.gram import refute_consensus
from fairsearch.solving.question import Question

DEFAULT_METHODS = ("discrepancy", "consensus", "round-robin", "random", "local-search")

_USUAL_SECONDS = 10


def compare(
    instances: Sequence[Any] | Mapping[str, Any] = (),
    *,
    family: str | Sequence[str] | None = None,
    agents: Sequence[int] = (),
    items: Sequence[int | str] | str = (),
    seeds: Sequence[int] = (0,),
    max_value: int | None = None,
    density: float | None = None,
    start: Any = None,
    methods: Sequence[Any] | Mapping[str, Any] = DEFAULT_METHODS,
    polish: bool = False,
    time_limit: float | None = _USUAL_SECONDS,
    workers: int | None = None,
    out: Sequence[PathLike] = (),
    progress: Reporter | None = None,
    on_rows: Callable[[CompareResult], object] | None = None,
) -> CompareResult:
    """Run the methods on the instances, and on random families or constructions at each size and seed.

    Arguments:
        instances: a list of instances, paths or anything else that `load` takes, without groups; or a dict
            from names to those.
        family: a family of `generate` or a construction, or several. Without instances, the default is
            `binary-no-chores` and `hadamard`.
        agents: the families' numbers of agents; by default 5, 9, 17, 25 and 33.
        items: a random family's numbers of items, or multiples of the agents such as "2n", which are rounded
            up; by default "1.25n".
        seeds: each gives a run of every method, and an instance of a random family.
        max_value: the size of a random family's values.
        density: the chance that a difference in a random family is not 0.
        start: saved rows, as a file or a data frame. They are summed up, and nothing is run.
        methods: methods of `allocate`, among them functions of your own; or a dict from names to those.
        polish: also run local search from each allocation.
        time_limit: the seconds for each instance's optimal c, and again for the bound on its consensus c.
            Each call of a function of yours gets as long, or 10 seconds if this is 0.
        workers: local processes; by default one for each core.
        out: `.csv` and `.json` files, rewritten as rows arrive, so that an interruption loses none.
        progress: called with a `Progress` whenever an instance is done.
        on_rows: called with the result so far whenever rows arrive.

    Returns a `CompareResult`. Where the exact solver ran out of time, a row has bounds on the optimal c.
    On Ctrl-C, or if a file cannot be written, the exception has the result in its attribute `result`.

    >>> [(row.c, row.optimal) for row in compare([[[2, 1, 1], [2, 1, 1]]], methods=["round-robin"]).rows]
    [(1, 0)]
    """
    Deadline.after(time_limit)
    chosen = read_methods(methods)
    seeds, out, report = [whole("seed", seed) for seed in listed(seeds)], listed(out), reporter(progress)
    sources, agents, items = labelled(instances), listed(agents), listed(items)
    require_apart({"out": out}, {"instances": [source for _, source in sources]})
    for path in out:
        require_table_path(path)
    if start is not None:
        given = {
            "instances": bool(sources),
            "family": family is not None,
            "agents": bool(agents),
            "items": bool(items),
            "seeds": seeds != [0],
            "max-value": max_value is not None,
            "density": density is not None,
            "methods": tuple(chosen) != DEFAULT_METHODS,
            "polish": polish,
        }
        if clashing := [name for name in given if given[name]]:
            raise InputError(f"saved rows are read and nothing is run, so leave out {', '.join(clashing)}")
        return _saved_again(read_rows(start), out)
    # An empty list is more likely a slip than a wish for the default sweep.
    if family is None and isinstance(instances, tuple) and not instances:
        family = DEFAULT_FAMILIES
    cases = [*given_trials(sources, seeds), *family_trials(family, agents, items, seeds, max_value, density)]
    if not cases or not chosen:
        raise InputError("nothing to compare: give instances or a family, and a seed and a method at least")
    if polish and "truthful" in chosen.values():
        warn(SPOILT)
    processes = cores() if workers is None else whole("workers", workers, 1, 1024)
    tasks = [(case.label, partial(_measure, case, chosen, polish, time_limit)) for case in cases]
    record, until_ctrl_c = _Record(len(cases), out, on_rows), Deadline.after(None)
    work = partial(_run, tasks, processes, record, until_ctrl_c, report)
    result = interruptible(until_ctrl_c, work, record.result)
    _require_written(result, list(record.unwritten.values()))
    return result


def _saved_again(result: CompareResult, paths: list[PathLike]) -> CompareResult:
    failures = []
    for path in paths:
        try:
            save_rows(result, path)
        except InputError as error:
            failures.append(str(error))
    _require_written(result, failures)
    return result


def _require_written(result: CompareResult, failures: list[str]) -> None:
    if failures:
        error = Unwritten("; ".join(failures))
        error.result = result
        raise error


class _Record:
    """The rows so far, by case. A file that cannot be written is tried again with the next rows."""

    def __init__(
        self, cases: int, paths: list[PathLike], on_rows: Callable[[CompareResult], object] | None
    ) -> None:
        self._rows: list[list[Comparison]] = [[] for _ in range(cases)]
        self._paths, self._on_rows = paths, on_rows
        self.incomplete = set(range(cases))
        self.unwritten: dict[PathLike, str] = {}

    def result(self) -> CompareResult:
        rows = tuple(row for group in self._rows for row in group)
        return CompareResult(rows=rows, status=Status.UNKNOWN if self.incomplete else None)

    def update(self, number: int, rows: list[Comparison]) -> None:
        self._rows[number] = rows
        self.save()
        if self._on_rows:
            self._on_rows(self.result())

    def save(self) -> None:
        for path in self._paths:
            try:
                save_rows(self.result(), path)
                self.unwritten.pop(path, None)
            except InputError as error:
                self.unwritten[path] = str(error)


def _run(
    tasks: Sequence[tuple[str, Task]], processes: int, record: _Record, deadline: Deadline, report: Reporter
) -> CompareResult:
    """A case that fails leaves the others to go on."""
    waiting, done = list(range(len(tasks)))[::-1], 0
    with without_ortools(), Workers(tolerant=True) as pool:  # A case's exact solver starts its own.

        def start_more() -> None:
            while waiting and len(pool) < processes and not deadline.passed:
                number = waiting.pop()
                pool.start(number, tasks[number][1])
            report(Progress("comparing", done, len(tasks)))

        start_more()
        for number, event in pool.events(deadline):
            if not isinstance(event, Ended):
                record.update(number, event)
                continue
            if isinstance(event.error, InputError):
                raise event.error
            if event.killed:
                warn(f"{tasks[number][0]}: a worker failed, so some of its rows are missing: {event.cause}")
            else:
                record.incomplete.remove(number)
            done += 1
            start_more()
    if not record.incomplete:
        record.save()  # Until now, a JSON file has said that rows are missing.
    return record.result()


def _measure(
    case: Trial, methods: dict[str, Method], polish: bool, time_limit: float | None
) -> Iterator[list[Comparison]]:
    """The case's rows so far, after each method and after the exact solver."""
    instance = case.build()
    rows: list[Comparison] = []

    def bounded(lower: int, uppers: list[int]) -> list[Comparison]:
        reached = [c for row in rows for c in (row.c, row.polished_c) if c is not None]
        upper = min([sum(instance.copies), *uppers, *reached])
        return [
            replace(row, lower=lower, upper=upper, optimal=upper if lower == upper else None) for row in rows
        ]

    for name, method in methods.items():
        clock, error = Deadline.after(None), ""
        made = run_method(
            instance, method, case.seed, polish, _USUAL_SECONDS if time_limit == 0 else time_limit
        )
        if isinstance(made, str):
            error = made
            made = AllocateResult(method=name, c=None, allocation=None, seconds=clock.elapsed)
        row = Comparison(
            instance=case.label,
            agents=len(instance.agents),
            items=sum(instance.copies),
            seed=case.seed,
            method=name,
            c=made.c,
            seconds=made.seconds,
            optimal=None,
            lower=0,
            upper=0,
            consensus_c=made.consensus_c,
            discrepancy=None if made.discrepancy is None else round(float(made.discrepancy), 3),
            T=made.T,
            bound=made.bound,
            polished_c=made.polished_c,
            density=case.density,
            items_per_agent=case.items_per_agent,
            error=error or None,
            printed=made.printed,
        )
        rows.append(row)
        yield bounded(0, [])
    if time_limit == 0:
        return
    lower, uppers = 0, []
    if bounded(0, [])[0].upper:
        deadline = Deadline.after(time_limit)
        with suppress(Overdue), enforced(deadline):
            exact = decide(instance, Fairness(0), deadline, least=True, seed=case.seed)
            lower, uppers = exact.lower, [exact.upper]
        yield bounded(lower, uppers)
    for place, row in enumerate(rows):
        if row.consensus_c is not None:
            # To search for a consensus allocation is mostly hopeless, so only the Gram matrix is tried.
            bounds = Bounds(Question(reduce(instance), Fairness(0, consensus=True)), None, row.consensus_c)
            refuted = stream(partial(refute_consensus, bounds), Deadline.after(time_limit))
            rows[place] = replace(row, consensus_lower=max([lower, *(c + 1 for c, _ in refuted)]))
            yield bounded(lower, uppers)
