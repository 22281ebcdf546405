"""The base of every result object."""

import reprlib
import weakref
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from enum import Enum
from fractions import Fraction
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, NoReturn, Self

from fairsearch.model import adapters
from fairsearch.model.digits import long_integers
from fairsearch.model.numbers import to_json

if TYPE_CHECKING:
    from fairsearch.model.allocation import Allocation
    from fairsearch.model.instance import Instance

Certificate = dict[str, Any]

_MOST_VALUES_KEPT = 50_000


class Kept:
    """Call it for the instance. A large one is neither kept alive nor pickled, lest results fill memory."""

    def __init__(self, instance: "Instance | None" = None) -> None:
        self._small = instance if instance and instance._tables.size <= _MOST_VALUES_KEPT else None
        self._any = None if instance is None else weakref.ref(instance)

    def __call__(self) -> "Instance | None":
        return self._any() if self._any else None

    def __reduce__(self) -> tuple[Any, ...]:
        return Kept, (self._small,)


class Given(NamedTuple):
    """Those arguments of a call that `print` and `show` need, and that its result has no field for."""

    instance: Kept = Kept()
    allocation: "Allocation | None" = None
    c: int | None = None
    pareto: bool = False
    campaign: str | None = None


@dataclass(frozen=True, kw_only=True)
class Result:
    """A result has no truth value, so that a time-out can never pass for "none"."""

    # No field, so it stays out of constructors, comparisons and `asdict`. A result built by hand has none.
    _given: ClassVar[Given] = Given()

    def __init_subclass__(cls) -> None:
        cls.__repr__ = _spelled_out  # type: ignore[method-assign, assignment]  # A dataclass keeps it.

    def __bool__(self) -> NoReturn:
        raise TypeError(f"a {type(self).__name__} has no truth value: test one of its fields, such as status")

    @long_integers()
    def __str__(self) -> str:
        return adapters.words(self)

    def _keeping(self, given: Given) -> Self:
        """The last step in making a result, since `dataclasses.replace` would lose what it adds."""
        object.__setattr__(self, "_given", given)
        return self

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints. A certificate is a file of its own, and is left out."""
        return _plain(self)

    def _repr_html_(self) -> str:
        return adapters.display(self)

    @long_integers()
    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        """A notebook stores the plain text as well, and a certificate would make that megabytes."""
        brief = reprlib.Repr()
        brief.maxlevel, brief.maxstring, brief.maxother = 2, 200, 200
        return {"text/plain": _spelled_out(self, brief.repr), "text/html": self._repr_html_()}


@long_integers()
def _spelled_out(result: Result, show: Callable[[Any], str] = repr) -> str:
    shown = (f"{f.name}={show(getattr(result, f.name))}" for f in fields(result) if f.repr)
    return f"{type(result).__name__}({', '.join(shown)})"


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {
            f.name: _plain(getattr(value, f.name))
            for f in fields(value)
            if f.repr and f.name != "certificate"
        }
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, dict) and Fraction in map(type, value.values()):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, Fraction):
        return to_json(value)
    return value.to_dict() if hasattr(value, "to_dict") else value
