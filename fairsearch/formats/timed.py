"""Loading under a time limit."""

import gzip
import logging
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from math import inf
from typing import Any, TypeVar

from fairsearch.formats.instances import load
from fairsearch.formats.text import is_path
from fairsearch.model.errors import LoadTimeout, inform
from fairsearch.model.instance import Instance
from fairsearch.model.values import is_frame, is_list
from fairsearch.runtime.child import tell
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.interrupts import Overdue, enforced
from fairsearch.runtime.workers import stream

T = TypeVar("T")

_SMALL = 500_000  # Bytes or values. They load in under a second, so even a limit of 0 leaves some bounds.


def load_within(source: Any, deadline: Deadline) -> Instance:
    """`load`, but for raising `LoadTimeout` if the deadline comes first."""
    return read_within(load, source, deadline)


def read_within(read: Callable[[Any], T], source: Any, deadline: Deadline) -> T:
    """A large source is read in a worker, since the parsers of JSON and xlsx cannot be interrupted."""
    if deadline.end == inf:
        return read(source)
    if _size(source) <= _SMALL:
        try:
            with enforced(deadline):  # A small file can still hold fractions that take long to scale.
                return read(source)
        except Overdue:
            raise _timed_out(source) from None
    for kind, content in stream(partial(_events, read, source), deadline):
        if kind == "read":
            return content
        if kind == "warning":
            warnings.warn(content, stacklevel=3)
        else:
            inform(content)
    if not deadline.passed:
        raise MemoryError("the process that was loading the instance died")
    raise _timed_out(source)


def _timed_out(source: Any) -> LoadTimeout:
    return LoadTimeout(f"the time limit came while {source if is_path(source) else 'the input'} was loading")


class _Forward(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(("note", record.getMessage()))


def _events(read: Callable[[Any], T], source: Any) -> Iterator[tuple[str, Any]]:
    """In the worker, which leaves its warnings and notes to the caller's own filters and handlers."""
    logger = logging.getLogger("fairsearch")
    logger.handlers, logger.propagate = [_Forward()], False
    logger.setLevel(logging.INFO)
    warnings.simplefilter("always", UserWarning)
    warnings.showwarning = lambda message, *_, **__: tell(("warning", message))
    yield "read", read(source)


def _size(source: Any) -> float:
    """The bytes of a file once unzipped, or roughly the number of values that need a look each."""
    if is_path(source):
        return _file_size(source)
    if is_frame(source):
        return len(source) * len(source.columns)
    if getattr(getattr(source, "dtype", None), "kind", "O") in "iub":
        return 0
    if isinstance(source, Mapping):
        inner = next((source[key] for key in ("instance", "values", "valuations") if key in source), None)
        return len(source) * _size_of_first(source.values()) if inner is None else _size_of_first([inner])
    return len(source) * _size_of_first(source) if is_list(source) else 1


def _size_of_first(parts: Any) -> float:
    first = next(iter(parts), None)
    return 1 if is_path(first) else _size(first)


def _file_size(path: Any) -> float:
    import zipfile

    try:
        if not os.path.isfile(path):
            return inf if os.path.exists(path) else 0  # A pipe may never end.
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                return sum(member.file_size for member in archive.infolist())
        with open(path, "rb") as file:
            zipped = file.peek(2).startswith(b"\x1f\x8b")
            return len((gzip.GzipFile(fileobj=file) if zipped else file).read(_SMALL + 1))
    except Exception:  # Reading it will name the cause.
        return 0
