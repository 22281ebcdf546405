"""JSON with exact numbers, no repeated keys and bounded depth."""

import json
from typing import Any

from fairsearch.core.errors import InputError, brief
from fairsearch.core.limits import MAX_DIGITS, MAX_NESTING
from fairsearch.core.numbers import Exact, exact
from fairsearch.formats.text import decode, read_bytes
from fairsearch.runtime.files import PathLike


def read_json(path: PathLike) -> Any:
    return parse_json(decode(read_bytes(path)))


def parse_json(text: str) -> Any:
    try:
        document = json.loads(text, parse_float=_decimal, parse_constant=str, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise _too_deep() from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"a number is past the limit of {MAX_DIGITS:,} digits") from None
    _require_shallow(document)
    return document


def _decimal(text: str) -> Exact | str:
    """A number past the limits stays text, so that its reader can refuse it and name its place."""
    try:
        return exact(text)
    except InputError:
        return text


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the key {brief(key)} is repeated")
        members[key] = value
    return members


def _too_deep() -> InputError:
    return InputError(f"the JSON is nested past the limit of {MAX_NESTING} levels")


def _require_shallow(document: Any) -> None:
    level = [[document]]
    for _ in range(MAX_NESTING + 1):
        groups = [group for group in level if not {list, dict}.isdisjoint(map(type, group))]
        nested = [entry for group in groups for entry in group if isinstance(entry, list | dict)]
        level = [list(entry.values()) if isinstance(entry, dict) else entry for entry in nested]
    if level:
        raise _too_deep()


def dump_json(document: Any) -> bytes:
    return json.dumps(document, separators=(",", ":"), ensure_ascii=False).encode() + b"\n"
