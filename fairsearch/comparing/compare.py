"""Each allocator's c beside the optimal c, over many instances."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fairsearch.allocators.allocate import SPOILT, AllocateResult
from fairsearch.comparing.methods import Method, read_methods, run_method
from fairsearch.comparing.rows import CompareResult, Comparison, require_table_path, save_rows
from fairsearch.constructions.construct import NAMES, construct
from fairsearch.constructions.generate import FAMILIES, generate
from fairsearch.fairness.omissions import warn_of_omissions
from fairsearch.formats.instances import load
from fairsearch.formats.text import is_path
from fairsearch.model.arguments import one_of, whole
from fairsearch.model.errors import InputError, Unwritten, warn
from fairsearch.model.fairness import Fairness
from fairsearch.model.instance import Instance
from fairsearch.model.reduction import reduce
from fairsearch.model.status import Status
from fairsearch.model.values import is_list
from fairsearch.runtime.child import Task
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.interrupts import Overdue, enforced, interruptible
from fairsearch.runtime.progress import Progress, Reporter, reporter
from fairsearch.runtime.workers import Ended, Workers, cores, stream, without_ortools
from fairsearch.solving.answer import decide
from fairsearch.solving.bounds import Bounds
from fairsearch.solving.gram import refute_consensus
from fairsearch.solving.question import Question

DEFAULT_METHODS = ("discrepancy", "consensus", "round-robin", "random", "local-search")

_USUAL_SECONDS = 10


@dataclass(frozen=True)
class _Trial:
    label: str
    seed: int
    build: Callable[[], Instance]


def compare(
    instances: Sequence[Any] = (),
    *,
    family: str | None = None,
    agents: Sequence[int] = (),
    items: Sequence[int] = (),
    seeds: Sequence[int] = (0,),
    max_value: int | None = None,
    methods: Sequence[Any] | Mapping[str, Any] = DEFAULT_METHODS,
    polish: bool = False,
    time_limit: float | None = _USUAL_SECONDS,
    workers: int | None = None,
    out: Sequence[PathLike] = (),
    progress: Reporter | None = None,
    on_rows: Callable[[CompareResult], object] | None = None,
) -> CompareResult:
    """Run the methods on the instances, and on a random family or construction at each size and seed.

    Arguments:
        instances: a list of instances, paths or anything else that `load` takes, without groups.
        family: a family of `generate`, or a construction.
        agents: the family's numbers of agents.
        items: a random family's numbers of items.
        seeds: each gives a run of every method, and an instance of a random family.
        max_value: the size of a random family's values.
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
    seeds, out, report = [whole("seed", seed) for seed in _listed(seeds)], _listed(out), reporter(progress)
    cases = list(_cases(_listed(instances), family, _listed(agents), _listed(items), seeds, max_value))
    if not cases or not chosen:
        raise InputError("nothing to compare: give instances, or a family with numbers of agents and items")
    for path in out:
        require_table_path(path)
    if polish and "truthful" in chosen.values():
        warn(SPOILT)
    processes = cores() if workers is None else whole("workers", workers, 1, 1024)
    tasks = [(case.label, partial(_measure, case, chosen, polish, time_limit)) for case in cases]
    record, until_ctrl_c = _Record(len(cases), out, on_rows), Deadline.after(None)
    work = partial(_run, tasks, processes, record, until_ctrl_c, report)
    result = interruptible(until_ctrl_c, work, record.result)
    if record.unwritten:
        error = Unwritten("; ".join(record.unwritten.values()))
        error.result = result
        raise error
    return result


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


def _listed(values: Any) -> list[Any]:
    return list(values) if is_list(values) else [values]


def _cases(
    instances: list[Any],
    family: str | None,
    agents: list[int],
    items: list[int],
    seeds: list[int],
    top: int | None,
) -> Iterator[_Trial]:
    for number, source in enumerate(instances, 1):
        label = str(source) if is_path(source) else f"instance {number}"
        instance = load(source)
        instance._refuse_groups(f"{label}: compare")
        warn_of_omissions(instance, Fairness(0))
        yield from (_Trial(label, seed, partial(load, instance)) for seed in seeds)
    if family is None:
        if agents or items:
            raise InputError("numbers of agents and items need a family")
    elif one_of("family", family, (*FAMILIES, *NAMES)) in NAMES:
        if items:
            raise InputError(f"the construction {family} sets its own number of items")
        for instance in [construct(family, n) for n in agents]:
            yield from (_Trial(family, seed, partial(load, instance)) for seed in seeds)
    else:
        for n, m, seed in ((n, m, seed) for n in agents for m in items for seed in seeds):
            sizes = whole("agents", n, 1), whole("items", m)
            yield _Trial(family, seed, partial(generate, family, *sizes, seed=seed, max_value=top))


def _measure(
    case: _Trial, methods: dict[str, Method], polish: bool, time_limit: float | None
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
