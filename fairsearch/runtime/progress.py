"""How long computations report where they are."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from fairsearch.model.errors import optional


@dataclass(frozen=True)
class Progress:
    """One report to a `progress` callback.

    Arguments:
        message: where the work stands, in words.
        done: the jobs that have ended, where there are any.
        total: all the jobs, where their number is known.

    >>> Progress("comparing", 2, 6).done
    2
    """

    message: str
    done: int | None = None
    total: int | None = None

    def __str__(self) -> str:
        if self.done is None:
            return self.message
        return f"{self.message} ({self.done}{f' of {self.total}' * (self.total is not None)} jobs done)"


Reporter = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The reporter that reports nothing."""


class _Optional:
    """A reporter that is dropped once it has failed, so that the work goes on."""

    def __init__(self, report: Reporter) -> None:
        self._report = report

    def __call__(self, progress: Progress) -> None:
        report, self._report = self._report, silent
        with optional("reporting progress"):
            report(progress)
            self._report = report


def reporter(progress: Reporter | None) -> Reporter:
    """The reporter for a public function's `progress` argument. In a notebook, None shows a line."""
    if progress is not None:
        return _Optional(progress)
    if (shell := _kernel_shell()) is None:
        return silent
    from fairsearch.runtime.notebook import live_line

    return live_line(shell)


def _kernel_shell() -> Any:
    """The IPython shell, if this process is a notebook's kernel."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return shell if hasattr(shell, "kernel") else None
