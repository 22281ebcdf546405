"""What every public function does around its own work."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

from fairsearch.model.digits import long_integers
from fairsearch.runtime.interrupts import imports_uninterrupted
from fairsearch.runtime.paths import OUTPUTS, require_apart


def guarded(function: Callable[..., Any]) -> Callable[..., Any]:
    """The function with its outputs checked first, long integers allowed, and no Ctrl-C lost in an import."""
    names = list(inspect.signature(function).parameters)

    @wraps(function)
    def call(*positional: Any, **named: Any) -> Any:
        with imports_uninterrupted(), long_integers():
            arguments = dict(zip(names, positional)) | named
            outputs = {name: arguments.pop(name) for name in OUTPUTS if name in arguments}
            require_apart(outputs, arguments)
            return function(*positional, **named)

    call.__module__ = "fairsearch"  # Where pickle finds it.
    return call
