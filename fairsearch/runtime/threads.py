"""Which threads stand in the way of forking.

A fork copies every lock as it is, but only the thread that asked. So the child of a process with threads,
Python's or a library's, can wait for ever. On macOS the system's own libraries make every fork unsafe.
"""

import ctypes
import os
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Self

# With these, importing numpy, or pyarrow by way of ortools and pandas, starts no thread.
SINGLE_THREADED = {"OPENBLAS_NUM_THREADS": "1", "JE_ARROW_MALLOC_CONF": "background_thread:false"}

between_ticks = threading.RLock()  # Whoever holds it knows that no ticker holds any other lock.

_EXITING = 4  # Among a thread's flags in /proc.
_tickers: set[int | None] = set()


class Ticker(threading.Thread):
    """Calls `tick` every so many seconds, inside a `with` block. Forks happen between its ticks."""

    def __init__(self, tick: Callable[[], object], seconds: float) -> None:
        super().__init__(daemon=True)
        self._tick, self._seconds, self._done = tick, seconds, threading.Event()

    def run(self) -> None:
        while not self._done.wait(self._seconds):
            with between_ticks:
                self._tick()

    def __enter__(self) -> Self:
        with suppress(RuntimeError):  # Short of memory for a thread, the block runs without ticks.
            self.start()
            _tickers.add(self.native_id)
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        if self.is_alive():
            self.join()


def has_python_threads() -> bool:
    threading.current_thread()  # Makes a thread that Python did not start known.
    return sum(not isinstance(thread, Ticker) for thread in threading.enumerate()) > 1


def fork_is_safe() -> bool:
    if sys.platform != "linux" or has_python_threads():
        return False
    try:
        if _other_threads():
            _stop_blas_threads()
        return not _other_threads()
    except OSError:  # Without /proc there is no telling.
        return False


def _other_threads() -> set[int]:
    """All that the system knows of, whichever library started them."""
    running = set()
    for thread in {*map(int, os.listdir("/proc/self/task"))} - _tickers - {threading.get_native_id()}:
        with suppress(FileNotFoundError, ProcessLookupError):
            flags = Path(f"/proc/self/task/{thread}/stat").read_bytes().rpartition(b")")[2].split()[6]
            if not int(flags) & _EXITING:
                running.add(thread)
    return running


def _stop_blas_threads() -> None:
    """OpenBLAS does this itself ahead of any fork, and starts its threads again when it needs them."""
    lines = Path("/proc/self/maps").read_bytes().splitlines()
    for library in {line.split(maxsplit=5)[-1] for line in lines if b"openblas" in line}:
        with suppress(OSError, AttributeError):
            ctypes.CDLL(os.fsdecode(library), os.RTLD_NOLOAD).blas_thread_shutdown_()
