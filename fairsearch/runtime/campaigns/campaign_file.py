"""A campaign's record in SQLite. A job is written in one transaction when it ends, and only once.

Format 1 calls the table of incumbents `leads`. The journal is SQLite's default: its write-ahead log needs
shared memory, which network file systems lack.
"""

import hashlib
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from fairsearch.model.arguments import require_version
from fairsearch.model.errors import InputError, warn
from fairsearch.runtime.campaigns.jobs import Finished, Record
from fairsearch.runtime.child import say_once
from fairsearch.runtime.clock import Deadline
from fairsearch.runtime.files import PathLike, require_writable, user_cache, write_atomically

FORMAT_VERSION = 1

_APPLICATION_ID = 0x46414952
_LOCK_SECONDS = 60
_SECONDS_PER_TRY = 0.25
_QUIET_SECONDS = 2
_LOCK_ERRORS = ("SQLITE_BUSY", "SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK", "SQLITE_IOERR_UNLOCK")
_SCHEMA = (
    "CREATE TABLE campaign (settings TEXT NOT NULL)",
    "CREATE TABLE jobs (key TEXT PRIMARY KEY, outcome TEXT, seconds REAL, result BLOB)",
    "CREATE TABLE failures (key TEXT NOT NULL)",
)


def _packed(value: object) -> bytes:
    return zlib.compress(json.dumps(value).encode(), 1)


def require_campaign_path(path: PathLike) -> None:
    require_writable(path)
    if os.fspath(path) == ":memory:" or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"{path}: nothing would be saved there: a campaign needs an ordinary file")


class _StillLocked(Exception):
    """The deadline passed while another program held the file."""


class CampaignFile:
    """Without a path, nothing is kept. Nor is anything more once a lock has outlasted the deadline."""

    def __init__(self, path: PathLike | None, settings: dict[str, Any], deadline: Deadline) -> None:
        self._path, self._deadline = path, deadline
        self._connection: sqlite3.Connection | None = None
        self._incumbents: set[str] = set()
        if path is not None:
            identity = json.dumps([os.path.realpath(path), settings], sort_keys=True).encode()
            self._rescue = user_cache() / f"job-{hashlib.sha256(identity).hexdigest()[:20]}.bin"
            try:
                with suppress(_StillLocked), self._errors_named():
                    # SQLite would take a relative name that starts with `file:` for a URI.
                    self._connection = sqlite3.connect(
                        os.path.abspath(path), timeout=_SECONDS_PER_TRY, isolation_level=None
                    )
                    self._open(json.loads(json.dumps(settings)))
                if self._connection is not None:
                    self._take_rescued()
            except BaseException:
                self.close()
                raise

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, json.JSONDecodeError) as error:
            cause = str(error)
            if getattr(error, "sqlite_errorname", None) in _LOCK_ERRORS:
                cause = (
                    "it cannot be locked. Either another program holds it, or its file system has no POSIX "
                    "locks, as with some network mounts: then keep it on a local disk"
                )
            elif getattr(error, "sqlite_errorname", None) in ("SQLITE_FULL", "SQLITE_IOERR_WRITE"):
                cause += ". Make room"
            raise InputError(f"{self._path}: cannot use this campaign file: {cause}") from None
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None

    def _execute(self, statement: str, *values: object) -> list[Any]:
        """SQLite's own wait for a lock is deaf to the deadline and to Ctrl-C, so it is kept short."""
        assert self._connection is not None
        patience = Deadline.after(_LOCK_SECONDS)
        while True:
            try:
                return self._connection.execute(statement, values).fetchall()
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or patience.passed:
                    raise
            if self._deadline.passed:
                warn(f"{self._path}: another program still held a lock on this campaign file at the end")
                self.close()
                raise _StillLocked
            if patience.elapsed > _QUIET_SECONDS:
                say_once(f"{self._path}: waiting for another program's lock on this campaign file")

    def _open(self, settings: dict[str, Any]) -> None:
        self._execute("BEGIN IMMEDIATE")
        if not self._execute("SELECT 1 FROM sqlite_master"):
            for statement in _SCHEMA:
                self._execute(statement)
            self._execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            self._execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            self._execute("INSERT INTO campaign VALUES (?)", json.dumps(settings))
        self._execute("COMMIT")
        if self._execute("PRAGMA application_id")[0][0] != _APPLICATION_ID:
            raise InputError("this database is not a fairsearch campaign")
        require_version({"version": self._execute("PRAGMA user_version")[0][0]}, FORMAT_VERSION)
        stored = json.loads(self._execute("SELECT settings FROM campaign")[0][0])
        for key in {**settings, **stored}:
            if stored.get(key) != settings.get(key):
                raise InputError(
                    f"this campaign has {key} = {json.dumps(stored.get(key)):.80}, not "
                    f"{json.dumps(settings.get(key)):.80}; repeat its command or name a new file"
                )

    def _rows(self, statement: str, *values: object) -> list[Any]:
        if self._connection is not None:
            with suppress(_StillLocked), self._errors_named():
                return self._execute(statement, *values)
        return []

    def _unpacked(self, packed: bytes) -> Record:
        with self._errors_named():
            return json.loads(zlib.decompress(packed))

    def keys(self) -> list[str]:
        return [key for (key,) in self._rows("SELECT key FROM jobs ORDER BY rowid")]

    def result(self, key: str) -> Finished | None:
        rows = self._rows("SELECT result, seconds FROM jobs WHERE key = ?", key)
        return Finished(self._unpacked(rows[0][0]), rows[0][1]) if rows else None

    def record(self, key: str, finished: Finished, incumbent: str | None = None) -> None:
        """Keep a result, in place of the job's incumbent. One that the file cannot take is set aside."""
        if self._connection is None:
            return
        result = finished.result
        try:
            statement = "INSERT OR IGNORE INTO jobs VALUES (?, ?, ?, ?)"
            self._rows(statement, key, result["outcome"], finished.seconds, _packed(result))
        except InputError as error:
            fate = self._set_aside(key, finished)
            raise InputError(
                f"{error}, and repeat the command: no recorded job is lost, and the last {fate}"
            ) from None
        if self._connection is None:
            self._set_aside(key, finished)
        elif incumbent in self._incumbents:
            self._rows("DELETE FROM leads WHERE key = ?", incumbent)

    def _set_aside(self, key: str, finished: Finished) -> str:
        """Returns what becomes of the job, in words."""
        with suppress(OSError, InputError):
            self._rescue.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self._rescue, _packed([key, finished.result, finished.seconds]))
            return f"waits in {self._rescue}"
        return "is run again"

    def _take_rescued(self) -> None:
        with suppress(OSError, zlib.error):
            key, result, seconds = json.loads(zlib.decompress(self._rescue.read_bytes()))
            self.record(key, Finished(result, seconds))
            if self._connection is not None:
                self._rescue.unlink()

    def incumbents(self) -> list[Record]:
        """What the jobs that were cut short had reached."""
        if not self._rows("SELECT 1 FROM sqlite_master WHERE name = 'leads'"):
            return []
        return [self._unpacked(packed) for (packed,) in self._rows("SELECT result FROM leads ORDER BY rowid")]

    def record_incumbent(self, key: str, incumbent: Record) -> None:
        self._rows("CREATE TABLE IF NOT EXISTS leads (key TEXT PRIMARY KEY, result BLOB)")
        self._rows("INSERT OR REPLACE INTO leads VALUES (?, ?)", key, _packed(incumbent))
        self._incumbents.add(key)

    def record_failure(self, key: str) -> None:
        self._rows("INSERT INTO failures VALUES (?)", key)

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None
