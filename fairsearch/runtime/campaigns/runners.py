"""Where a campaign's jobs run: what any runner does, and the one for local processes."""

import time
from functools import partial
from typing import Protocol

from fairsearch.runtime.campaigns.jobs import Failed, Finished, Incumbent, Job
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import Ended, Workers, once

Event = tuple[str, Finished | Incumbent | Failed]


class Runner(Protocol):
    @property
    def capacity(self) -> int: ...

    def submit(self, key: str, job: Job, deadline: Deadline) -> None: ...

    def collect(self, deadline: Deadline) -> Event | None:
        """The next news of a job, or None if the deadline passes first."""

    def close(self) -> None: ...


def timed(job: Job) -> Finished:
    began = time.monotonic()
    return Finished(job(), time.monotonic() - began)


class LocalRunner:
    def __init__(self, processes: int) -> None:
        self.capacity = processes
        self._workers = Workers()

    def submit(self, key: str, job: Job, deadline: Deadline) -> None:
        self._workers.start(key, partial(once, partial(timed, job)))

    def collect(self, deadline: Deadline) -> Event | None:
        for key, event in self._workers.events(deadline):
            if not isinstance(event, Incumbent):
                self._workers.stop(key)
            return key, Failed() if isinstance(event, Ended) else event
        return None

    def close(self) -> None:
        self._workers.__exit__()
