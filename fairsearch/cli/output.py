"""Printing and exit codes. Only results go to standard output."""

import json
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, TextIO

import fairsearch
from fairsearch.model.errors import InputError, cause, optional
from fairsearch.model.status import Status

if TYPE_CHECKING:
    from fairsearch.model.result import Certificate

ANSWERED, REJECTED, FAILED, UNKNOWN, INTERRUPTED = 0, 1, 2, 3, 130


class Exit(BaseException):
    """Ends the command with this code. A `SystemExit` can only be a library's, and counts as a failure."""

    def __init__(self, code: int) -> None:
        self.code = code


def _discard(stream: TextIO) -> None:
    """Python would try again at exit to write what is left in the stream, and complain."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def note(message: str) -> None:
    """A line on standard error, if it can take one."""
    if sys.stderr is not None:
        with suppress(OSError, ValueError):
            print("fairsearch:", " ".join(message.splitlines()), file=sys.stderr)


def failed(error: BaseException) -> int:
    """Name the cause in one line, and return the exit code."""
    if isinstance(error, MemoryError):
        note("out of memory" + f": {error}" * bool(str(error)))
        return UNKNOWN
    message = str(error) if isinstance(error, InputError) else cause(error)
    if not isinstance(error, InputError | RuntimeError | OSError | ImportError):  # These explain themselves.
        for frame in traceback.extract_tb(error.__traceback__)[-1:]:
            message += f" (at {os.path.basename(frame.filename)}:{frame.lineno})"
    note(f"error: {message}")
    with suppress(InputError):
        write("")  # What typer has failed to print is still in the buffer.
    return FAILED


def write(text: str) -> bool:
    """Print the text as it is. False if a reader such as `head` has seen enough, which is no failure."""
    if sys.stdout is None or sys.stdout.closed:
        raise InputError("standard output is closed")
    try:
        sys.stdout.write(text)
        sys.stdout.flush()
    except OSError as error:
        _discard(sys.stdout)
        if isinstance(error, BrokenPipeError):
            return False
        raise InputError(f"standard output: cannot write: {error.strerror}") from None
    return True


def say(text: str) -> None:
    write(text + "\n")


def emit(result: Any, as_json: bool, text: Callable[[], str] | None = None) -> None:
    """A result or an instance, as JSON or in words: its own, or `text`. JSON stands in if they fail."""
    words = None
    if not as_json:
        with optional("putting the result into words"):
            from fairsearch.display.sentences.results import in_words

            words = text() if text else in_words(result)
    say(json.dumps(result.to_dict()) if words is None else words)


def exit_code(result: Any) -> int:
    return _code_of(result.status)


def _code_of(status: Status) -> int:
    return UNKNOWN if status == Status.UNKNOWN else ANSWERED


def print_text(text: str, out: str | None, as_json: bool) -> int:
    if as_json:
        say(json.dumps({"text": text if out is None else None, "out": out}))
    else:
        say(text.rstrip("\n") if out is None else f"Wrote {out}.")
    return ANSWERED


def check_outputs(*, instance: str | None) -> None:
    """Refuse a format that cannot be written before the work, not after it."""
    from fairsearch.formats.instances import require_savable

    if instance is not None:
        require_savable(instance)


def attempt(writing: Callable[[], int | None]) -> int:
    """Write one of several outputs. A failure is said at once, and gives an exit code: the rest go on."""
    try:
        return writing() or ANSWERED
    except Exception as error:
        return failed(error)


def write_certificate(
    certificate: "Certificate | None", path: str | None, status: Status, why_not: str | None = None
) -> int:
    """Write the certificate if one was asked for. Returns the exit code: a missing one is a limit reached."""
    from fairsearch.formats.certificates import save_certificate

    if path is not None and certificate is not None:
        save_certificate(certificate, path)
    elif path is not None:
        why_not = why_not or "there is no checkable proof within the limits"
        note(f"no certificate was written to {path}: {why_not}")
        return UNKNOWN
    return _code_of(status)


def deliver(instance: "fairsearch.Instance", out: str | None, as_json: bool) -> int:
    """Save a new instance, or print it as JSON if it has no file to go to."""
    from fairsearch.display.layout import title

    if out is not None:
        fairsearch.save(instance, out)
    emit(instance, as_json or out is None, lambda: f"Wrote {out}: {title(instance)}.")
    return ANSWERED
