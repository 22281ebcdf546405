"""Runs short jobs, records each as it ends, and replays the record on a later run."""

import os
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, Self

from fairsearch.model.arguments import whole
from fairsearch.model.errors import InputError, warn
from fairsearch.runtime.campaigns.campaign_file import CampaignFile, require_campaign_path
from fairsearch.runtime.campaigns.cluster import DaskRunner
from fairsearch.runtime.campaigns.jobs import Failed, Incumbent, Job, Record
from fairsearch.runtime.campaigns.runners import LocalRunner, Runner
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike
from fairsearch.runtime.progress import Reporter, reporter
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
        if path is not None:
            require_campaign_path(path)
        count = cores() if workers is None else whole("workers", workers, 1, 1024)
        return cls(Deadline.after(time_limit), path, scheduler, count, reporter(progress))


class Campaign:
    """`finished` and `seconds` count every job once, whichever run did it. `abandoned` jobs cannot end."""

    def __init__(self, resources: Resources, settings: dict[str, Any]) -> None:
        self._resources = resources
        self._file = CampaignFile(resources.path, settings, resources.deadline)
        self._runner: Runner | None = None
        self._waiting: deque[tuple[str, Job]] = deque()
        self._running: dict[str, Job] = {}
        self._failures: Counter[str] = Counter()
        self._run = os.urandom(4).hex()  # A job that starts again must not replace its old incumbent.
        self.finished, self.abandoned, self.seconds = 0, 0, 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            if self._runner:
                self._runner.close()
        finally:
            self._file.close()

    @property
    def unfinished(self) -> int:
        return len(self._waiting) + len(self._running) + self.abandoned

    def add(self, key: str, job: Job) -> None:
        self._waiting.append((key, job))

    def recorded(self) -> list[str]:
        """The keys of the jobs that the file holds, in the order in which they ended."""
        return self._file.keys()

    def results(
        self,
        more: Iterator[tuple[str, Job]] | None = None,
        on_incumbent: Callable[[Record], object] | None = None,
    ) -> Iterator[tuple[str, Record]]:
        """Each job's result, until none is left or time runs out. Jobs can be added along the way.

        `on_incumbent` is given the incumbents that earlier runs left, and then each new one.
        """
        deadline, on_incumbent = self._resources.deadline, on_incumbent or (lambda _: None)
        for incumbent in self._file.incumbents():
            on_incumbent(incumbent)
        while not deadline.passed:
            room = not self._running or len(self._running) < self._started().capacity
            if room and (entry := self._waiting.pop() if self._waiting else next(more or iter(()), None)):
                key, job = entry
                if (finished := self._file.result(key)) is None:
                    self._running[key] = job
                    self._started().submit(key, job, deadline)
                    continue
            elif self._running and (news := self._started().collect(deadline)):
                key, event = news
                run_key = f"{key}, in run {self._run}"
                if isinstance(event, Incumbent):
                    self._file.record_incumbent(run_key, event.record)
                    on_incumbent(event.record)
                    continue
                job = self._running.pop(key)
                if isinstance(event, Failed):
                    self._failed(key, job, event)
                    continue
                self._file.record(key, finished := event, run_key)
            else:
                return
            self.finished += 1
            self.seconds += finished.seconds
            yield key, finished.result

    def _started(self) -> Runner:
        if self._runner is None:
            resources = self._resources
            address = resources.scheduler
            self._runner = (
                DaskRunner(address, resources.deadline) if address else LocalRunner(resources.workers)
            )
        return self._runner

    def _failed(self, key: str, job: Job, failure: Failed) -> None:
        self._file.record_failure(key)
        self._failures[key] += 1
        if failure.cap is not None:
            self.abandoned += 1
            warn(
                f"job {key} was stopped after {failure.cap:g} seconds, the time limit of a job on a "
                "cluster, and is left undone. Lower job-seconds or job-conflicts, or use no scheduler"
            )
        elif self._failures[key] < _ATTEMPTS:
            self.add(key, job)
        else:
            self.abandoned += 1
            warn(f"job {key} died {_ATTEMPTS} times, perhaps for lack of memory, and is left undone")
