"""What a worker process does: run one task, and write what it yields to a pipe."""

import ctypes
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, BinaryIO, NoReturn

from fairsearch.model.errors import InputError, cause
from fairsearch.verifier.reading import TooLarge

Task = Callable[[], Iterable[Any]]

HEADER = 8
_PR_SET_PDEATHSIG = 1
_pipe: BinaryIO | None = None
_said: set[str] = set()


@dataclass(frozen=True)
class Ended:
    """A task's last event. `killed` means that it did not finish: its process died, or it raised `error`."""

    killed: bool = False
    error: Exception | None = None

    @property
    def cause(self) -> str:
        return cause(self.error) if self.error else "its process died"


@dataclass(frozen=True)
class Notice:
    message: str


def say_once(message: str) -> None:
    """A line on standard error. Workers pass theirs up, so that it appears once however many have it."""
    if message not in _said:
        _said.add(message)
        if _pipe is not None:
            tell(Notice(message))
        else:
            with suppress(OSError):
                os.write(2, os.fsencode(f"fairsearch: {message}\n"))


def tell(event: object) -> None:
    """Send an event from anywhere inside a task. Outside a worker, nobody is listening."""
    if _pipe is not None:
        data = pickle.dumps(event, pickle.HIGHEST_PROTOCOL)
        _pipe.write(len(data).to_bytes(HEADER, "little") + data)
        _pipe.flush()


def serve(task: Task, pipe: int, parent: int, inherited: Iterable[int]) -> NoReturn:
    """The whole life of a process that `parent` has just forked."""
    global _pipe
    try:
        for descriptor in inherited:
            os.close(descriptor)
        if _pipe is None:
            os.setpgid(0, 0)  # Its own children join this group, and one signal ends them all.
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        if sys.platform == "linux":
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() == parent:
            _pipe = os.fdopen(pipe, "wb")
            for event in _guarded(task):
                tell(event)
    finally:
        os._exit(0)


def _guarded(task: Task) -> Iterator[Any]:
    try:
        yield from task()
        yield Ended()
    except MemoryError:
        yield Ended(killed=True)
    except TooLarge as error:
        yield Ended(True, InputError(f"past a limit: {error}"))
    except InputError as error:
        yield Ended(True, error)
    except Exception:
        yield Ended(True, RuntimeError(f"a worker failed:\n{traceback.format_exc()}"))


def reap(pid: int) -> None:
    """End a child of this process, and all that it has started."""
    with suppress(ProcessLookupError):
        os.kill(pid, signal.SIGKILL)
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(pid, signal.SIGKILL)
    with suppress(ChildProcessError):
        os.waitpid(pid, 0)
