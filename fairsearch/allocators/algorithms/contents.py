"""All that a function's behaviour can depend on in this process: its code, and the data that it reaches."""

import dis
import gc
import hashlib
import importlib.util
import logging
import random
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PLAIN = (type(None), bool, int, float, complex, str, bytes)


@cache
def is_users(file: str | None) -> bool:
    """Whether code from this file is neither Python's, an installed library's, nor ours."""
    if (
        file is None
        or file.startswith("<frozen")
        or {"site-packages", "dist-packages"} & set(Path(file).parts)
    ):
        return False
    ours, pythons = Path(__file__).parents[2], sysconfig.get_path("stdlib")
    return not (Path(file).is_relative_to(ours) or Path(file).is_relative_to(pythons))


class Contents:
    """A walk from a function through what it refers to. It goes into a user's code, and not into libraries.

    `digest` sums up what was met. `outside` has the library's functions, classes and modules that the user's
    code names, as in `time.time` and `builtins.type`.
    """

    def __init__(self, function: object) -> None:
        self.outside: set[str] = set()
        digest, waiting = hashlib.sha256(), [function]
        met: dict[int, tuple[int, object]] = {}  # Holding each keeps its id from being used again.
        while waiting:
            thing = waiting.pop()
            if type(thing) in _PLAIN:
                digest.update(f"{hex(thing) if type(thing) is int else thing!a};".encode())
            elif id(thing) in met and not isinstance(thing, tuple | frozenset):
                digest.update(f"again {met[id(thing)][0]};".encode())
            else:
                if not isinstance(thing, tuple | frozenset):  # Equal ones may or may not be one object.
                    met[id(thing)] = len(met), thing
                parts = self._parts(thing)
                digest.update(f"{type(thing).__name__} of {len(parts)};".encode())
                waiting += parts
        self.digest = digest.hexdigest()

    def _parts(self, thing: Any) -> list[Any]:
        if type(thing) in (list, tuple):
            return list(thing)
        if type(thing) is dict:
            return list(chain.from_iterable(thing.items()))
        if type(thing) in (set, frozenset):
            return sorted(thing, key=repr)
        if isinstance(thing, CodeType):
            return [
                thing.co_code,
                thing.co_consts,
                thing.co_names,
                thing.co_varnames,
                thing.co_exceptiontable,
            ]
        if isinstance(thing, FunctionType):
            return self._of_function(thing)
        if isinstance(thing, ModuleType):
            file = getattr(thing, "__file__", None)
            return _attributes(thing) if is_users(file) else [self._named(thing.__name__), _source(file)]
        if isinstance(thing, type):
            own = not _is_installed(thing.__module__)
            return [thing.__bases__, *_attributes(thing)] if own else [self._named(thing.__module__, thing)]
        if isinstance(thing, logging.Logger) or thing is random.random.__self__:  # type: ignore[attr-defined]
            return []
        return self._of_object(thing)

    def _of_function(self, function: FunctionType) -> list[Any]:
        cells = [gc.get_referents(cell) for cell in function.__closure__ or ()]
        parts: list[Any] = [
            function.__code__,
            function.__defaults__,
            function.__kwdefaults__,
            vars(function),
            cells,
        ]
        if not is_users(function.__code__.co_filename):
            return [self._named(function.__module__, function), _source(function.__code__.co_filename), cells]
        steps = list(_instructions(function.__code__))
        attributes = sorted(
            {step.argval for step in steps if step.opname in ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR")}
        )
        for step in steps:
            if step.opname == "IMPORT_NAME":
                self._named(step.argval)
                parts.append(_source(_file_of(step.argval)))
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL"):
                if step.argval in function.__globals__:
                    parts += _used(function.__globals__[step.argval], attributes)
                else:
                    parts.append(self._named(f"builtins.{step.argval}"))
        return parts

    def _of_object(self, thing: Any) -> list[Any]:
        """What pickle would store, or else what the object holds."""
        try:
            reduced = thing.__reduce_ex__(4)
        except Exception:
            return gc.get_referents(thing)
        if isinstance(reduced, str):
            return [
                self._named(getattr(thing, "__module__", None) or "", thing),
                getattr(thing, "__dict__", None),
            ]
        return [*reduced[:3], *(list(entries or ()) for entries in reduced[3:5])]

    def _named(self, module: str, member: Any = None) -> str:
        name = module if member is None else f"{module}.{getattr(member, '__name__', '')}"
        self.outside.add(name)
        return name


def _used(value: Any, attributes: list[str]) -> list[Any]:
    """Of a user's module, only what a function names. The rest may be experiments that read the clock."""
    if not (isinstance(value, ModuleType) and is_users(getattr(value, "__file__", None))):
        return [value]
    named = [name for name in attributes if name in vars(value)]
    parts = (_used(vars(value)[name], [other for other in attributes if other != name]) for name in named)
    return list(chain.from_iterable(parts)) or [value]


def _attributes(holder: Any) -> list[Any]:
    """Without what Python itself keeps there, such as a module's loader."""
    own = {
        k: v
        for k, v in vars(holder).items()
        if not k.startswith(("__", "_abc_")) or isinstance(v, FunctionType)
    }
    return [own]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _file_of(module: str) -> str | None:
    """That of its outermost package, which is found without being run."""
    with suppress(ImportError, ValueError):
        return getattr(importlib.util.find_spec(module.partition(".")[0]), "origin", None)
    return None


def _is_installed(module: str) -> bool:
    file = _file_of(module)
    return file in ("built-in", "frozen") or (file is not None and not is_users(file))


def _source(file: str | None) -> bytes | None:
    with suppress(OSError):
        return Path(file).read_bytes() if file and file.endswith(".py") else None
    return None
