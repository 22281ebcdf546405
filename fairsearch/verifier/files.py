"""The one reading of text and of a JSON file, which the `fairsearch` command shares."""

import gzip
import json
import os
import zlib
from fractions import Fraction
from itertools import chain
from typing import Any

from .budget import current, integer, paid, product_steps, spend, under_way
from .reading import MAX_DIGITS, Rejected, number

MAX_NESTING = 32
_MAX_BYTES = 2**30
_LONG_TEXT = 2**21


class Unreadable(Exception):
    """There is no certificate here to accept or reject."""


def read_json(path: str | os.PathLike[str]) -> Any:
    """The document in a file, gzipped or not, whatever its name."""
    content = bytearray()
    try:
        with open(path, "rb") as raw:
            stream = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(b"\x1f\x8b") else raw
            while chunk := stream.read(2**24):
                current().watch()
                content += chunk
                if len(content) > _MAX_BYTES:
                    raise Unreadable(f"the content is past the limit of {_MAX_BYTES >> 20} MiB")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise Unreadable(f"the gzip data is damaged: {error}") from None
    except OSError as error:
        raise Unreadable(f"cannot read: {error.strerror}") from None
    return parse_json(decode(content))


def decode(content: bytes | bytearray, encoding: str | None = None, advice: str = "") -> str:
    """Unicode text, with plain line ends. Nothing in a file tells one legacy code page from another."""
    try:
        text = content.decode(encoding or json.detect_encoding(content))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise Unreadable(
            f"line {line}: the text is not in the encoding {(encoding or error.encoding).upper()}, at the "
            f"byte 0x{error.object[error.start]:02X}: save the file as UTF-8{advice}"
        ) from None
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise Unreadable("this is not a text file")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def parse_json(text: str) -> Any:
    """JSON with exact numbers, no repeated keys and bounded depth."""
    # The parser can be stopped only where it calls back, which is too slow to ask of it for a short text.
    parse_int = integer if len(text) > _LONG_TEXT and under_way() else None
    try:
        document = json.loads(
            text, parse_int=parse_int, parse_float=decimal, parse_constant=str, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise Unreadable(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise _too_deep() from None
    except ValueError:
        raise Unreadable(f"a number is past the limit of {MAX_DIGITS:,} digits") from None
    require_shallow(document)
    return document


def decimal(text: str) -> int | Fraction | str:
    """1.0 is 1. A number past the limits stays text, so that its reader can refuse it and name its place."""
    try:
        value = number(text)
    except Rejected:
        return text
    bits = value.numerator.bit_length() + value.denominator.bit_length()
    spend(60 + product_steps(bits, bits))
    return value.numerator if value.denominator == 1 else value


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    spend(10 + len(pairs))
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise Unreadable(f"the key {key!r:.60} is repeated")
        members[key] = value
    return members


def _too_deep() -> Unreadable:
    return Unreadable(f"the JSON is nested past the limit of {MAX_NESTING} levels")


def _has_members(group: list[Any]) -> bool:
    spend(len(group) // 4)
    return not {list, dict}.isdisjoint(map(type, group))


def require_shallow(document: Any) -> None:
    level = [[document]]
    for _ in range(MAX_NESTING + 1):
        groups = [group for group in paid(level, 5) if _has_members(group)]
        nested = [entry for entry in paid(chain.from_iterable(groups), 2) if isinstance(entry, list | dict)]
        level = [list(entry.values()) if isinstance(entry, dict) else entry for entry in paid(nested, 2)]
    if level:
        raise _too_deep()


def require_certificate(document: Any, newest: int) -> None:
    """Refuse what is no certificate, or one in a format after the newest that is known."""
    for key in ("version", "claim", "proof"):
        if not isinstance(document, dict) or key not in document:
            raise Unreadable(f"not a certificate: the key '{key}' is missing")
    version = document["version"]
    if type(version) is not int or not 1 <= version < 10**9:
        raise Unreadable("version must be a whole number, at least 1")
    if version > newest:
        raise Unreadable(f"version: format {version} needs a newer fairsearch; this one reads {newest}")
