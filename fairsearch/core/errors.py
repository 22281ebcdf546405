"""What fairsearch raises and warns about."""

import importlib
import warnings
from types import ModuleType


class InputError(ValueError):
    """Bad input or usage. The message is one line that names the place and the cause."""


class InputWarning(UserWarning):
    """Part of the input was left out, or read under a stated assumption."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)


def brief(value: object) -> str:
    """A value as an error message quotes it: on one line, and short."""
    if isinstance(value, int) and value.bit_length() > 128:
        return "a very large integer"
    if isinstance(value, list | tuple | dict):
        return "an object" if isinstance(value, dict) else "a list"
    text = repr(value) if isinstance(value, str) else " ".join(str(value).split())
    return text if len(text) <= 60 else text[:57] + "..."


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """Import an optional dependency, or say what to install."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise InputError(
            f"{feature} needs the '{extra}' extra: run pip install '.[{extra}]' in the fairsearch folder"
        ) from None
