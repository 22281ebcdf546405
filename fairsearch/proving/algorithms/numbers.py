"""Numbers that are linear forms in the unknown values. Comparing two of them is a fork in a function's path.

Whatever a form cannot follow exactly is reported to the `Follower`, and not only raised: the function's own
`except` may swallow the exception.
"""

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import Enum, auto
from fractions import Fraction
from typing import Any, NoReturn, Protocol
from unittest.mock import patch

from fairsearch.model.numbers import Exact
from fairsearch.proving.algorithms.printing import is_printing

CONSTANT = -1  # In the place of an unknown's number.
SPELLING = "<unknown"  # How the text of one starts.

Form = dict[int, Exact]  # The coefficient of each unknown, none of them 0.
Inequality = tuple[tuple[int, Exact], ...]  # A form's sorted items. It says that the form is at most 0.

_FLOATS = "it calculates with floats"
_QUOTIENTS = "it calculates with the result of /, which may be a float; multiply by a Fraction instead"


class Follower(Protocol):
    spellings: int  # How often a value has been turned into text.
    keeps_text: bool  # Whether that was ever outside a call of `print`.
    divides: bool  # Whether a quotient has been taken as exact.

    def holds(self, inequality: Inequality) -> bool: ...

    def lose(self, reason: str) -> NoReturn: ...


class Kind(Enum):
    """What Python would have in the form's place, if the values were whole."""

    WHOLE = auto()
    FRACTION = auto()
    QUOTIENT = auto()  # A float, rounded once. It compares with its like and with whole numbers as if exact.


def _refusing(reason: str) -> Callable[..., NoReturn]:
    def refuse(self: Any, *_: Any) -> NoReturn:
        follower: Follower = self._follower
        follower.lose(reason)

    return refuse


class Unknown:
    __slots__ = ("_follower", "_form", "_kind")

    def __init__(self, follower: Follower, form: Form, kind: Kind = Kind.WHOLE) -> None:
        self._follower, self._form, self._kind = follower, form, kind

    def _operand(self, other: Any) -> tuple[Form, Kind]:
        kind = type(other)
        if kind is Unknown:
            return other._form, other._kind
        if kind in (int, bool, Fraction):
            return {CONSTANT: other} if other else {}, Kind.FRACTION if kind is Fraction else Kind.WHOLE
        self._follower.lose(_FLOATS if isinstance(other, float) else f"it calculates with a {kind.__name__}")

    def _made(self, form: Form, kinds: tuple[Kind, Kind]) -> Any:
        if Kind.QUOTIENT in kinds:
            self._follower.lose(_QUOTIENTS)
        kind = Kind.FRACTION if Kind.FRACTION in kinds else Kind.WHOLE
        if form.keys() - {CONSTANT}:
            return Unknown(self._follower, form, kind)
        return (Fraction if kind is Kind.FRACTION else int)(form.get(CONSTANT, 0))

    def __add__(self, other: Any) -> Any:
        if type(other) is int and not other:  # As at the start of every `sum`.
            return self
        form, kind = self._operand(other)
        return self._made(_sum(self._form, form, 1), (self._kind, kind))

    def __sub__(self, other: Any) -> Any:
        form, kind = self._operand(other)
        return self._made(_sum(self._form, form, -1), (self._kind, kind))

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __mul__(self, other: Any) -> Any:
        if type(other) is Unknown:
            self._follower.lose("it multiplies two values")
        _, kind = self._operand(other)
        return self._made(_sum({}, self._form, other) if other else {}, (self._kind, kind))

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if type(other) is Unknown:
            self._follower.lose("it divides by a value")
        exact = Kind.FRACTION in (self._kind, self._operand(other)[1])
        quotient = self * (1 / Fraction(other))
        self._follower.divides |= not exact
        return quotient if exact else Unknown(self._follower, quotient._form, Kind.QUOTIENT)

    def __neg__(self) -> "Unknown":
        return Unknown(self._follower, _sum({}, self._form, -1), self._kind)

    def __abs__(self) -> "Unknown":
        return self if self >= 0 else -self

    def _at_most(self, other: Any, sign: int) -> bool:
        """Whether sign * self <= sign * other."""
        if type(other) is float and not math.isnan(other):  # Python compares with a float exactly.
            if math.isinf(other):
                return sign * other > 0
            other = int(other) if other.is_integer() else Fraction(other)
        form, kind = self._operand(other)
        if kind is not self._kind and {kind, self._kind} == {Kind.QUOTIENT, Kind.FRACTION}:
            self._follower.lose(_QUOTIENTS)
        excess = _sum(self._form, form, -1) if sign > 0 else _sum(form, self._form, -1)
        if len(excess) <= (CONSTANT in excess):
            return excess.get(CONSTANT, 0) <= 0
        return self._follower.holds(tuple(sorted(excess.items())))

    def __le__(self, other: Any) -> bool:
        return self._at_most(other, 1)

    def __ge__(self, other: Any) -> bool:
        return self._at_most(other, -1)

    def __gt__(self, other: Any) -> bool:
        return not self._at_most(other, 1)

    def __lt__(self, other: Any) -> bool:
        return not self._at_most(other, -1)

    def __eq__(self, other: object) -> bool:
        if other is None or type(other) in (str, list, tuple):
            return False
        return self._at_most(other, 1) and self._at_most(other, -1)

    def __bool__(self) -> bool:
        return self != 0

    def _same(self, *_: Any) -> "Unknown":
        return self

    __pos__ = __copy__ = __deepcopy__ = _same

    def _spelled(self, style: str = "") -> str:
        """To print a value does no harm. The follower sees to it that the text goes nowhere else."""
        try:
            format(Fraction(1, 2), style)
        except (TypeError, ValueError):
            self._follower.lose(f"it uses the format :{style}, which fails for a Fraction")
        self._follower.spellings += 1
        self._follower.keeps_text |= not is_printing(sys._getframe(1))
        return f"{SPELLING} {sorted(self._form.items())}>"

    __repr__ = __str__ = __format__ = _spelled

    @property  # type: ignore[misc]
    def __class__(self) -> type:
        """`isinstance` asks for it. A Fraction's operators do so only to hand the operation over to us."""
        frame: Any = sys._getframe(1)
        while frame.f_globals.get("__name__") == "abc":
            frame = frame.f_back
        if frame.f_globals.get("__name__") != "fractions":
            self._follower.lose("it asks for the type of a value")
        return Unknown

    def __getattr__(self, name: str) -> NoReturn:
        self._follower.lose(
            "it uses numpy" if name.startswith("__array") else f"it asks a value for its {name}"
        )

    __float__ = __complex__ = _refusing(_FLOATS)
    __hash__ = _refusing("it puts a value in a set, or uses it as a key")
    __reduce_ex__ = _refusing("it pickles a value")
    __pow__ = __rpow__ = _refusing("it takes a power")
    __rtruediv__ = _refusing("it divides by a value")
    __int__ = __index__ = __round__ = __trunc__ = __floor__ = __ceil__ = _refusing("it rounds a value")
    __floordiv__ = __rfloordiv__ = __mod__ = __rmod__ = __divmod__ = __rdivmod__ = _refusing(
        "it uses // or %"
    )
    __and__ = __rand__ = __or__ = __ror__ = __xor__ = __rxor__ = __invert__ = _refusing(
        "it uses a value's bits"
    )
    __lshift__ = __rlshift__ = __rshift__ = __rrshift__ = __and__


@contextmanager
def fractions_of_unknowns() -> Iterator[None]:
    """Lets `Fraction(v)` and `Fraction(v, n)` be unknowns too. It changes the whole process."""
    usual: Any = Fraction.__new__

    def new(cls: type, numerator: Any = 0, denominator: Any = None, **private: Any) -> Any:
        if type(numerator) is Unknown or type(denominator) is Unknown:
            return numerator * usual(Fraction, 1) / (1 if denominator is None else denominator)
        return usual(cls, numerator, denominator, **private)

    with patch.object(Fraction, "__new__", staticmethod(new)):
        yield


def _sum(first: Form, second: Form, factor: Exact) -> Form:
    total = first.copy()
    for unknown, coefficient in second.items():
        if added := total.get(unknown, 0) + factor * coefficient:
            total[unknown] = added
        else:
            del total[unknown]
    return total
