"""From a path to bytes, text and JSON, however the file was saved."""

import gzip
import io
import json
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fairsearch.model.errors import InputError, brief
from fairsearch.model.limits import MAX_FILE_BYTES
from fairsearch.runtime.files import PathLike
from fairsearch.verifier import files

_CHUNK = 1 << 24


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def suffix(path: PathLike) -> str:
    """The extension that tells the format, looking past `.gz`."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any input error."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


@contextmanager
def damage_reported(kind: str) -> Iterator[None]:
    """Other people's parsers fail on a damaged file in more ways than they document."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {brief(error)}") from None


def read_bytes(path: PathLike) -> bytes:
    """The file's content, unzipped if it is gzipped."""
    try:
        with open(path, "rb") as stream:
            content = _bounded(stream, "the file is larger than")
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    if not content.startswith(b"\x1f\x8b"):
        return content
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(content)) as unzipped:
            return _bounded(unzipped, "the gzip data expands past")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged: {error}") from None


def _bounded(stream: io.BufferedIOBase, excess: str) -> bytes:
    chunks, size = [], 0
    while chunk := stream.read(_CHUNK):
        size += len(chunk)
        if size > MAX_FILE_BYTES:
            raise InputError(f"{excess} the limit of {MAX_FILE_BYTES >> 20} MiB")
        chunks.append(chunk)
    return b"".join(chunks)


def decode(content: bytes, encoding: str | None = None, advice: str = "") -> str:
    """The text as the verifier reads it. `advice` ends the refusal of a text in another encoding."""
    try:
        text = files.decode(content, encoding, advice)
    except files.Unreadable as error:
        binary = encoding is None and b"\0" in content
        raise InputError("this is not a text file" if binary else str(error)) from None
    except (LookupError, UnicodeError):
        raise InputError(f"{brief(encoding)} is not a known encoding") from None
    if not text.strip():
        raise InputError("the file is empty")
    return text


@contextmanager
def as_input_errors() -> Iterator[None]:
    try:
        yield
    except files.Unreadable as error:
        raise InputError(str(error)) from None


def read_json(path: PathLike) -> Any:
    return parse_json(decode(read_bytes(path)))


def parse_json(text: str) -> Any:
    with as_input_errors():
        return files.parse_json(text)


def dump_json(document: Any) -> bytes:
    return json.dumps(document, separators=(",", ":"), ensure_ascii=False).encode() + b"\n"
