"""Run generators in child processes that can be stopped at any instant.

Native solvers cannot be interrupted from Python, so time limits and Ctrl-C hold only if they run in a
process that can be killed. Where it is safe, children are forked: they start at once and share the
instance's memory. Elsewhere they come from the fork server, so a task must be picklable.
"""

# Python refuses this import once the main thread has ended, and another thread may load a solver after that.
import concurrent.futures.thread  # noqa: F401
import importlib
import os
import pickle
import select
import signal
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Self, TypeVar

from fairsearch.model.errors import InputError, warn
from fairsearch.runtime.child import HEADER, Ended, Notice, Task, reap, say_once, serve
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.threads import between_ticks, fork_is_safe, has_python_threads

__all__ = ["Ended", "Workers", "alone", "call", "cores", "once", "preload", "stream", "without_ortools"]

T = TypeVar("T")

_CLASHING = "highspy"  # Once its version 1.15 is loaded, ortools cannot be: their copies of HiGHS clash.
_POLL_SECONDS = 0.1
_preloaded: set[str] = set()
_without_ortools = ContextVar("without_ortools", default=False)


@dataclass
class _Child:
    key: Hashable
    reap: Callable[[], None]
    received: bytearray = field(default_factory=bytearray)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _can_fork() -> bool:
    return (_CLASHING not in sys.modules or _without_ortools.get()) and fork_is_safe()


@contextmanager
def without_ortools() -> Iterator[None]:
    """For workers that need none. They are forked whatever a user's code has imported, and so have it."""
    token = _without_ortools.set(True)
    try:
        yield
    finally:
        _without_ortools.reset(token)


def preload(module: str) -> None:
    """Import a slow module once, ahead of the workers that need it. They report it if that fails."""
    _preloaded.add(module)
    if _can_fork():
        with suppress(Exception):
            importlib.import_module(module)


class Workers:
    """A set of running tasks. Leaving the `with` block kills those that remain.

    An exception in a task is raised by `events`, and a process that dies gives a warning. If the set is
    `tolerant`, either only ends that task, and the caller has to say so.
    """

    def __init__(self, tolerant: bool = False) -> None:
        self._children: dict[int, _Child] = {}
        self._tolerant = tolerant

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for pipe in list(self._children):
            self._reap(pipe)

    def __len__(self) -> int:
        return len(self._children)

    def start(self, key: Hashable, task: Task) -> None:
        if not hasattr(os, "fork"):
            raise InputError("this needs Linux or macOS; on Windows, use WSL")
        pipe, child_end = os.pipe()
        # With Ctrl-C held back, no child can exist that this object does not know of.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            ending = self._fork(task, pipe, child_end) if _can_fork() else _from_server(task, child_end)
            self._children[pipe] = _Child(key, ending)
        finally:
            os.close(child_end)
            if pipe not in self._children:
                os.close(pipe)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def _fork(self, task: Task, pipe: int, child_end: int) -> Callable[[], None]:
        parent = os.getpid()
        with between_ticks:
            pid = os.fork()
        if pid == 0:
            _without_ortools.set(False)  # Its own workers may need it.
            serve(task, child_end, parent, [pipe, *self._children])
        return partial(reap, pid)

    def stop(self, key: Hashable) -> None:
        for pipe in [pipe for pipe, child in self._children.items() if child.key == key]:
            self._reap(pipe)

    def events(self, deadline: Deadline) -> Iterator[tuple[Any, Any]]:
        """(key, event) as tasks yield them, until all have ended or the deadline passes.

        A caller may stop reading at any event, and go on later.
        """
        while self._children:
            for pipe, child in self._children.items():
                if (end := _message_end(child.received)) is not None:
                    self._children[pipe] = self._children.pop(pipe)  # To the back, so that none starves.
                    event = pickle.loads(child.received[HEADER:end])
                    del child.received[:end]
                    if isinstance(event, Notice):
                        say_once(event.message)
                        break
                    if isinstance(event, Ended):
                        self._reap(pipe)
                        if not self._tolerant:
                            _report(event)
                    yield child.key, event
                    break
            else:
                if deadline.passed:
                    return
                self._read(min(deadline.left, _POLL_SECONDS))

    def _read(self, seconds: float) -> None:
        poller = select.poll()
        for pipe in self._children:
            poller.register(pipe, select.POLLIN)
        for pipe, _ in poller.poll(1000 * seconds):
            if chunk := os.read(pipe, 1 << 20):
                self._children[pipe].received += chunk
            else:
                died = pickle.dumps(Ended(killed=True))
                self._children[pipe].received[:] = len(died).to_bytes(HEADER, "little") + died

    def _reap(self, pipe: int) -> None:
        self._children.pop(pipe).reap()
        os.close(pipe)


def _report(end: Ended) -> None:
    if end.error:
        raise end.error
    if end.killed:
        warn("a worker process died, perhaps for lack of memory, and did not finish its work")


def _message_end(received: bytearray) -> int | None:
    end = HEADER + int.from_bytes(received[:HEADER], "little")
    return end if len(received) >= end else None


def _from_server(task: Task, pipe: int) -> Callable[[], None]:
    from fairsearch.runtime.fork_server import start_worker

    inner = ("fairsearch.cli", "fairsearch.display", "fairsearch.__main__")  # No worker needs these.
    ours = [
        name for name in list(sys.modules) if name.startswith("fairsearch.") and not name.startswith(inner)
    ]
    return start_worker(task, pipe, [*ours, *_preloaded.copy()])


def stream(task: Callable[[], Iterable[T]], deadline: Deadline) -> Iterator[T]:
    """What one task yields before the deadline."""
    with Workers() as workers:
        workers.start(0, task)
        yield from (event for _, event in workers.events(deadline) if not isinstance(event, Ended))


def once(function: Callable[[], T]) -> Iterator[T]:
    """A function as a task."""
    yield function()


def call(function: Callable[[], T], deadline: Deadline) -> T | None:
    """The function's value, or None if the deadline passes or its process dies."""
    values = list(stream(partial(once, function), deadline))
    return values[0] if values else None


def alone(function: Callable[[], T]) -> T:
    """Call a function that changes the whole process, as by limiting BLAS, where no thread can notice."""
    value = call(function, Deadline.after(None)) if has_python_threads() else function()
    if value is None:
        raise MemoryError("a worker process died")
    return value
