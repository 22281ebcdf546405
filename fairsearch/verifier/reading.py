"""Strict reading of the JSON in a certificate."""

import re
from collections.abc import Collection
from fractions import Fraction
from typing import Any

MAX_DIGITS = 4_000
MAX_COUNT = 10**MAX_DIGITS
MAX_STEPS = 10**9  # The longest search that a refutation may ask for.
_NUMBER = re.compile(r"[+-]?(?:\d+ */ *\d+|(\d+(?:\.\d*)?|\.\d+)(?:[eE]([+-]?\d{1,9}))?)", re.ASCII)


class Rejected(Exception):
    """The certificate does not prove its claim."""


class TooLarge(Rejected):
    """Checking would need more memory or time than the verifier allows itself."""


class OutOfSteps(Rejected):
    """The search is longer than it was allowed to be."""


def weight(value: int) -> int:
    """How many ordinary numbers this one counts for, in work and memory."""
    return 1 + int(value).bit_length() // 1024


def require(condition: object, reason: str) -> None:
    if not condition:
        raise Rejected(reason)


def record(value: Any, what: str, required: Collection[str], optional: Collection[str] = ()) -> Any:
    """An object with just these keys: an unknown one could say something that goes unchecked."""
    require(isinstance(value, dict), f"{what} is not an object")
    for key in required:
        require(key in value, f"{what} lacks '{key}'")
    for key in value:
        require(key in required or key in optional, f"{what} has the unknown key {key!r:.60}")
    return value


def sequence(value: Any, what: str, length: int | None = None) -> list[Any]:
    require(isinstance(value, list), f"{what} is not a list")
    require(length is None or len(value) == length, f"{what} does not have {length} entries")
    return value


def whole(value: Any, what: str, least: int = 0, most: int | None = None) -> int:
    in_range = type(value) is int and value >= least and (most is None or value <= most)
    require(in_range, f"{what} is not a whole number in range")
    return value


def flag(value: Any, what: str) -> bool:
    require(type(value) is bool, f"{what} is not true or false")
    return value


def read_fairness(claim: Any) -> tuple[int, bool, str]:
    """The claim's c and consensus, and the name of the fairness that it speaks of."""
    c, consensus = whole(claim["c"], "c", 0, MAX_COUNT * 10**9), flag(claim["consensus"], "consensus")
    if "notion" in claim:
        require(claim["notion"] == "efx", "the claim's notion is unknown")
        require(c == 1 and claim["kind"] != "optimal", "EFX is about one item, and has no other c")
    return c, consensus, f"{'consensus ' if consensus else ''}{'EFX' if 'notion' in claim else f'EF-{c}'}"


def number(value: Any) -> int | Fraction:
    """An exact value. A float stands for the decimal that it prints as."""
    if type(value) in (int, Fraction):
        return value
    text = (repr(value) if type(value) is float else value.strip()) if type(value) in (float, str) else ""
    match = _NUMBER.fullmatch(text) if len(text) <= 2 * MAX_DIGITS + 2 else None
    if match is None:
        raise Rejected("a value is not a number")
    digits, exponent = match.groups("0")
    require(max(len(digits) - 1, abs(int(exponent))) <= MAX_DIGITS, "a value has too many digits")
    try:
        return Fraction(text.replace(" ", ""))
    except (ValueError, ZeroDivisionError):
        raise Rejected("a value is not a number") from None
