"""From a kernel to object code. Only the process that `cache.py` starts for it imports this."""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import register_jitable

from fairsearch.runtime.compiling.lowering import LOWERED
from fairsearch.runtime.compiling.lowering_records import numba_type
from fairsearch.runtime.compiling.target import ENTRY, ERROR_PATH, Kernel, functions, machine, parameters

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": True}


def compiled(kernel: Kernel, checked: bool) -> bytes:
    llvm.add_symbol(f"{ENTRY}_out_of_range", 1)  # numba links what it compiles, though nothing runs here.
    for function in functions(kernel):
        if function not in LOWERED:
            register_jitable(forceinline=True, **_OPTIONS)(function)
    kinds = [numba_type(kind, checked) for kind in parameters(kernel).values()]
    callback = numba.cfunc(numba.int64(*kinds), **_OPTIONS)(kernel)
    module = llvm.parse_assembly(callback.inspect_llvm())
    module.get_function(callback.native_name).name = ENTRY
    for function in module.functions:
        if function.name in ERROR_PATH:
            function.name = f"{ENTRY}_{function.name}"
        elif function.is_declaration and function.name.startswith(("numba", "NRT")):
            raise TypeError(f"{kernel.__name__} needs numba's {function.name}: a kernel must not allocate")
    return machine().emit_object(module)
