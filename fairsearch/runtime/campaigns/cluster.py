"""Running a campaign's jobs on a Dask cluster."""

import json
import pkgutil
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from typing import Any

from fairsearch.model.errors import InputError, brief, cause, import_extra, inform, warn
from fairsearch.runtime.campaigns.jobs import Failed, Finished, Incumbent, Job
from fairsearch.runtime.campaigns.runners import Event, timed
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.workers import once, stream

_LONGEST_REMOTE_JOB = 3_600
_CONNECT_SECONDS = 10
_CLOSE_SECONDS = 0.5
_SECONDS_BETWEEN_ROLL_CALLS = 1.0
_POLL_SECONDS = 0.02


def _isolated(job: Job, seconds: float, topic: str, key: str) -> Finished | Failed:
    """Dask can neither cancel a task nor bear one that holds the GIL, so the job gets its own process."""
    from distributed import get_worker

    deadline, finished = Deadline.after(seconds), None
    for event in stream(partial(once, partial(timed, job)), deadline):
        if isinstance(event, Incumbent):
            get_worker().log_event(topic, json.dumps([key, event.record]))
        else:
            finished = event
    return finished or Failed(seconds if deadline.passed else None)


# A call that a machine without fairsearch can still unpickle, and so can fail in a way that is reported.
_PROBE = pkgutil.resolve_name, f"{__name__}:{_isolated.__name__}"


def _awaited(request: Callable[[], Any], deadline: Deadline) -> Any:
    """The reply, or None if the deadline comes first. Dask's calls block, so a thread makes them."""
    reply: Future[Any] = Future()

    def ask() -> None:
        try:
            reply.set_result(request())
        except BaseException as error:
            reply.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    while not wait([reply], _POLL_SECONDS).done:
        if deadline.passed:
            return None
    return reply.result()


class DaskRunner:
    """If the deadline passes before the scheduler has answered, it runs nothing."""

    def __init__(self, address: str, deadline: Deadline) -> None:
        self._distributed = import_extra("distributed", "cluster", "--scheduler")
        self._place, self._deadline = f"scheduler {brief(address)}", deadline
        self._keys: dict[Any, str] = {}
        self._incumbents: deque[tuple[float, str]] = deque()
        self._threads: dict[str, int] = {}  # By worker.
        self._next_roll_call = 0.0
        self._client = _awaited(partial(self._connect, address), deadline)
        if self._client is None:
            warn(f"{self._place}: it had not answered when the run was stopped")
            return
        try:
            self._call_roll()
        except BaseException:
            self.close()
            raise
        if not self._threads and not deadline.passed:
            inform(f"{self._place} has no workers yet, so the jobs wait")

    def _connect(self, address: str) -> Any:
        try:
            client = self._distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:
            raise InputError(f"{self._place}: cannot connect: {cause(error)}") from None
        try:
            client.run_on_scheduler(*_PROBE)
        except Exception as error:
            client.close()
            raise self._unfit("the scheduler", error) from None
        self._topic = f"fairsearch-{client.id}"
        client.subscribe_topic(self._topic, self._incumbents.append)
        return client

    def _unfit(self, machine: str, error: Exception) -> InputError:
        return InputError(f"{self._place}: {machine} needs this version of fairsearch too: {cause(error)}")

    def _call_roll(self) -> None:
        """Learn which workers there are. One without fairsearch would drop its jobs without a word."""
        if self._client is None or time.monotonic() < self._next_roll_call:
            return
        try:
            threads = _awaited(self._client.nthreads, self._deadline) or {}
            new = [worker for worker in threads if worker not in self._threads]
            probe = partial(self._client.run, *_PROBE, workers=new, on_error="return")
            replies = _awaited(probe, self._deadline) if new else None
        except (OSError, RuntimeError) as error:
            raise InputError(f"the scheduler is gone; a campaign can resume later: {brief(error)}") from None
        for worker, reply in (replies or {}).items():
            if isinstance(reply, ImportError | AttributeError):
                raise self._unfit(f"the worker {worker}", reply)
        self._threads, self._next_roll_call = threads, time.monotonic() + _SECONDS_BETWEEN_ROLL_CALLS

    @property
    def capacity(self) -> int:
        self._call_roll()
        return max(1, sum(self._threads.values()))

    def submit(self, key: str, job: Job, deadline: Deadline) -> None:
        if self._client is not None:
            seconds = min(deadline.left + 1, _LONGEST_REMOTE_JOB)
            self._keys[self._client.submit(_isolated, job, seconds, self._topic, key, pure=False)] = key

    def collect(self, deadline: Deadline) -> Event | None:
        lost = (self._distributed.KilledWorker, self._distributed.CancelledError, OSError)
        while not deadline.passed:
            if self._incumbents:
                key, record = json.loads(self._incumbents.popleft()[1])
                return key, Incumbent(record)
            for future in [future for future in self._keys if future.done()]:
                ending = Failed()
                with suppress(*lost):
                    ending = _awaited(partial(future.result, timeout=60), deadline)
                if ending == Failed():
                    warn(f"{self._place}: a worker process died, perhaps for lack of memory")
                return None if ending is None else (self._keys.pop(future), ending)
            self._call_roll()
            time.sleep(_POLL_SECONDS)
        return None

    def close(self) -> None:
        if self._client is not None:
            with suppress(OSError):
                _awaited(self._client.close, Deadline.after(_CLOSE_SECONDS))
