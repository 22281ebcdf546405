"""No output may destroy another, or an input. Every command and public function is checked here."""

import os
import re
import stat
from collections.abc import Hashable, Iterator, Mapping
from contextlib import suppress
from typing import Any

from fairsearch.model.errors import InputError
from fairsearch.runtime.files import require_writable

OUTPUTS = ("out", "plot", "campaign")

# Any other argument is taken for an input if it names a file, so that a new one needs no entry here.
_WORDS = ("name", "family", "domain", "model", "method", "methods", "backend", "strategy", "format", "sheet")
_NOTION_FILE = re.compile(r"[^\s()]+\.notion", re.IGNORECASE)  # Within a combination.
_ALGORITHM_FILE = re.compile(r"([^,]+):[\w.]+(?:,|$)")
_SQLITE_COMPANIONS = ("-journal", "-wal", "-shm")


def require_apart(outputs: Mapping[str, Any], others: Mapping[str, Any], streams: bool = False) -> None:
    """Refuse outputs that cannot be written, or are one file with each other or with another argument.

    Both are arguments by name. With `streams`, the files that take standard output and error count too.
    """
    written = [(name, path) for name, value in outputs.items() for path in _paths(value)]
    if not written:
        return
    for _, path in written:
        require_writable(path)
    for name, path in list(written):
        if name == "campaign":
            written += [("campaign's journal", os.path.realpath(path) + end) for end in _SQLITE_COMPANIONS]
    taken = {_identity(path): f"the input {path}" for path in _inputs(others)}
    if streams:
        taken |= {_identity(2): "standard error", _identity(1): "standard output"}
    for name, path in written:
        identity = _identity(path)
        if identity is not None and identity in taken:
            raise InputError(f"{name} {path} would overwrite {taken[identity]}: give it a file of its own")
        taken[identity] = f"{name} {path}"


def _paths(value: Any) -> Iterator[str]:
    for entry in value if isinstance(value, list | tuple | set) else [value]:
        if isinstance(entry, str | os.PathLike):
            yield os.fsdecode(entry)


def _inputs(arguments: Mapping[str, Any]) -> Iterator[str]:
    for name, value in arguments.items():
        for text in _paths(list(value.values()) if name == "methods" and isinstance(value, dict) else value):
            files = [] if name in _WORDS else [text, *_NOTION_FILE.findall(text)]
            yield from filter(os.path.exists, [*files, *_ALGORITHM_FILE.findall(text)])


def _identity(file: str | int) -> Hashable | None:
    """The same for every name of one file, even before it exists. None for a device or a pipe."""
    with suppress(OSError):
        status = os.stat(file)
        return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None
    if isinstance(file, str):
        folder, name = os.path.split(os.path.realpath(file))
        with suppress(OSError):
            status = os.stat(folder)
            return status.st_dev, status.st_ino, name
    return None
