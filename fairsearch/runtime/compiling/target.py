"""What the compiler and the loader agree on: a kernel's parameters, its functions and the processor."""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, NamedTuple

Kernel = Callable[..., int]

ENTRY = "fairsearch_kernel"
VARIABLE = "variable"
# numba's wrapper calls these only to report an exception, and kernels raise none.
ERROR_PATH = (
    "numba_gil_ensure",
    "numba_gil_release",
    "numba_unpickle",
    "numba_runtime_build_excinfo_struct",
    "numba_do_raise",
    "NRT_Free",
)


class Layout(NamedTuple):
    """A record's class, and the kind of each of its fields."""

    record: type
    fields: tuple[tuple[str, "Kind"], ...]


Kind = str | Layout | None  # The type of an array's elements or VARIABLE; a record; or an integer.


def parameters(owner: Any) -> dict[str, Kind]:
    """The kind of each parameter of a kernel, or of each field of a record's class."""
    return {name: _kind(hint) for name, hint in owner.__annotations__.items() if name != "return"}


def _kind(hint: Any) -> Kind:
    if hasattr(hint, "__metadata__"):
        return hint.__metadata__[0]
    return None if hint is int else Layout(hint, tuple(parameters(hint).items()))


def functions(kernel: Kernel) -> list[FunctionType]:
    """The functions of the kernel's own module, and of the modules that it draws on."""
    found: list[Any] = [kernel]
    for function in found:
        for value in function.__globals__.values():
            ours = isinstance(value, FunctionType) and value.__module__.startswith("fairsearch.")
            if ours and value not in found:
                found.append(value)
    return found


@cache
def processor() -> tuple[str, str, str]:
    import llvmlite.binding as llvm

    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list the features of every processor.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def machine() -> Any:
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, cpu, features = processor()
    return llvm.Target.from_triple(triple).create_target_machine(cpu=cpu, features=features, opt=3, jit=True)
