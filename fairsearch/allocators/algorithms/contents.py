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
from enum import EnumType
from functools import cache
from itertools import chain
from numbers import Number
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

# In `outside`, for code such as `v is best`, and for code that asks a class for its subclasses.
IS_TEST, SUBCLASSES = "is, perhaps between numbers", "__subclasses__"
CATCHES = "try or with"  # Likewise, for code that may catch an exception.

_ATTRIBUTE_STEPS = ("LOAD_ATTR", "LOAD_METHOD", "STORE_ATTR", "IMPORT_FROM")
_PLAIN = (type(None), bool, int, float, complex, str, bytes)


class _Unloaded(NamedTuple):
    """A built-in, or a library that a function imports when it runs."""

    name: str


@cache
def is_users(file: str | None) -> bool:
    """Whether code from this file is neither Python's, an installed library's, nor ours."""
    if (
        file is None
        or file.startswith(("<frozen", "frozen", "built-in"))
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
            file = file_of(thing)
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
        file = function.__code__.co_filename
        generated = file == "<string>" and function.__name__.startswith("__")  # As by `dataclass`.
        if generated:
            return parts
        if not is_users(file):
            return [self._named(function.__module__, function), _source(file), cells]
        steps = [step for step in _instructions(function.__code__) if step.opname != "EXTENDED_ARG"]
        attributes = sorted({step.argval for step in steps if step.opname in _ATTRIBUTE_STEPS})
        self.outside.update({SUBCLASSES}.intersection(attributes))
        by_name = any(step.argval == "getattr" for step in steps)
        for place, step in enumerate(steps):
            if step.opname == "IMPORT_NAME":
                level, names = (earlier.argval for earlier in steps[place - 2 : place])
                parts += self._used(_imported(function, step.argval, names, level), attributes, by_name)
            elif step.opname in ("LOAD_GLOBAL", "LOAD_NAME", "STORE_GLOBAL"):
                unbound = _Unloaded(f"builtins.{step.argval}")
                whole = by_name or steps[place + 1].opname not in _ATTRIBUTE_STEPS
                parts += self._used(function.__globals__.get(step.argval, unbound), attributes, whole)
            elif step.opname == "IS_OP" and _may_be_a_value(function, steps[:place]):
                self.outside.add(IS_TEST)
            elif step.opname == "PUSH_EXC_INFO":
                self.outside.add(CATCHES)
        return parts

    def _used(self, value: Any, attributes: list[str], whole: bool = False) -> list[Any]:
        """Of a user's module, only what a function names. The rest may be experiments that read the clock.

        A module that is handed on, as to `getattr`, is needed `whole`.
        """
        if isinstance(value, ModuleType) and is_users(file_of(value)) and not whole:
            named = [name for name in attributes if name in vars(value)]
            parts = (
                self._used(vars(value)[name], [other for other in attributes if other != name])
                for name in named
            )
            return list(chain.from_iterable(parts)) or [value]
        name = (
            value.name
            if isinstance(value, _Unloaded)
            else value.__name__
            if isinstance(value, ModuleType)
            else None
        )
        if name in ("os", "importlib", "operator"):
            self.outside.update(f"{name}.{attribute}" for attribute in attributes)
        return [self._named(value.name) if isinstance(value, _Unloaded) else value]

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


def _may_be_a_value(function: FunctionType, steps: list[dis.Instruction]) -> bool:
    """What these steps end with. None, an enum's member and a global marker are known to be none."""
    *before, last = steps
    if last.opname == "LOAD_CONST":
        return type(last.argval) is int
    if last.opname == "LOAD_ATTR" and before[-1].opname == "LOAD_GLOBAL":
        return not isinstance(function.__globals__.get(before[-1].argval), EnumType)
    return last.opname != "LOAD_GLOBAL" or isinstance(function.__globals__.get(last.argval), Number)


def _imported(function: FunctionType, module: str, names: Any, level: Any) -> Any:
    """What an import within a function gives, if that is the user's own code."""
    if level or is_users(_located(module)):
        with suppress(Exception):
            return __import__(module, function.__globals__, None, names, level)
    return _Unloaded(module)


def file_of(module: Any) -> str | None:
    """Or its folder, for a package that has no file."""
    return getattr(module, "__file__", None) or next(iter(getattr(module, "__path__", ())), None)


def _attributes(holder: Any) -> list[Any]:
    """Without what Python itself keeps there, such as a module's loader."""
    own = {
        k: v
        for k, v in vars(holder).items()
        if not k.startswith(("__", "_abc_")) or callable(v) or type(v) is classmethod or k == "__match_args__"
    }
    return [own]


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


def _located(module: str) -> str | None:
    """That of its outermost package, which is found without being run."""
    with suppress(ImportError, ValueError):
        if spec := importlib.util.find_spec(module.partition(".")[0]):
            return spec.origin or next(iter(spec.submodule_search_locations or ()), None)
    return None


def _is_installed(module: str) -> bool:
    file = _located(module)
    return file is not None and not is_users(file)


def _source(file: str | None) -> bytes | None:
    with suppress(OSError):
        return Path(file).read_bytes() if file and file.endswith(".py") else None
    return None
