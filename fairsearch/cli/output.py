"""Printing, progress and exit codes. Only results go to standard output."""

import json
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import fairsearch
from fairsearch.core.errors import InputError
from fairsearch.runtime.files import require_writable
from fairsearch.runtime.progress import Progress, Reporter

if TYPE_CHECKING:
    from fairsearch.core.result import Certificate

ANSWERED, REJECTED, BAD_INPUT, UNKNOWN, INTERRUPTED = 0, 1, 2, 3, 130

_SECONDS_BETWEEN_LINES = 5.0


def note(message: str) -> None:
    print("fairsearch:", " ".join(message.splitlines()), file=sys.stderr)


def say(text: str) -> None:
    try:
        print(text, flush=True)
    except BrokenPipeError:  # A reader such as `head` has seen enough, which must not change the exit code.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def emit(result: Any, as_json: bool, text: Callable[[], str]) -> None:
    """A result or an instance, as JSON or as the text that is made for it."""
    say(json.dumps(result.to_dict()) if as_json else text())


def check_outputs(*, instance: str | None = None, certificate: str | None = None) -> None:
    """Refuse a path that cannot be written before the work, not after it."""
    from fairsearch.formats.instances import require_savable

    if instance is not None:
        require_savable(instance)
    if certificate is not None:
        require_writable(certificate)
        if certificate == instance:
            raise InputError(f"{certificate}: the instance and the certificate need a file each")


def write_certificate(certificate: "Certificate | None", path: str | None, status: str) -> int:
    """Write the certificate if one was asked for. Returns the exit code: a missing one is a limit reached."""
    from fairsearch.formats.certificates import save_certificate

    if path is not None and certificate is not None:
        save_certificate(certificate, path)
    elif path is not None:
        note(f"no certificate was written to {path}: there is no checkable proof within the limits")
        return UNKNOWN
    return UNKNOWN if status == "unknown" else ANSWERED


def deliver(instance: "fairsearch.Instance", out: str | None, as_json: bool) -> int:
    """Save a new instance, or print it as JSON if it has no file to go to."""
    from fairsearch.report.layout import title

    if out is not None:
        fairsearch.save(instance, out)
    emit(instance, as_json or out is None, lambda: f"Wrote {out}: {title(instance)}.")
    return ANSWERED


@contextmanager
def progress() -> Iterator[Reporter]:
    """A live bar on a terminal. Elsewhere, a line every few seconds."""
    if not sys.stderr.isatty():
        shown = -_SECONDS_BETWEEN_LINES

        def line(update: Progress) -> None:
            nonlocal shown
            if time.monotonic() - shown >= _SECONDS_BETWEEN_LINES:
                shown = time.monotonic()
                note(update.message + _jobs(update))

        yield line
        return
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = BarColumn(20), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)
        yield lambda update: bar.update(
            task,
            description=update.message + _jobs(update),
            completed=update.done,
            total=update.total,
            refresh=True,
        )


def _jobs(update: Progress) -> str:
    if update.done is None:
        return ""
    return f" ({update.done}{'' if update.total is None else f' of {update.total}'} jobs done)"
