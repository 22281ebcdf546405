"""Reading and writing exact numbers."""

import re
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real

from fairsearch.model.errors import InputError, brief
from fairsearch.model.limits import MAX_DIGITS

Exact = int | Fraction

_TOO_LARGE = 10**MAX_DIGITS
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_RATIO = re.compile(r"([+-]?\d+) *\/ *(\d+)", re.ASCII)


def exact(value: object) -> Exact:
    """The number a value denotes. A float is the decimal it prints as.

    >>> exact(0.1), exact("2/6"), exact("1e3")
    (Fraction(1, 10), Fraction(1, 3), 1000)
    """
    if isinstance(value, bool):
        raise InputError(f"{str(value).lower()} is not a number")
    if isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, str | Real | Decimal):
        number = _parse(str(value).strip())
    else:
        raise InputError(f"expected a number, found {'null' if value is None else brief(value)}")
    if max(abs(number.numerator), number.denominator) >= _TOO_LARGE:
        raise _too_long()
    return number.numerator if number.denominator == 1 else number


def _too_long() -> InputError:
    return InputError(f"the number is past the limit of {MAX_DIGITS:,} digits")


def _parse(text: str) -> Fraction:
    if len(text) > 2 * MAX_DIGITS + 2:
        raise _too_long()
    if ratio := _RATIO.fullmatch(text):
        if max(map(len, ratio.groups())) > MAX_DIGITS + 1:
            raise _too_long()
        if int(ratio[2]) == 0:
            raise InputError(f"{brief(text)} divides by zero")
        return Fraction(int(ratio[1]), int(ratio[2]))
    decimal = _DECIMAL.fullmatch(text)
    if not decimal:
        finite = "finite " if text.lstrip("+-").lower() in ("nan", "inf", "infinity") else ""
        raise InputError(f"{brief(text)} is not a {finite}number")
    sign, integer, fraction, exponent = decimal.groups("")
    if len(integer + fraction) > MAX_DIGITS or len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DIGITS:
        raise _too_long()
    digits, power = int(sign + integer + fraction), int(exponent or 0) - len(fraction)
    return Fraction(digits * 10**power) if power >= 0 else Fraction(digits, 10**-power)


def ratio(numerator: int, denominator: int) -> Exact:
    return Fraction(numerator, denominator) if numerator % denominator else numerator // denominator


def to_json(number: Exact) -> int | str:
    if number.denominator == 1:
        return number.numerator
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"  # `str` has a limit on digits.


def decimal(value: Exact) -> str:
    """The value as a decimal where a short one is exact, and as p/q otherwise."""
    places = next((k for k in range(21) if 10**k % value.denominator == 0), 0)
    if not places:
        return str(value)
    digits = str(int(abs(Fraction(value)) * 10**places)).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"
