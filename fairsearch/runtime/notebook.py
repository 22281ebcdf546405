"""A line of progress under a notebook's running cell."""

import html
import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

_SECONDS_BETWEEN_FRAMES = 1.0


def live_line(shell: Any) -> Callable[[Any], None]:
    """A reporter whose line appears after a second, and goes when the work drops it or the cell ends."""
    line = _Line(shell)

    def report(update: Any) -> None:
        line.latest = update

    weakref.finalize(report, line.done.set)
    line.start()
    return report


class _Line(threading.Thread):
    """A thread draws it, since a solver may be silent for minutes."""

    def __init__(self, shell: Any) -> None:
        super().__init__(daemon=True)
        self.latest: Any = None
        self.done = threading.Event()
        self._events = shell.events
        self._events.register("post_run_cell", self._end)

    def _end(self, *_: object) -> None:
        self.done.set()
        self.join()

    def run(self) -> None:
        from IPython.display import DisplayHandle

        handle, start = DisplayHandle(), time.monotonic()
        draw = handle.display
        try:
            while not self.done.wait(_SECONDS_BETWEEN_FRAMES):
                draw(self._frame(time.monotonic() - start), raw=True)
                draw = handle.update
            if draw == handle.update:
                draw({"text/plain": "", "text/html": ""}, raw=True)
        finally:
            self._events.unregister("post_run_cell", self._end)

    def _frame(self, seconds: float) -> dict[str, str]:
        update, amount = self.latest, ""
        words = f"{seconds:.0f} s: {update or 'working'}"
        if update and update.done is not None and update.total:
            amount = f' value="{update.done}" max="{update.total}"'
        text = html.escape(words[:300])
        bar = f'<div class="tex2jax_ignore mathjax_ignore"><progress{amount}></progress> {text}</div>'
        return {"text/plain": words, "text/html": bar}
