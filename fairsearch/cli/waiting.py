"""Long commands: their progress on standard error, and their end on Ctrl-C."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from fairsearch.cli import output
from fairsearch.model.errors import Unwritten, optional
from fairsearch.runtime.interrupts import Interrupted
from fairsearch.runtime.progress import Progress, Reporter
from fairsearch.runtime.threads import Ticker

T = TypeVar("T")

_SECONDS_BETWEEN_LINES = 2.0
_SECONDS_BETWEEN_FRAMES = 0.4


def run(work: Callable[[Reporter], T], store: Callable[[T], int], show: Callable[[T], None]) -> int:
    """Do the work, store its files and show its result: after Ctrl-C too, and if a file cannot be written."""
    code = None
    try:
        with progress() as report:
            result = work(report)
    except Interrupted as reached:
        result, code = reached.result, output.INTERRUPTED
    except Unwritten as error:
        result, code = error.result, output.failed(error)
    try:
        stored = output.attempt(lambda: store(result))
    finally:
        show(result)
    return code or stored


@contextmanager
def progress() -> Iterator[Reporter]:
    """A live bar on a terminal. Elsewhere, a line every few seconds. A quick command shows neither."""
    on_terminal = sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()
    display = _Bar() if on_terminal else _Lines()

    def draw() -> None:
        with optional("showing progress"):
            display.draw()

    try:
        with Ticker(draw, display.seconds):
            yield display.report
    finally:
        with optional("showing progress"):
            display.close()


class _Lines:
    seconds = _SECONDS_BETWEEN_LINES

    def __init__(self) -> None:
        self.latest: Progress | None = None
        self._shown: Progress | None = None

    def report(self, update: Progress) -> None:
        self.latest = update

    def draw(self) -> None:
        if (update := self.latest) is not None and update != self._shown:
            output.note(str(update))
            self._shown = update

    def close(self) -> None:
        pass


class _Bar(_Lines):
    seconds = _SECONDS_BETWEEN_FRAMES
    _bar: Any = None

    def draw(self) -> None:
        if self._bar is None:
            from rich import progress
            from rich.console import Console

            text = progress.TextColumn("{task.description}", markup=False)
            self._bar = progress.Progress(
                *(progress.BarColumn(20), progress.TimeElapsedColumn(), text),
                console=Console(stderr=True),
                transient=True,
                auto_refresh=False,
                redirect_stdout=False,
            )
            self._task = self._bar.add_task("starting", total=None)
            self._bar.start()
        update = self.latest or Progress("starting")
        self._bar.update(
            self._task, description=str(update), completed=update.done, total=update.total, refresh=True
        )

    def close(self) -> None:
        if self._bar is not None:
            self._bar.stop()
