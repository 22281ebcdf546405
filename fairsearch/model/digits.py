"""Python refuses to convert between text and integers of over 4,300 digits, and exact results get longer."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_MOST_DIGITS = 100_000  # Rows are scaled to integers, which can be far longer than any value read.

_lock = threading.RLock()
_earlier: list[int] = []  # For each block that is open, in any thread, the limit that it found.


@contextmanager
def long_integers() -> Iterator[None]:
    """Raise the interpreter's limit. The last block to end puts it back."""
    with _lock:
        _earlier.append(sys.get_int_max_str_digits())
        if 0 < _earlier[-1] < _MOST_DIGITS:
            sys.set_int_max_str_digits(_MOST_DIGITS)
    try:
        yield
    finally:
        with _lock:
            sys.set_int_max_str_digits(_earlier.pop())
