"""Where the kernels' object code is kept, and how it gets there."""

import gc
import hashlib
import importlib.util
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path

from fairsearch.model.errors import InputError
from fairsearch.runtime.child import say_once
from fairsearch.runtime.compiling.target import Kernel, functions, parameters, processor
from fairsearch.runtime.files import user_cache, write_atomically
from fairsearch.runtime.fresh import python_calling

_HERE = Path(__file__).parent
_COMPILER = [_HERE / name for name in ("compiler.py", "lowering.py", "lowering_records.py", "target.py")]
_DIGEST_BYTES = 32


def object_code(kernel: Kernel, checked: bool) -> bytes:
    """The compiling process outlives this one, so a run that ends early still fills the cache."""
    name = _file_name(kernel, checked)
    folder, code = _look_up(name)
    if code is not None:
        return code
    say_once(f"compiling the kernel {kernel.__name__}{'; later runs reuse it' * (folder is not None)}")
    path = None if folder is None else str(folder / name)
    command = python_calling(_compile, kernel.__module__, kernel.__name__, checked, path)
    pipe = subprocess.PIPE
    process = subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, start_new_session=True
    )
    sealed, errors = process.communicate()
    if (code := _unsealed(sealed)) is None:
        cause = errors.decode(errors="replace").strip() or "the compiler's process died"
        raise RuntimeError(f"the kernel {kernel.__name__} could not be compiled:\n{cause}")
    if path is not None and _read(Path(path)) is None:
        say_once(f"a kernel could not be stored in {folder}, so the next run compiles it again")
    return code


def cached(kernel: Kernel, checked: bool) -> bytes | None:
    return _look_up(_file_name(kernel, checked))[1]


@cache
def _file_name(kernel: Kernel, checked: bool) -> str:
    """It changes with all that the code depends on: sources, constants, the compiler and the processor."""
    import llvmlite.binding as llvm

    used = functions(kernel)
    named = (entry for function in used for entry in function.__globals__.items())
    constants = sorted({(name, repr(value)) for name, value in named if isinstance(value, int | float)})
    versions = sys.version_info[:2], llvm.llvm_version_info, _version("llvmlite"), _version("numba")
    digest = hashlib.sha256(repr((checked, parameters(kernel), constants, versions, processor())).encode())
    for source in [*_COMPILER, *dict.fromkeys(Path(function.__code__.co_filename) for function in used)]:
        digest.update(source.read_bytes())
    return f"{kernel.__name__}-{digest.hexdigest()[:20]}.bin"


def _version(package: str) -> bytes | str:
    """Both importing numba and asking `importlib.metadata` take longer than loading a kernel does."""
    spec = importlib.util.find_spec(package)
    with suppress(OSError):
        if spec is not None and spec.origin is not None:
            return Path(spec.origin).with_name("_version.py").read_bytes()
    return importlib.import_module(package).__version__


def _look_up(name: str) -> tuple[Path | None, bytes | None]:
    """The first folder that has the file or could take it, and the code if it has."""
    chosen = os.environ.get("FAIRSEARCH_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    usual = [Path(chosen).absolute()] if chosen else [_HERE / "__pycache__", user_cache().absolute()]
    for folder in _folders(usual):
        if (code := _read(folder / name)) is not None or _writable(folder):
            if folder not in usual:
                say_once(f"cannot write to {usual[-1]}, so compiled kernels are kept in {folder}")
            return folder, code
    say_once(
        f"cannot write to {usual[-1]} or any other cache, so each run compiles: set FAIRSEARCH_CACHE_DIR"
    )
    return None, None


def _folders(usual: list[Path]) -> Iterator[Path]:
    yield from dict.fromkeys([*usual, _HERE / "__pycache__", user_cache().absolute()])
    import tempfile

    with suppress(OSError):
        folder = Path(tempfile.gettempdir(), f"fairsearch-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
        if status.st_uid == os.getuid() and not status.st_mode & 0o077:  # What lies there will be run.
            yield folder


def _writable(folder: Path) -> bool:
    """Only trying tells: permissions say nothing of quotas or full disks."""
    import tempfile

    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder) as trial:
            trial.write(bytes(2**16))
        return True
    return False


def _read(path: Path) -> bytes | None:
    with suppress(OSError):
        return _unsealed(path.read_bytes())
    return None


def _sealed(code: bytes) -> bytes:
    return hashlib.sha256(code).digest() + code


def _unsealed(content: bytes) -> bytes | None:
    return content[_DIGEST_BYTES:] if _sealed(content[_DIGEST_BYTES:]) == content else None


def _compile(module: str, name: str, checked: bool, path: str | None) -> None:
    """The compiling process. Of several that want one kernel, one compiles it and the others wait."""
    import fcntl

    gc.disable()  # numba makes millions of objects, and this process soon ends.
    # numba takes its settings from the environment, and from a file in the current folder.
    for variable in [variable for variable in os.environ if variable.startswith("NUMBA_")]:
        del os.environ[variable]
    os.chdir(_HERE)
    with ExitStack() as held:
        if path is not None:
            with suppress(OSError):  # Some network file systems have no locks.
                lock = Path(path).with_suffix(".lock")
                fcntl.flock(held.enter_context(lock.open("w")), fcntl.LOCK_EX)
                held.callback(lock.unlink, missing_ok=True)
        if path is None or (code := _read(Path(path))) is None:
            from fairsearch.runtime.compiling.compiler import compiled

            kernel = getattr(importlib.import_module(module), name)
            current = _file_name(kernel, checked)  # An edit or an upgrade may have come in between.
            code = compiled(kernel, checked)
            if path is not None:
                with suppress(InputError):
                    write_atomically(Path(path).with_name(current), _sealed(code))
    sys.stdout.buffer.write(_sealed(code))
    gc.freeze()  # Spares the collection at exit.
