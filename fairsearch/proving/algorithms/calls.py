"""Calls a function many times in a worker, and watches for signs that it depends on more than the values."""

import builtins
import io
import os
import random
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest.mock import patch

import numpy as np

from fairsearch.allocators.algorithms.algorithm import Algorithm
from fairsearch.allocators.algorithms.contents import CATCHES, IS_TEST, SUBCLASSES, Contents, is_users
from fairsearch.allocators.algorithms.running import Run, Stopped, Values, detach, exact, run

CALL_SECONDS = 10.0
STATE = "it keeps state from one call to the next"

_RANDOM, _CLOCK, _FILE = "it draws random numbers", "it reads the clock", "it reads a file"
_CLOCKS = [
    name + unit for name in ("time", "perf_counter", "monotonic", "process_time") for unit in ("", "_ns")
]
# What the user's code may not name, since no watch would see it being used.
_OUTSIDE = {
    **dict.fromkeys(
        ["datetime", "datetime.datetime", "datetime.date", *(f"time.{name}" for name in _CLOCKS)], _CLOCK
    ),
    "posix.urandom": _RANDOM,
    **dict.fromkeys(["os.environ", "os._Environ", "os.getenv", "os.getpid"], "it reads its environment"),
    "builtins.id": "it calls id, which differs from run to run",
    "builtins.hash": "it calls hash, which may differ from run to run",
    **{
        name: f"it uses {name.rpartition('.')[2]}, which hides what code it runs"
        for name in [
            *(f"builtins.{name}" for name in ("globals", "eval", "exec", "__import__")),
            "importlib.import_module",
            SUBCLASSES,
        ]
    },
}
# These tell an unknown from a number unseen.
_TYPE_TESTS = {
    **dict.fromkeys(
        ["builtins.type", "decimal", "decimal.Decimal", "decimal.Context", "decimal.getcontext"],
        "it may ask for the type of a value",
    ),
    **dict.fromkeys(
        [
            IS_TEST,
            *(f"{module}.{name}" for module in ("operator", "_operator") for name in ("is_", "is_not")),
        ],
        "it may compare values by `is`; use == instead",
    ),
}
_REPEATS = 3


class Doubt(Exception):
    """Why the calls prove nothing. If the function is `erratic`, not even all instances would."""

    def __init__(self, reason: str, erratic: bool = False) -> None:
        super().__init__(reason)
        self.erratic = erratic


class Calls:
    """Get one from `watching`."""

    def __init__(self, algorithm: Algorithm, weights: Sequence[int]) -> None:
        self._function = algorithm.function
        self._weights = weights if algorithm.takes_weights else None
        self._ours, self._contents = algorithm.ours, None if algorithm.ours else Contents(algorithm.function)
        self._generators = _generators()
        self._running, self._late, self._called = False, False, False
        self._seen: str | None = None

    @property
    def type_test(self) -> str | None:
        """How the function may tell an unknown from a number, if it may."""
        named = self._contents.outside if self._contents else ()
        return next((reason for name, reason in _TYPE_TESTS.items() if name in named), None)

    @contextmanager
    def type_errors(self) -> Iterator[list[TypeError]]:
        """Those that reach the user's code, if it may catch any. Compiled code refuses an unknown by one."""
        seen: list[TypeError] = []
        if not self._contents or CATCHES not in self._contents.outside:
            yield seen
            return

        def trace(frame: Any, event: str, argument: Any) -> Any:
            if event == "exception" and isinstance(argument[1], TypeError):
                seen.append(argument[1])
            frame.f_trace_lines = False
            return trace if is_users(frame.f_code.co_filename) else None

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            yield seen
        finally:
            sys.settrace(before)

    def run(self, values: Values, plain: Callable[[], Any]) -> Run:
        """`plain` gives the instance in numbers, for a message."""
        self._running = True
        # Ours may have to compile a kernel first.
        signal.setitimer(signal.ITIMER_REAL, *[0 if self._ours else CALL_SECONDS] * 2)
        try:
            return run(self._function, values, self._weights)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            self._running = False
            if self._late:
                raise Doubt(
                    f"it did not end within {CALL_SECONDS:g} seconds for V = {_spelled(plain())}",
                    erratic=True,
                )
            if not self._called and self._has_changed():  # A second call may undo the change.
                self._seen = self._seen or STATE
            self._called = True

    def require_repeatable(self, values: Values, first: Run) -> None:
        if any(self.run(exact(values), lambda: values).holders != first.holders for _ in range(_REPEATS)):
            self.require_pure()
            raise Doubt("it gives different allocations for one instance", erratic=True)

    def require_pure(self) -> None:
        """That the calls so far have shown no sign of anything but the values."""
        if self._contents is None:
            return
        named = (reason for name, reason in _OUTSIDE.items() if name in self._contents.outside)
        if reason := self._seen or (_generators() != self._generators and _RANDOM) or next(named, None):
            raise Doubt(reason, erratic=True)
        if self._has_changed():
            raise Doubt(STATE, erratic=True)

    def _has_changed(self) -> bool:
        try:
            return self._contents is not None and Contents(self._function).digest != self._contents.digest
        except Stopped:  # The walk has met an unknown.
            return True

    def _on_alarm(self, *_: object) -> None:
        if self._late:  # The function has swallowed the first.
            os._exit(1)
        self._late = True
        raise Stopped

    def _noting(self, function: Callable[..., Any], reason: Callable[..., str | None]) -> Callable[..., Any]:
        """The function, which notes the `reason` for its arguments if the user's code calls it."""

        def noted(*given: Any, **named: Any) -> Any:
            if self._running and (seen := reason(*given, **named)) and _called_by_user(direct=seen == _CLOCK):
                self._seen = self._seen or seen
            return function(*given, **named)

        return noted


@contextmanager
def watching(algorithm: Algorithm, weights: Sequence[int]) -> Iterator[Calls]:
    """In a worker, as it changes the whole process."""
    detach()
    sources: list[tuple[Any, str, Callable[..., str | None]]] = [
        *((time, name, lambda: _CLOCK) for name in _CLOCKS),
        (os, "urandom", lambda _: _RANDOM),
        (random, "_urandom", lambda _: _RANDOM),  # numpy's fresh generators draw on it too.
        (random.Random, "seed", lambda _, a=None, version=2: _RANDOM if a is None else None),
        *((module, "open", _reading) for module in (builtins, io)),
    ]
    with algorithm.importing(), ExitStack() as patches:
        calls = Calls(algorithm, weights)
        signal.signal(signal.SIGALRM, calls._on_alarm)
        for holder, name, reason in () if algorithm.ours else sources:
            patches.enter_context(patch.object(holder, name, calls._noting(getattr(holder, name), reason)))
        yield calls


def _spelled(values: Any) -> str:
    return f"[{', '.join(map(_spelled, values))}]" if isinstance(values, list) else str(values)


def _reading(file: Any, mode: str = "r", *_: Any, **__: Any) -> str | None:
    return _FILE if "r" in mode or "+" in mode else None


def _called_by_user(direct: bool) -> bool:
    """Not by an import, nor by us. A library reads the clock for its log, so that must be `direct`."""
    frame: Any = sys._getframe(2)
    while not is_users(frame.f_code.co_filename):
        if direct or frame.f_code.co_name in ("_find_and_load", "in_words") or frame.f_back is None:
            return False
        frame = frame.f_back
    return True


def _generators() -> tuple[Any, ...]:
    _, key, *position = np.random.get_state()
    return random.getstate(), np.asarray(key).tobytes(), position
