"""Tells the caller how far a check has come. It has no part in why a proof is sound."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("listener", default=None)


@contextmanager
def reporting(listener: Callable[[int, int], None]) -> Iterator[None]:
    """Within this block, a check of several parts tells the listener how many are done, and of how many."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_progress(done: int, total: int) -> None:
    if total > 1 and (listener := _listener.get()):
        listener(done, total)
