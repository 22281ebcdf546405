"""Check one certificate. Exit codes: 0 valid, 1 rejected, 2 unreadable or unwritable, 3 unknown."""

import argparse
import io
import math
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

from .budget import STEPS
from .certificate import check_certificate
from .files import Unreadable, read_json, require_certificate
from .progress import reporting
from .reading import Rejected, TooLarge
from .verdicts import Verdict, judge
from .versions import VERSION

_MOST_DIGITS = 100_000  # As in the `fairsearch` command, so that both read a file alike.
_SECONDS_BETWEEN_LINES = 2
_OUTCOMES = {"valid": ("valid", 0), "invalid": ("rejected", 1), "unknown": ("unknown", 3)}


def _write(line: str, stream: TextIO) -> None:
    try:
        print(line, file=stream, flush=True)
    except OSError:  # Python would try again as it exits, and change the exit code.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _note(line: str) -> None:
    with suppress(OSError):
        _write(line, sys.stderr)


def _progress() -> Callable[[int, int], None]:
    shown = time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal shown
        if time.monotonic() >= shown + _SECONDS_BETWEEN_LINES:
            _note(f"checked {done} of {total} parts")
            shown = time.monotonic()

    return show


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m verifier", description=__doc__)
    parser.add_argument("certificate", metavar="CERTIFICATE")
    parser.add_argument("--instance", metavar="FILE", help="reject unless it is about this JSON instance")
    parser.add_argument("--time-limit", metavar="SECONDS", type=float, default=math.inf, help="stop then")
    parser.add_argument("--budget", metavar="STEPS", type=int, help=f"start with so many, not {STEPS:,}")
    options = parser.parse_args(arguments)
    if not options.time_limit >= 0 or (options.budget or 0) < 0:
        parser.error("the time limit and the budget must be at least 0")
    return options


def _check(path: str, instance_path: str | None) -> str:
    instance: Any = None
    try:
        certificate = read_json(path)
        require_certificate(certificate, VERSION)
        if instance_path is not None:
            from .problem import Document

            path = instance_path
            instance = Document(read_json(path))
    except TooLarge:
        raise
    except (Unreadable, Rejected) as error:
        raise Unreadable(f"{path}: {error}") from None
    if instance is not None:
        from .identity import require_about

        require_about(certificate, instance)
    with reporting(_progress()):
        return check_certificate(certificate)


def main(arguments: list[str]) -> int:
    options = _options(arguments)
    end, digits = time.monotonic() + options.time_limit, sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(_MOST_DIGITS)
    try:
        verdict = judge(
            lambda: _check(options.certificate, options.instance),
            lambda: time.monotonic() >= end,
            options.budget,
        )
    except Unreadable as error:
        _note(str(error))
        return 2
    except KeyboardInterrupt:
        _note("interrupted")
        return 130
    except Exception as error:  # Python's own exit code would be 1, which means "rejected".
        verdict = Verdict("unknown", f"the verifier failed: {error!r:.200}")
    finally:
        sys.set_int_max_str_digits(digits)
    word, code = _OUTCOMES[verdict.status]
    try:
        _write(f"{word}: {verdict.words}", sys.stdout)
    except BrokenPipeError:  # A reader such as `head` has seen enough.
        pass
    except OSError as error:
        _note(f"cannot write the verdict: {error.strerror}")
        return 2
    return code


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):  # A claim's text may not fit the output's encoding.
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(main(sys.argv[1:]))
