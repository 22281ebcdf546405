"""Runs independent checks on several cores, and reports how many are done.

The workers are fresh interpreters that import this folder alone. Unlike those of `multiprocessing`, they
neither fork a process that has threads nor run its main script again, and a daemon may start them. A job
counts only if a worker says that it passed. Any other is checked again here, which also gives the reason.
Workers report their steps, and these are spent here in the order of the jobs. So the budget runs out at the
same place however many workers there are.
"""

import importlib
import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any

from .budget import Budget, current, spending
from .progress import report_progress

Job = tuple[Any, ...]

_MAX_WORKERS = 16
_FEW_JOBS = 3  # Starting workers costs about as much as a job.
_SECONDS_BETWEEN_LOOKS = 0.05
_START = """
import sys, types
package = sys.modules["verifier"] = types.ModuleType("verifier")
package.__path__ = sys.argv[1:]
from verifier.parallel import serve
serve()
"""


@dataclass(slots=True)
class _Report:
    """What a worker has said of a job so far."""

    job: Job
    steps: int = 0
    passed: bool = False
    ended: bool = False


def check_all(
    check: Callable[..., None], jobs: Sequence[Job], most: int, maker: Callable[..., Any], arguments: Job
) -> None:
    """Call `check(*job)` for each job. Up to `most` workers help, and get theirs from `maker(*arguments)`."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    count = min(most, cores, len(jobs), _MAX_WORKERS)
    if count < 2 or len(jobs) <= _FEW_JOBS or not sys.executable or hasattr(sys, "frozen"):
        count = 0
    setup = maker.__module__.rpartition(".")[2], maker.__name__, arguments
    budget, reports, news = current(), [_Report(job) for job in jobs], threading.Event()
    with _working(reports, count, setup, news) as threads:
        for done, report in enumerate(reports, 1):
            while not report.ended and any(thread.is_alive() for thread in threads):
                budget.foresee(report.steps)
                news.wait(_SECONDS_BETWEEN_LOOKS)
                news.clear()
            if report.passed:
                budget.spend(report.steps)
            else:
                check(*report.job)
            budget.accept(report.job)
            report_progress(done, len(jobs))


@contextmanager
def _working(
    reports: list[_Report], count: int, setup: Job, news: threading.Event
) -> Iterator[list[threading.Thread]]:
    """Within this block, so many workers take the jobs in order. Each is fed by one of the threads."""
    waiting: SimpleQueue[_Report] = SimpleQueue()
    for report in reports:
        waiting.put(report)
    command = [sys.executable, "-I", "-S", "-B", "-c", _START, os.path.dirname(os.path.abspath(__file__))]
    workers, threads = [], []
    try:
        with suppress(OSError, RuntimeError):  # No more processes or threads are to be had.
            for _ in range(count):
                pipe = subprocess.PIPE
                workers.append(subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL))
                thread = threading.Thread(target=_feed, args=(workers[-1], setup, waiting, news), daemon=True)
                thread.start()
                threads.append(thread)
        yield threads
    finally:
        for worker in workers:
            worker.kill()
        for thread in threads:
            thread.join()
        for worker in workers:
            with suppress(OSError), worker:  # Closes its pipes, and waits for it.
                pass


def _feed(worker: Any, setup: Job, waiting: SimpleQueue[_Report], news: threading.Event) -> None:
    """Hand jobs to a worker, until none is left or it does not pass one."""
    with suppress(OSError, ValueError, MemoryError, Empty):
        pickle.dump(setup, worker.stdin)
        while True:
            report = waiting.get_nowait()
            try:
                pickle.dump(report.job, worker.stdin)
                worker.stdin.flush()
                while not report.passed:
                    state, steps = worker.stdout.readline().split()
                    report.steps = int(steps)
                    report.passed = state == b"passed"
            finally:
                report.ended = True
                news.set()


def serve() -> None:
    """A worker. It ends at the first job that fails, and as soon as its parent does."""
    messages: SimpleQueue[Job] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                messages.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    def tell(state: bytes = b"busy") -> None:
        os.write(1, b"%s %d\n" % (state, budget.spent))

    threading.Thread(target=listen, daemon=True).start()
    try:
        module, name, arguments = messages.get()
        with spending(Budget(math.inf)):  # The parent has paid for the same.
            check = getattr(importlib.import_module(f".{module}", __package__), name)(*arguments)
        while True:
            job = messages.get()
            with spending(budget := Budget(math.inf, tell)):
                check(*job)
            tell(b"passed")
    finally:
        os._exit(1)
