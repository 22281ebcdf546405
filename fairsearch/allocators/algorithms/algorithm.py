"""Finds the function that an argument names, and takes it to other processes."""

import hashlib
import importlib
import inspect
import os
import pickle
import sys
import types
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from fairsearch.allocators.algorithms.contents import Contents, file_of, is_users
from fairsearch.allocators.algorithms.running import Run, in_words, run, seeded, values_of
from fairsearch.model.errors import InputError, brief
from fairsearch.model.instance import Instance

Function = Callable[..., Any]


@dataclass(frozen=True)
class Origin:
    """A file with its text as it was first read, or else a module; and the function's name there."""

    place: str  # As the user gave it.
    attribute: str
    folder: str  # Its imports are looked for here first.
    text: bytes | None = None
    _modules: dict[str, Any] = field(default_factory=dict, init=False)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Its modules are known only in here, so that no other folder's, nor a later version, meets them."""
        before = set(sys.modules)
        sys.path.insert(0, self.folder)
        sys.modules.update(self._modules)
        try:
            yield
        finally:
            sys.path.remove(self.folder)
            own = [name for name in list(sys.modules) if name not in before and self._is_own(name)]
            self._modules.update({name: sys.modules.pop(name) for name in own})

    def _is_own(self, name: str) -> bool:
        file = file_of(sys.modules[name])
        return is_users(file) and Path(file or "").is_relative_to(self.folder)

    def load(self) -> Function:
        """This runs the file. What it prints goes to standard error, so that it stays out of a result."""
        importlib.invalidate_caches()
        try:
            with self.importing(), redirect_stdout(sys.stderr):
                found = importlib.import_module(self.place) if self.text is None else self._module(self.text)
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.place}: loading it {in_words(error)}") from None
        for name in self.attribute.split("."):
            if not hasattr(found, name):
                known = [key for key, value in vars(found).items() if inspect.isfunction(value)]
                raise InputError(
                    f"{self.place} has no {name}; its functions are {', '.join(known) or 'none'}"
                )
            found = getattr(found, name)
        if not callable(found):
            raise InputError(f"{self.place}: {self.attribute} is no function")
        return found

    def _module(self, text: bytes) -> Any:
        """Under a name of its own, so that a file such as random.py hides no module."""
        path = os.path.join(self.folder, os.path.basename(self.place))
        module = types.ModuleType(f"algorithm_{hashlib.sha256(text).hexdigest()[:12]}")
        module.__file__, sys.modules[module.__name__] = path, module
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
        return module


@dataclass(frozen=True, eq=False)
class Algorithm:
    """`name` is what results call it. One that is `ours` is known to depend on the values alone."""

    name: str
    function: Function
    origin: Origin | None = None
    ours: bool = False

    @cached_property
    def takes_weights(self) -> bool:
        return (signature := _signature(self.function)) is not None and "weights" in signature.parameters

    @cached_property
    def version(self) -> str:
        """It changes with the function's code, and with all that the code refers to."""
        with self.importing(), redirect_stdout(sys.stderr):
            return Contents(self.function).digest[:16]

    def importing(self) -> AbstractContextManager[None]:
        """Call the function within this, as it may import when it runs."""
        return self.origin.importing() if self.origin else nullcontext()

    def run_on(self, instance: Instance, seed: int) -> Run:
        """The generators of `random` and of numpy start from the seed."""
        weights = (instance.weights or [1] * len(instance.agents)) if self.takes_weights else None
        with self.importing(), seeded(seed):
            return run(self.function, values_of(instance), weights)

    @property
    def long_name(self) -> str:
        """FILE:NAME, for where the name alone is taken."""
        code = getattr(self.function, "__code__", None)
        place = self.origin.place if self.origin else Path(code.co_filename).name if code else "function"
        return f"{place}:{self.name}"

    def __reduce__(self) -> tuple[Any, ...]:
        stored = replace(self.origin) if self.origin else _by_value(self.name, self.function)
        return _restored, (self.name, stored, self.ours)


def _restored(name: str, stored: Origin | bytes, ours: bool) -> Algorithm:
    if isinstance(stored, Origin):
        return Algorithm(name, stored.load(), stored)
    return Algorithm(name, pickle.loads(stored), ours=ours)


def _by_value(name: str, function: Function) -> bytes:
    """Another process may be unable to import a lambda, a notebook's cell or a user's module."""
    import cloudpickle

    module = sys.modules.get(getattr(function, "__module__", ""))
    own = module is not None and is_users(file_of(module))
    listed = own and module and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
    try:
        if listed:
            cloudpickle.register_pickle_by_value(module)
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"{name} cannot be sent to a worker process ({error}): put it in a file, and give FILE.py:NAME"
        ) from None
    finally:
        if listed:
            cloudpickle.unregister_pickle_by_value(module)


def names_algorithm(given: object) -> bool:
    """Whether it is a user's function, or is meant to name one."""
    return callable(given) or (isinstance(given, str) and (":" in given or given.endswith(".py")))


def read_algorithm(given: Any, name: str | None = None) -> Algorithm:
    """From a function, `FILE.py:NAME` or `package.module:NAME`."""
    origin = None if callable(given) else _origin(given)
    function = origin.load() if origin else given
    inner = getattr(function, "func", function)  # That of a partial.
    own_name = origin.attribute if origin else getattr(inner, "__name__", type(inner).__name__)
    algorithm = Algorithm(name or own_name, function, origin)
    try:
        if signature := _signature(function):
            signature.bind([], **({"weights": []} if algorithm.takes_weights else {}))
    except TypeError as error:
        raise InputError(f"{algorithm.name} must take V, and perhaps weights: {error}") from None
    return algorithm


def _origin(given: str) -> Origin:
    place, _, attribute = given.strip().rpartition(":")
    if not place or not all(name.isidentifier() for name in attribute.split(".")):
        raise InputError(f"an algorithm is named as FILE.py:NAME or package.module:NAME, not {brief(given)}")
    if all(name.isidentifier() for name in place.split(".")) and not place.endswith((".py", ".ipynb")):
        return Origin(place, attribute, os.getcwd())
    if place.endswith(".ipynb"):
        raise InputError(f"{place}: in a notebook, give the function itself, as in compare(..., methods=[f])")
    try:
        path = Path(place).expanduser().absolute()
        return Origin(place, attribute, str(path.parent), path.read_bytes())
    except OSError as error:
        raise InputError(f"{place}: cannot read: {error.strerror}") from None


def _signature(function: Function) -> inspect.Signature | None:
    try:
        return inspect.signature(function)
    except ValueError:  # Some compiled functions have none.
        return None
