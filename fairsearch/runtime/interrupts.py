"""Ctrl-C as a time limit that ends now, and the end of work that does not watch its deadline."""

import inspect
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from fairsearch.runtime.clock import Deadline

T = TypeVar("T")

_GRACE_SECONDS = 0.5  # Of the processor's time, so that a busy machine still gets to wrap up.
_SECONDS_BETWEEN_LOOKS = 0.05
_SECONDS_FOR_IMPORTS = 1.0


class Interrupted(KeyboardInterrupt):
    """`result` is what the function had reached."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


class Overdue(BaseException):
    """Work went on past its deadline. Like Ctrl-C, it can come at any line and is no `Exception`."""


def _on_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _imports_under_way(frame: FrameType | None) -> int:
    count = 0
    while frame is not None:
        count += frame.f_code.co_name == "_find_and_load"
        frame = frame.f_back
    return count


class _AfterImports:
    """A handler of Ctrl-C. An extension module that is interrupted reports an ImportError, or nothing.

    So the signal is sent again and again until it arrives outside an import.
    """

    def __init__(self) -> None:
        self._outer_imports = _imports_under_way(inspect.currentframe())
        self.postponed: threading.Timer | None = None
        self._patience: Deadline | None = None

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.postponed:
            self.postponed.cancel()
            self.postponed = None
        if _imports_under_way(frame) <= self._outer_imports:
            raise KeyboardInterrupt
        again = threading.get_ident(), number
        self.postponed = threading.Timer(_SECONDS_BETWEEN_LOOKS, signal.pthread_kill, again)
        self.postponed.start()
        self._patience = self._patience or Deadline.after(_SECONDS_FOR_IMPORTS)
        if self._patience.passed:
            raise KeyboardInterrupt


@contextmanager
def imports_uninterrupted() -> Iterator[None]:
    """Ctrl-C raises `KeyboardInterrupt` as ever, but first gives an import a second to finish."""
    if not _on_main_thread() or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, handler := _AfterImports())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if handler.postponed:
            handler.postponed.cancel()
            raise KeyboardInterrupt


@contextmanager
def enforced(deadline: Deadline) -> Iterator[None]:
    """Raise `Overdue` in a block that computes on for long after the deadline, and again if it still does.

    Imports are neither counted nor cut short. Python gives signals to the main thread alone, so in another
    thread this does nothing. So too where a profiler has taken the timer.
    """
    taken = not hasattr(signal, "SIGVTALRM") or signal.getsignal(signal.SIGVTALRM) is None
    if taken or not _on_main_thread():
        yield
        return
    outer_imports = _imports_under_way(inspect.currentframe())
    last_look, overrun = time.thread_time(), 0.0

    def look(_: int, frame: FrameType | None) -> None:
        nonlocal last_look, overrun
        now = time.thread_time()
        if _imports_under_way(frame) <= outer_imports:
            overrun += min(now - last_look, deadline.overrun)
        last_look = now
        if overrun > _GRACE_SECONDS:
            overrun = 0.0
            raise Overdue

    handler = signal.signal(signal.SIGVTALRM, look)
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, _SECONDS_BETWEEN_LOOKS, _SECONDS_BETWEEN_LOOKS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, handler)


def interruptible(deadline: Deadline, work: Callable[[], T], unknown: Callable[[], T] | None = None) -> T:
    """The work's result. Given `unknown`, which makes a result without it, the deadline is `enforced`.

    On Ctrl-C the work ends as it would at its deadline, and `Interrupted` carries its result. A second Ctrl-C
    does not wait. A program that handles the signal itself is left to do so.
    """

    def in_time() -> T:
        if unknown is None:
            return work()
        try:
            with enforced(deadline):
                return work()
        except Overdue:
            return unknown()

    usual = signal.getsignal(signal.SIGINT)
    ours = usual is signal.default_int_handler or isinstance(usual, _AfterImports)
    if not ours or not _on_main_thread():
        return in_time()

    def cut_short(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        deadline.cut_short()

    signal.signal(signal.SIGINT, cut_short)
    try:
        result = in_time()
    finally:
        interrupted = signal.signal(signal.SIGINT, usual) is not cut_short
    if interrupted:
        raise Interrupted(result)
    return result
