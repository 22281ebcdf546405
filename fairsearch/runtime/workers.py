"""Run generators in child processes that can be stopped at any instant.

Native solvers cannot be interrupted from Python, so time limits and Ctrl-C hold only if they run in a
process that can be killed. Children are forked: they start at once and share the instance's memory.
"""

import ctypes
import os
import pickle
import select
import signal
import sys
import traceback
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NoReturn, Self, TypeVar

from fairsearch.core.errors import InputError
from fairsearch.runtime.clock import Deadline
from fairsearch.verifier.reading import TooLarge

T = TypeVar("T")
Task = Callable[[], Iterable[Any]]

_HEADER = 8
_PR_SET_PDEATHSIG = 1
_inside_worker = False


@dataclass(frozen=True)
class Ended:
    """A task's last event. `killed` means that its process died first, for instance for lack of memory."""

    killed: bool = False


@dataclass(frozen=True)
class _Raised:
    error: BaseException


@dataclass
class _Child:
    key: Hashable
    pid: int
    received: bytearray = field(default_factory=bytearray)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers:
    """A set of running tasks. Leaving the `with` block kills those that remain."""

    def __init__(self) -> None:
        self._children: dict[int, _Child] = {}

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
        parent = os.getpid()
        # With Ctrl-C held back, no child can exist that this object does not know of.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            pid = os.fork()
            if pid == 0:
                _serve(task, child_end, parent, [pipe, *self._children])
            self._children[pipe] = _Child(key, pid)
            os.close(child_end)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)

    def stop(self, key: Hashable) -> None:
        for pipe in [pipe for pipe, child in self._children.items() if child.key == key]:
            self._reap(pipe)

    def events(self, deadline: Deadline) -> Iterator[tuple[Any, Any]]:
        """(key, event) as tasks yield them, until all have ended or the deadline passes.

        An exception in a task is raised here.
        """
        while self._children and not deadline.passed:
            poller = select.poll()
            for pipe in self._children:
                poller.register(pipe, select.POLLIN)
            for pipe, _ in poller.poll(1000 * min(deadline.left, 0.5))[:1]:
                child = self._children[pipe] = self._children.pop(pipe)  # To the back, so that none starves.
                for event in self._receive(pipe, child):
                    if isinstance(event, _Raised):
                        raise event.error
                    if isinstance(event, Ended):
                        self._reap(pipe)
                    yield child.key, event
                    if self._children.get(pipe) is not child:
                        break

    def _receive(self, pipe: int, child: _Child) -> Iterator[Any]:
        chunk = os.read(pipe, 1 << 20)
        if not chunk:
            yield Ended(killed=True)
        received = child.received
        received += chunk
        while len(received) >= _HEADER:
            end = _HEADER + int.from_bytes(received[:_HEADER], "little")
            if len(received) < end:
                break
            event = pickle.loads(received[_HEADER:end])
            del received[:end]
            yield event

    def _reap(self, pipe: int) -> None:
        pid = self._children.pop(pipe).pid
        with suppress(ProcessLookupError):
            os.kill(pid, signal.SIGKILL)
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(pid, signal.SIGKILL)
        with suppress(ChildProcessError):
            os.waitpid(pid, 0)
        os.close(pipe)


def _serve(task: Task, pipe: int, parent: int, inherited: list[int]) -> NoReturn:
    global _inside_worker
    try:
        for descriptor in inherited:
            os.close(descriptor)
        if not _inside_worker:
            os.setpgid(0, 0)  # Its own children join this group, and one signal ends them all.
        _inside_worker = True
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            with os.fdopen(pipe, "wb") as stream:
                for event in _guarded(task):
                    data = pickle.dumps(event, pickle.HIGHEST_PROTOCOL)
                    stream.write(len(data).to_bytes(_HEADER, "little") + data)
                    stream.flush()
    finally:
        os._exit(0)


def _guarded(task: Task) -> Iterator[Any]:
    try:
        yield from task()
        yield Ended()
    except MemoryError:
        yield Ended(killed=True)
    except TooLarge as error:
        yield _Raised(InputError(f"past a limit: {error}"))
    except InputError as error:
        yield _Raised(error)
    except Exception:
        yield _Raised(RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))


def stream(task: Callable[[], Iterable[T]], deadline: Deadline) -> Iterator[T]:
    """What one task yields before the deadline."""
    with Workers() as workers:
        workers.start(0, task)
        yield from (event for _, event in workers.events(deadline) if not isinstance(event, Ended))


def call(function: Callable[[], T], deadline: Deadline) -> T | None:
    """The function's value, or None if the deadline passes or its process dies."""
    values = list(stream(lambda: [function()], deadline))
    return values[0] if values else None
