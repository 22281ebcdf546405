"""Fair division with externalities: exact, certified answers about envy-freeness up to c items.

The names in `__init__.pyi` are the public API. Every submodule is private.
"""

import ast
import importlib
from typing import Any

from fairsearch.model import adapters

__version__ = "0.1.0"

with open(f"{__file__}i", encoding="utf-8") as _stub:
    _imports = [line for line in ast.parse(_stub.read()).body if isinstance(line, ast.ImportFrom)]
_HOMES = {alias.name: line.module for line in _imports for alias in line.names}

__all__ = sorted(_HOMES)


def _imported(module: str, name: str) -> Any:
    return getattr(importlib.import_module(f"{__name__}.{module}"), name)


adapters.display = lambda shown: _imported("display.markup", "display")(shown)
adapters.words = lambda result: _imported("display.sentences.results", "in_brief")(result)
adapters.to_frame = lambda instance: _imported("formats.tables.writing", "to_frame")(instance)
adapters.frame_values = lambda *given: _imported("formats.tables.frames", "frame_values")(*given)


def __getattr__(name: str) -> Any:
    """A name is imported on first use, so that a command pays only for what it needs."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from fairsearch.runtime.interrupts import imports_uninterrupted
    from fairsearch.runtime.public import guarded

    with imports_uninterrupted():
        found = _imported(_HOMES[name], name)
    return globals().setdefault(name, found if isinstance(found, type) else guarded(found))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
