"""What fairsearch raises and warns about."""

import importlib
import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import ModuleType
from typing import Any

# The name to give pip, where it is not the module's.
_PACKAGES = {"z3": "z3-solver", "distributed": "'dask[distributed]'"}


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause.

    >>> import fairsearch
    >>> fairsearch.load([[1, "two"]])
    Traceback (most recent call last):
    fairsearch.model.errors.InputError: values[0][1]: 'two' is not a number
    """


class MissingExtra(InputError):
    """An optional dependency is not installed."""


class Unwritten(InputError):
    """An output could not be written. The work went on, and `result` is what it reached."""

    result: Any = None


class LoadTimeout(TimeoutError):
    """The time limit came before the instance was loaded."""


class InputWarning(UserWarning):
    """Part of the input was left out, or read under a stated assumption.

    To have each one raised instead:

    >>> warnings.simplefilter("error", InputWarning)  # doctest: +SKIP
    """


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def cause(error: BaseException) -> str:
    """An error in one line. That of a worker ends with its traceback, whose last line says the most."""
    while isinstance(error, ImportError) and error.__cause__:  # numpy wraps the cause in a page of advice.
        error = error.__cause__
    lines = [line for line in str(error).splitlines() if line.strip()]
    if lines and isinstance(error, InputError | RuntimeError):
        return lines[-1].strip()[:300]
    return f"{type(error).__name__}: {' '.join(' '.join(lines).split())}"[:300].removesuffix(": ")


@contextmanager
def optional(step: str) -> Iterator[None]:
    """A step that an answer can do without: its failure costs a warning."""
    try:
        yield
    except Exception as error:
        warn(f"{step} failed, which does not affect the answer: {cause(error)}")


def inform(message: str) -> None:
    """Say how input was read. The command prints these lines on standard error."""
    logging.getLogger("fairsearch").info(message)


def some(names: Sequence[str], noun: str) -> str:
    """How many there are, and the first few."""
    shown = ", ".join([*map(brief, names[:3]), *["..."] * (len(names) > 3)])
    return f"{len(names):,} {noun}{'s' * (len(names) != 1)}{f' ({shown})' * bool(names)}"


def brief(value: object) -> str:
    """A value as an error message quotes it: on one line, and short."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a very large integer"
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    if hasattr(value, "_given"):  # A result, whose words would garble the message.
        return f"a result ({type(value).__name__})"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        root = module.partition(".")[0]
        if not isinstance(error, ModuleNotFoundError):
            raise MissingExtra(f"{feature} needs {root}, which cannot be loaded: {cause(error)}") from None
        raise MissingExtra(
            f"{feature} needs a package from the '{extra}' extra: run pip install {_PACKAGES.get(root, root)}"
        ) from None
