"""Runs short jobs, records each as it ends, and replays the record on a later run."""

from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from fairsearch.core.arguments import whole
from fairsearch.core.errors import InputError, warn
from fairsearch.frontier.ledger import Ledger
from fairsearch.frontier.runners import DaskRunner, Job, LocalRunner, Runner
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.progress import Reporter, silent
from fairsearch.runtime.workers import cores

_ATTEMPTS = 3


@dataclass(frozen=True)
class Resources:
    """How a search or proof may run. None of this changes what a job computes."""

    deadline: Deadline
    path: PathLike | None
    scheduler: str | None
    workers: int
    report: Reporter

    @classmethod
    def checked(
        cls,
        time_limit: float | None,
        path: PathLike | None,
        scheduler: str | None,
        workers: int | None,
        progress: Reporter | None,
    ) -> "Resources":
        if scheduler is not None and workers is not None:
            raise InputError("workers does not apply with a scheduler, whose cluster decides")
        count = cores() if workers is None else whole("workers", workers, 1, 1024)
        return cls(Deadline.after(time_limit), path, scheduler, count, progress or silent)


class Campaign:
    """`finished` and `seconds` count every job once, whichever run did it. `abandoned` jobs kept dying."""

    def __init__(self, resources: Resources, settings: dict[str, Any]) -> None:
        self._resources = resources
        self._ledger = Ledger(resources.path, settings)
        self._runner: Runner | None = None
        self._waiting: deque[tuple[str, Job]] = deque()
        self._running: dict[str, Job] = {}
        self._failures: Counter[str] = Counter()
        self.finished, self.abandoned, self.seconds = 0, 0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._runner:
            self._runner.close()
        self._ledger.close()

    @property
    def unfinished(self) -> int:
        return len(self._waiting) + len(self._running) + self.abandoned

    def add(self, key: str, job: Job) -> None:
        self._waiting.append((key, job))

    def results(self, more: Iterator[tuple[str, Job]] | None = None) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each job's result, until none is left or time runs out. Jobs can be added along the way."""
        deadline = self._resources.deadline
        while not deadline.passed:
            room = not self._running or len(self._running) < self._started().capacity
            if room and (entry := self._waiting.pop() if self._waiting else next(more or iter(()), None)):
                key, job = entry
                if (finished := self._ledger.result(key)) is None:
                    self._running[key] = job
                    self._started().submit(key, job, deadline)
                    continue
            elif self._running and (ended := self._started().collect(deadline)):
                key, finished = ended
                job = self._running.pop(key)
                if finished is None:
                    self._retry(key, job)
                    continue
                self._ledger.record(key, *finished)
            else:
                return
            self.finished += 1
            self.seconds += finished[1]
            yield key, finished[0]

    def _started(self) -> Runner:
        if self._runner is None:
            resources = self._resources
            address = resources.scheduler
            self._runner = (
                DaskRunner(address, resources.deadline) if address else LocalRunner(resources.workers)
            )
        return self._runner

    def _retry(self, key: str, job: Job) -> None:
        self._ledger.record_failure(key)
        self._failures[key] += 1
        if self._failures[key] < _ATTEMPTS:
            self.add(key, job)
        else:
            self.abandoned += 1
            warn(f"job {key} died {_ATTEMPTS} times, perhaps for lack of memory, and is left undone")
