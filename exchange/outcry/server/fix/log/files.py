"""Sessions' logs on one machine: a SQLite file for each, with every commit synced."""

import asyncio
import sqlite3
from collections.abc import AsyncGenerator, AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, closing
from pathlib import Path
from typing import Any, Final

from outcry.journal.batch import seal
from outcry.journal.files import FIX_LOGS, as_journal_error, rename_durably
from outcry.journal.schema import open_to_write

_SCHEMA: Final = """
    CREATE TABLE records (position INTEGER PRIMARY KEY, is_checkpoint INTEGER NOT NULL, body BLOB NOT NULL);
    CREATE INDEX checkpoints ON records (position) WHERE is_checkpoint;
"""
_PAGE: Final = 64  # records


class FileStorage:
    """The data directory's lock keeps other processes out, so a claim always succeeds."""

    def __init__(self, data: Path) -> None:
        self._folder = data / FIX_LOGS

    @asynccontextmanager
    async def claim(self, name: str) -> AsyncIterator["FileRecords"]:
        records = FileRecords(self._folder / f"{name}.sqlite")
        try:
            yield records
        finally:
            await records.close()


class FileRecords:
    """All the work is done on a thread of its own, so a slow disk holds up no other session."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._db: sqlite3.Connection | None = None
        self._thread = ThreadPoolExecutor(1)

    async def last_checkpoint(self) -> int:
        rows = await self._run("SELECT max(position) FROM records WHERE is_checkpoint")
        return int(rows[0][0] or 0)

    async def read(self, start: int) -> AsyncGenerator[tuple[int, bytes]]:
        sql = "SELECT position, CAST(body AS BLOB) FROM records WHERE position >= ? ORDER BY position LIMIT ?"
        while rows := await self._run(sql, start, _PAGE):
            for row in rows:
                yield row
            start = rows[-1][0] + 1

    async def append(self, data: bytes, is_checkpoint: bool) -> int:
        return await asyncio.get_running_loop().run_in_executor(
            self._thread, self._insert, data, is_checkpoint
        )

    async def release(self, before: int) -> None:
        await self._run("DELETE FROM records WHERE position < ?", before)

    async def close(self) -> None:
        closed = self._thread.submit(self._close)
        self._thread.shutdown(wait=False)
        await asyncio.shield(asyncio.wrap_future(closed))

    def _close(self) -> None:
        if self._db is not None:
            self._db.close()

    async def _run(self, sql: str, *values: object) -> list[Any]:
        return await asyncio.get_running_loop().run_in_executor(self._thread, self._execute, sql, values)

    def _execute(self, sql: str, values: tuple[object, ...]) -> list[Any]:
        with as_journal_error(self._path, "cannot use the FIX log"):
            return (self._db or self._connect()).execute(sql, values).fetchall()

    def _insert(self, data: bytes, is_checkpoint: bool) -> int:
        with as_journal_error(self._path, "cannot write the FIX log"):
            sql = "INSERT INTO records VALUES (NULL, ?, ?)"
            return (self._db or self._connect()).execute(sql, (is_checkpoint, seal(data))).lastrowid or 0

    def _connect(self) -> sqlite3.Connection:
        if not self._path.exists():
            self._create()
        self._db = open_to_write(self._path)
        self._db.execute("PRAGMA journal_mode = WAL")
        return self._db

    def _create(self) -> None:
        self._path.parent.mkdir(mode=0o700, exist_ok=True)
        draft = self._path.with_suffix(".draft")
        for left in (draft, *(Path(f"{self._path}{suffix}") for suffix in ("-wal", "-shm"))):
            left.unlink(missing_ok=True)  # from a crash, or from a log that was deleted
        draft.touch(0o600)
        with closing(open_to_write(draft)) as db:
            db.executescript(_SCHEMA)
        rename_durably(draft, self._path)
