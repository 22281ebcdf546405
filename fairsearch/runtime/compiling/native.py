"""Calling a kernel. Its annotations say which arguments are integers, arrays or records."""

import ctypes
import threading
from functools import cache, partial
from typing import Any

from fairsearch.runtime.compiling import bounds
from fairsearch.runtime.compiling.cache import cached, object_code
from fairsearch.runtime.compiling.records import converted, misnamed
from fairsearch.runtime.compiling.target import ENTRY, ERROR_PATH, Kernel, Kind, machine, parameters

__all__ = ["Kernel", "bound", "is_compiled", "native"]

_engines: list[object] = []  # They own the machine code, which must outlive every call.
_using_llvm = threading.Lock()


def native(kernel: Kernel) -> Kernel:
    """The compiled kernel, which takes every argument by name."""
    function, kinds = _loaded(kernel)
    bounds.note_call(kernel)

    def call(**named: Any) -> int:
        if named.keys() != kinds.keys():
            raise misnamed(kernel, list(kinds), named)
        return function(*[converted(kernel, name, kind, named[name]) for name, kind in kinds.items()])

    return call


def bound(kernel: Kernel, /, **named: Any) -> Kernel:
    """The compiled kernel with its first arguments given, for loops that cannot afford to convert them anew.

    All arrays and records must be among them. The result takes the other integers, by name or in order.
    """
    function, kinds = _loaded(kernel)
    bounds.note_call(kernel)
    names = list(kinds)
    count = max(
        (k + 1 for k, name in enumerate(names) if kinds[name] is not None or name in named), default=0
    )
    first, rest = names[:count], names[count:]
    if named.keys() != set(first):
        raise misnamed(kernel, first, named)
    started = partial(function, *[converted(kernel, name, kinds[name], named[name]) for name in first])

    def call(*numbers: int, **others: int) -> int:
        if others or len(numbers) != len(rest):
            if len(numbers) > len(rest) or others.keys() != set(rest[len(numbers) :]):
                raise TypeError(f"{kernel.__name__} still takes {', '.join(rest) or 'nothing'}")
            numbers += tuple(others[name] for name in rest[len(numbers) :])
        return started(*numbers)

    vars(call)["arrays"] = named  # They must outlive their addresses.
    return call


def is_compiled(kernel: Kernel) -> bool:
    return cached(kernel, bounds.checking()) is not None


@cache
def _loaded(kernel: Kernel) -> tuple[Kernel, dict[str, Kind]]:
    import llvmlite.binding as llvm

    code = object_code(kernel, bounds.checking())
    with _using_llvm:
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine())
        for name in ERROR_PATH:
            llvm.add_symbol(f"{ENTRY}_{name}", ctypes.cast(ctypes.CDLL(None).abort, ctypes.c_void_p).value)
        llvm.add_symbol(f"{ENTRY}_out_of_range", ctypes.cast(bounds.out_of_range, ctypes.c_void_p).value)
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        _engines.append(engine)
        address = engine.get_function_address(ENTRY)
    kinds = parameters(kernel)
    argument_types = [ctypes.c_int64 if kind is None else ctypes.c_void_p for kind in kinds.values()]
    return ctypes.CFUNCTYPE(ctypes.c_int64, *argument_types)(address), kinds
