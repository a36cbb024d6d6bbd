"""The journal of one machine: SQLite in WAL mode, with every commit synced."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Final

from outcry.journal.batch import Batch, JournalError, named_ids, pack
from outcry.journal.directory import DirectoryReader
from outcry.journal.epochs import new_epoch, when_served
from outcry.journal.files import (
    JOURNAL,
    SNAPSHOTS,
    archive_files,
    as_journal_error,
    lock_directory,
    rename_durably,
    snapshot_files,
)
from outcry.journal.last_batch import LastBatchFile, read_last_batch_file
from outcry.journal.schema import draft_journal, open_to_write, unindexed
from outcry.protocol.codec import encode

_SNAPSHOTS_KEPT: Final = 2
_SMALL_BATCH: Final = 32  # events
_SMALL_COMMANDS: Final = 16 << 10  # bytes
_CHECKPOINT_BYTES: Final = 4 << 20
_MOST_UNINDEXED: Final = 100
_COMMIT_BYTES: Final = 8 << 10  # the pages that any commit writes
_LOG_BYTES_KEPT: Final = 64 << 20


class SqliteStore:
    def __init__(self, directory: Path, epoch: str | None = None) -> None:
        self.directory = directory
        self.path = directory / JOURNAL
        self._db: sqlite3.Connection | None = None
        self._in_log = 0
        self._unindexed: list[tuple[int, bytes, dict[str, int]]] = []  # each batch's number, ids and seqs
        self._committer = ThreadPoolExecutor(1)
        self._lock = lock_directory(directory)
        try:
            self._open(epoch)
        except BaseException:
            self._lock.close()
            raise

    def _open(self, epoch: str | None) -> None:
        with as_journal_error(self.path, "cannot open the journal"):
            if not self.path.exists():
                if (
                    snapshot_files(self.directory)
                    or archive_files(self.directory)
                    or read_last_batch_file(self.directory)
                ):
                    raise JournalError(
                        f"{self.path} is missing, though its other files are there. Restore a backup, or "
                        "start afresh with another --data"
                    )
                rename_durably(draft_journal(self.path, epoch or new_epoch()), self.path)
            self.reader = DirectoryReader(self.directory)
            self.epoch = when_served(self.reader.epoch)
            self._last_batch = LastBatchFile(self.directory)

    def _connect(self) -> sqlite3.Connection:
        """Not before the first write, so that a journal that recovery refuses is left untouched."""
        self._db = open_to_write(self.path)
        self._db.execute("PRAGMA wal_autocheckpoint = 0")  # it would fall on the event loop's thread
        self._db.execute("PRAGMA journal_mode = WAL")
        self._db.execute(f"PRAGMA journal_size_limit = {_LOG_BYTES_KEPT}")
        if self.epoch != self.reader.epoch:
            self._db.execute("UPDATE journal SET epoch = ?", (self.epoch,))
        self._unindexed[:0] = [
            (each.number, encode(named_ids(each)), each.seqs) for each in unindexed(self._db)
        ]
        return self._db

    def write(self, batch: Batch, ids: list[str]) -> None:
        self._unindexed.append((batch.number, encode(ids), batch.seqs))
        self._commit(self._stage(batch))
        self._last_batch.write(batch.number)

    async def append(self, batch: Batch, ids: list[str]) -> None:
        """A small batch is one statement, run at once, and is indexed along with a later one.

        Other commits go to a thread, so that matching goes on meanwhile.
        """
        self._unindexed.append((batch.number, encode(ids), batch.seqs))
        is_small = len(batch.order) <= _SMALL_BATCH and len(batch.commands) <= _SMALL_COMMANDS
        if self._db is None or not is_small or len(self._unindexed) > _MOST_UNINDEXED:
            await asyncio.get_running_loop().run_in_executor(
                self._committer, self._commit, self._stage(batch)
            )
        else:
            try:
                self._insert(self._db, batch)
            except sqlite3.Error as error:
                raise self._failed(error) from error
        self._last_batch.write_soon(batch.number)

    def _insert(self, db: sqlite3.Connection, batch: Batch) -> None:
        body = pack(batch)
        self._in_log += len(body) + _COMMIT_BYTES
        db.execute("INSERT INTO batches VALUES (?, ?, ?)", (batch.number, batch.time, body))

    def _stage(self, batch: Batch) -> sqlite3.Connection:
        try:
            db = self._db or self._connect()
            db.execute("BEGIN")
            self._insert(db, batch)
            due, self._unindexed = self._unindexed, []
            db.executemany("INSERT INTO names VALUES (?, ?)", [row[:2] for row in due])
            rows = [(member, seq, number) for number, _, seqs in due for member, seq in seqs.items()]
            db.executemany("INSERT INTO seqs VALUES (?, ?, ?)", rows)
        except sqlite3.Error as error:
            raise self._failed(error) from error
        return db

    def _commit(self, db: sqlite3.Connection) -> None:
        try:
            db.execute("COMMIT")
        except sqlite3.Error as error:
            raise self._failed(error) from error
        if self._in_log >= _CHECKPOINT_BYTES:
            self._in_log = 0
            # The batch is safe in the log whatever becomes of this. On a full disk, a later commit says so.
            with suppress(sqlite3.Error):
                db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _failed(self, error: sqlite3.Error) -> JournalError:
        return JournalError(f"cannot write the journal {self.path}: {error}")

    async def batches(self, after: int) -> AsyncIterator[Batch]:
        for batch in self.reader.read(after):
            yield batch

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        return await asyncio.to_thread(self.reader.history, member, after)

    async def snapshots(self) -> AsyncIterator[tuple[str, bytes]]:
        last = self.reader.last()
        for path in snapshot_files(self.directory):
            if int(path.stem) > last:
                raise JournalError(
                    f"{self.path} is damaged: it ends at batch {last}, before its snapshot {path.name}"
                )
            with as_journal_error(path, "cannot read the snapshot"):
                data = path.read_bytes()
            yield str(path), data

    async def save_snapshot(self, number: int, data: bytes) -> None:
        await asyncio.to_thread(self._save_snapshot, number, data)

    def _save_snapshot(self, number: int, data: bytes) -> None:
        folder = self.directory / SNAPSHOTS
        draft = folder / "next.draft"
        with as_journal_error(folder, "cannot write a snapshot in"):
            folder.mkdir(mode=0o700, exist_ok=True)
            try:
                draft.touch(0o600)
                draft.write_bytes(data)
                rename_durably(draft, folder / f"{number:012d}.snapshot")
            finally:
                draft.unlink(missing_ok=True)
            for old in snapshot_files(self.directory)[_SNAPSHOTS_KEPT:]:
                with suppress(PermissionError):  # on Windows, while a backup is reading it
                    old.unlink()

    def close(self) -> None:
        self._committer.shutdown()
        if self._db is not None:
            self._db.close()
        self._last_batch.close()
        self._lock.close()
