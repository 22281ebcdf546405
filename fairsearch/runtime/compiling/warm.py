"""Compiling ahead of time."""

import importlib
from collections.abc import Iterator
from multiprocessing.pool import ThreadPool
from pathlib import Path

from fairsearch.runtime.compiling.native import Kernel, is_compiled, native
from fairsearch.runtime.workers import cores


def every_kernel() -> Iterator[Kernel]:
    """Each file whose name ends in `kernel.py` lists its own in `KERNELS`."""
    package = Path(__file__).parents[2]
    for path in sorted(package.rglob("*kernel.py")):
        module = ".".join([package.name, *path.relative_to(package).with_suffix("").parts])
        yield from importlib.import_module(module).KERNELS


def warm_up() -> None:
    """Compile every kernel that is not cached yet, so that no later time limit is spent on it.

    It takes no arguments, and returns nothing.

    >>> warm_up()
    """
    # Each thread only waits for a compiling process. Unlike an executor, this pool does not outwait Ctrl-C.
    with ThreadPool(cores()) as pool:
        pool.map(native, [kernel for kernel in every_kernel() if not is_compiled(kernel)], chunksize=1)
