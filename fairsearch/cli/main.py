"""The `fairsearch` command. Whatever fails, here or in an import, gives one line and never exit code 1."""

import ctypes
import gc
import logging
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from fairsearch.cli import output
from fairsearch.model.digits import long_integers
from fairsearch.model.errors import InputWarning
from fairsearch.runtime.interrupts import imports_uninterrupted
from fairsearch.runtime.threads import SINGLE_THREADED

_OBJECTS_PER_COLLECTION = 200_000  # Imports and formulas make many objects, and almost no cycles.


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        output.note(record.getMessage())


@contextmanager
def _notes_shown() -> Iterator[None]:
    """The library logs what a user should know but need not act on, such as how a table was read."""
    logger, handler = logging.getLogger("fairsearch"), _Notes()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def run(arguments: list[str]) -> int:
    """Run one command, and return its exit code."""
    with warnings.catch_warnings(), _notes_shown(), long_integers():
        warnings.simplefilter("default", InputWarning)
        warnings.showwarning = lambda message, *_, **__: output.note(f"warning: {message}")
        try:
            with imports_uninterrupted():
                from fairsearch.cli.app import dispatch

                return dispatch(arguments)
        except KeyboardInterrupt:
            return output.INTERRUPTED
        except output.Exit as asked:
            return asked.code
        except BaseException as error:
            return output.failed(error)


def _terminate(number: int, _: object) -> NoReturn:
    raise output.Exit(128 + number)


def _fill_closed_streams() -> None:
    """Or the next file to be opened would get a stream's number, and with it what is meant for the stream."""
    with suppress(OSError):
        while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
            os.set_inheritable(descriptor, True)
        os.close(descriptor)


def _fix_exit_code(code: int) -> None:
    """From now on C's `exit` gives this code, whatever it is called with: OpenBLAS calls it with 1."""
    with suppress(OSError, AttributeError, TypeError):
        library = ctypes.CDLL(None)
        library["__cxa_atexit"](library["_exit"], ctypes.c_void_p(code), None)


def main() -> NoReturn:
    _fix_exit_code(output.FAILED)
    _fill_closed_streams()
    # Threads of libraries are of no use here, are slow to start, and stand in the way of forking.
    os.environ.update(SINGLE_THREADED | dict(os.environ))
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    if sys.stdout is not None:
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    signal.signal(signal.SIGTERM, _terminate)
    code = run(sys.argv[1:])
    for number in (signal.SIGINT, signal.SIGTERM):  # All is said, and only a traceback could come of them.
        signal.signal(number, signal.SIG_IGN)
    _fix_exit_code(code)
    gc.freeze()  # Spares the collection at exit.
    sys.exit(code)
