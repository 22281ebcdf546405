"""From a kernel to object code. Only the process that `cache.py` starts for it imports this."""

from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import register_jitable

from fairsearch.runtime.compiling.lowering import LOWERED
from fairsearch.runtime.compiling.lowering_records import numba_type
from fairsearch.runtime.compiling.target import ENTRY, ERROR_PATH, Kernel, functions, machine, parameters


def compiled(kernel: Kernel, checked: bool) -> bytes:
    llvm.add_symbol(f"{ENTRY}_out_of_range", 1)  # numba links what it compiles, though nothing runs here.
    # Fast arithmetic reorders and fuses floats as suits the processor. A kernel's module can forbid that.
    fast = not kernel.__globals__.get("STRICT_FLOATS")
    options: dict[str, Any] = {"error_model": "numpy", "fastmath": fast}
    for function in functions(kernel):
        if function not in LOWERED:
            register_jitable(forceinline=True, **options)(function)
    kinds = [numba_type(kind, checked) for kind in parameters(kernel).values()]
    callback = numba.cfunc(numba.int64(*kinds), **options)(kernel)
    module = llvm.parse_assembly(callback.inspect_llvm())
    module.get_function(callback.native_name).name = ENTRY
    for function in module.functions:
        if function.name in ERROR_PATH:
            function.name = f"{ENTRY}_{function.name}"
        elif function.is_declaration and function.name.startswith(("numba", "NRT")):
            raise TypeError(f"{kernel.__name__} needs numba's {function.name}: a kernel must not allocate")
    return machine().emit_object(module)
