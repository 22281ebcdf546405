"""Bounds checks, for tests. They are on if FAIRSEARCH_CHECK_BOUNDS names a file.

An index out of range ends the process. A portfolio outlives the death of a worker, so the fault is also added
to that file, as is the name of each kernel that was called.
"""

import ctypes
import os
from functools import cache
from typing import Any

import numpy as np

from fairsearch.runtime.compiling.target import Kernel


class _Extent(ctypes.Structure):
    """What a checked kernel gets for an array. A vector may run past `length` into the padding, to `room`."""

    _fields_ = (
        ("address", ctypes.c_int64),
        ("length", ctypes.c_int64),
        ("room", ctypes.c_int64),
        ("name", ctypes.c_char_p),
    )


@cache
def checking() -> bool:
    return bool(os.environ.get("FAIRSEARCH_CHECK_BOUNDS"))


class _Address(int):
    """The address of an extent, which lives as long as this number does."""

    extent: _Extent


def note_call(kernel: Kernel) -> None:
    if checking():
        _log_once(f"called {kernel.__module__}.{kernel.__name__}")


def extent(owner: Any, name: str, array: Any) -> int:
    """`owner` is the kernel or the record that has the array under this name."""
    label = f"{owner.__module__}.{owner.__name__}"
    whole = array.base if isinstance(array.base, np.ndarray) else array
    room = (np.lib.array_utils.byte_bounds(whole)[1] - array.ctypes.data) // array.itemsize
    made = _Extent(array.ctypes.data, array.size, room, f"`{name}` in {label}".encode())
    address = _Address(ctypes.addressof(made))
    address.extent = made
    return address


@cache
def _log_once(line: str) -> None:
    with open(os.environ["FAIRSEARCH_CHECK_BOUNDS"], "a") as log:
        print(line, file=log)


def _out_of_range(extent: Any, index: int) -> None:
    fault = f"index {index} is out of range for {extent[0].name.decode()}, of length {extent[0].length}"
    try:
        os.write(2, f"fairsearch: {fault}\n".encode())
        _log_once(fault)
    finally:
        os.abort()


out_of_range = ctypes.CFUNCTYPE(None, ctypes.POINTER(_Extent), ctypes.c_int64)(_out_of_range)
