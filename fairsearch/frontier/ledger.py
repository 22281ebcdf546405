"""A campaign's record in SQLite. A job is written in one transaction when it ends, and only once."""

import json
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from fairsearch.core.arguments import require_version
from fairsearch.core.errors import InputError
from fairsearch.formats.text import located
from fairsearch.runtime.files import PathLike, require_writable

FORMAT_VERSION = 1

_APPLICATION_ID = 0x46414952
_SCHEMA = (
    "CREATE TABLE campaign (settings TEXT NOT NULL)",
    "CREATE TABLE jobs (key TEXT PRIMARY KEY, outcome TEXT, seconds REAL, result BLOB)",
    "CREATE TABLE failures (key TEXT NOT NULL)",
)


class Ledger:
    """Without a path, nothing is kept."""

    def __init__(self, path: PathLike | None, settings: dict[str, Any]) -> None:
        self._path = path
        self._connection: sqlite3.Connection | None = None
        if path is not None:
            require_writable(path)
            with self._errors_named():
                self._connection = sqlite3.connect(path, timeout=60, isolation_level=None)
                try:
                    self._open(self._connection, json.loads(json.dumps(settings)))
                except BaseException:
                    self.close()
                    raise

    @contextmanager
    def _errors_named(self) -> Iterator[None]:
        with located(self._path):
            try:
                yield
            except (sqlite3.Error, zlib.error, json.JSONDecodeError) as error:
                raise InputError(f"cannot use this campaign file: {error}") from None

    @staticmethod
    def _open(connection: sqlite3.Connection, settings: dict[str, Any]) -> None:
        connection.execute("BEGIN IMMEDIATE")
        if not connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            for statement in _SCHEMA:
                connection.execute(statement)
            connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
            connection.execute("INSERT INTO campaign VALUES (?)", [json.dumps(settings)])
        connection.execute("COMMIT")
        if connection.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise InputError("this database is not a fairsearch campaign")
        require_version({"version": connection.execute("PRAGMA user_version").fetchone()[0]}, FORMAT_VERSION)
        stored = json.loads(connection.execute("SELECT settings FROM campaign").fetchone()[0])
        for key in {**settings, **stored}:
            if stored.get(key) != settings.get(key):
                raise InputError(
                    f"this campaign has {key} = {json.dumps(stored.get(key)):.80}, not "
                    f"{json.dumps(settings.get(key)):.80}; repeat its command or name a new file"
                )

    def result(self, key: str) -> tuple[dict[str, Any], float] | None:
        if self._connection is None:
            return None
        with self._errors_named():
            row = self._connection.execute("SELECT result, seconds FROM jobs WHERE key = ?", [key]).fetchone()
            return (json.loads(zlib.decompress(row[0])), row[1]) if row else None

    def record(self, key: str, result: dict[str, Any], seconds: float) -> None:
        if self._connection is not None:
            packed = zlib.compress(json.dumps(result).encode(), 1)
            with self._errors_named():
                statement = "INSERT OR IGNORE INTO jobs VALUES (?, ?, ?, ?)"
                self._connection.execute(statement, [key, result["outcome"], seconds, packed])

    def record_failure(self, key: str) -> None:
        if self._connection is not None:
            with self._errors_named():
                self._connection.execute("INSERT INTO failures VALUES (?)", [key])

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
