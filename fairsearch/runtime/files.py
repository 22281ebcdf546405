"""Writing files so that a reader sees the old content or the new, never a part."""

import gzip
import os
from pathlib import Path

from fairsearch.model.errors import InputError, brief

PathLike = str | os.PathLike[str]

_LONGEST_NAME = 255  # Bytes.


def require_writable(path: PathLike) -> None:
    """Fail before a long computation rather than after it."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the name of a file to write, found {brief(path)}")
    target = Path(path)
    if len(os.fsencode(target.name)) > _LONGEST_NAME or "\0" in str(target):
        raise InputError(f"{brief(str(path))}: no file can have this name")
    if target.is_dir():
        raise InputError(f"{path}: is a folder")
    if not target.parent.is_dir():
        raise InputError(f"{path}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"{path}: permission to write is denied")


def write_atomically(path: PathLike, data: bytes) -> None:
    """Write the data, gzipped if the name ends in `.gz`."""
    require_writable(path)
    if str(path).lower().endswith(".gz"):
        data = gzip.compress(data, compresslevel=6, mtime=0)
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".fairsearch-{os.urandom(8).hex()}.part")
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(data)  # A device or a pipe must not be replaced.
            return
        with partial.open("xb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror}") from None
    finally:
        if partial.exists():
            partial.unlink()


def user_cache() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fairsearch")
