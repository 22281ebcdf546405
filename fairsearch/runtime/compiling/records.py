"""What a kernel can be given: whole numbers, flat arrays, and records of those."""

from typing import Annotated, Any, ClassVar, dataclass_transform

import numpy as np

from fairsearch.runtime.compiling import bounds
from fairsearch.runtime.compiling.simd import BYTES
from fairsearch.runtime.compiling.target import VARIABLE, Kind, Layout, parameters

Bytes = Annotated[Any, "int8"]
Shorts = Annotated[Any, "int16"]
Ints = Annotated[Any, "int32"]
Longs = Annotated[Any, "int64"]
Floats = Annotated[Any, "float32"]
Variable = Annotated[int, VARIABLE]  # A record's field that kernels may assign to.


@dataclass_transform(kw_only_default=True)
class Record:
    """Named fields that Python and kernels share. A subclass declares them as a dataclass does.

    A field is an `int`, a `Variable`, an array or another record. Python may assign to any of them between
    calls. A kernel may assign only to a `Variable`, and to the elements of arrays.
    """

    _fields: ClassVar[dict[str, tuple[int, Kind]]]  # Each field's place and kind.
    _defaults: ClassVar[dict[str, Any]]

    def __init__(self, **fields: Any) -> None:
        given = self._defaults | fields
        if given.keys() != self._fields.keys():
            raise misnamed(type(self), list(self._fields), given)
        # Kernels see one word for each field. `_held` keeps alive what the addresses among them point at.
        vars(self).update(_words=np.zeros(len(given), np.int64), _held={})
        for name, value in given.items():
            setattr(self, name, value)

    def __init_subclass__(cls) -> None:
        cls._fields = {name: (place, kind) for place, (name, kind) in enumerate(parameters(cls).items())}
        cls._defaults = {name: vars(cls)[name] for name in cls._fields if name in vars(cls)}
        for name in cls._defaults:  # A class attribute would hide the field's word.
            delattr(cls, name)

    def __setattr__(self, name: str, value: Any) -> None:
        place, kind = self._field(name)
        self._words[place] = word = converted(type(self), name, kind, value)
        if kind not in (None, VARIABLE):
            vars(self)[name], self._held[name] = value, word

    def __getattr__(self, name: str) -> Any:
        """Only numbers are missing from the object's own attributes."""
        place, _ = self._field(name)
        return int(self._words[place])

    def _field(self, name: str) -> tuple[int, Kind]:
        if name not in self._fields:
            raise AttributeError(f"{type(self).__name__} has no field `{name}`")
        return self._fields[name]


def aligned(length: int, dtype: Any) -> Any:
    """Zeros that start on a vector's boundary, with room for a vector to run past their end."""
    raw = np.zeros(length * np.dtype(dtype).itemsize + 2 * BYTES, np.int8)
    return raw[-raw.ctypes.data % BYTES :][: len(raw) - 2 * BYTES].view(dtype)


def converted(owner: Any, name: str, kind: Kind, value: Any) -> int:
    """The word that stands for the value. Under bounds checks, it must be kept for as long as it is used."""
    if kind in (None, VARIABLE):
        if isinstance(value, int | np.integer | np.bool_) and -(2**63) <= int(value) < 2**63:
            return int(value)
        raise TypeError(f"{owner.__name__}: `{name}` must be an integer of 64 bits")
    if isinstance(kind, Layout):
        if type(value) is not kind.record:
            raise TypeError(f"{owner.__name__}: `{name}` must be a {kind.record.__name__}")
        return vars(value)["_words"].ctypes.data
    if not (isinstance(value, np.ndarray) and value.dtype == kind and value.flags.c_contiguous):
        raise TypeError(f"{owner.__name__}: `{name}` must be a contiguous array of {kind}")
    return bounds.extent(owner, name, value) if bounds.checking() else value.ctypes.data


def misnamed(owner: Any, wanted: list[str], named: dict[str, Any]) -> TypeError:
    faults = [f"has no parameter `{name}`" for name in named if name not in parameters(owner)]
    faults += [f"needs `{name}`" for name in wanted if name not in named]
    return TypeError(f"{owner.__name__} {' and '.join(faults)}")
