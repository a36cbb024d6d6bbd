"""Reading the journal in a data directory, even while a server writes it."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from outcry.journal.batch import Batch, JournalError, named_ids
from outcry.journal.epochs import origin
from outcry.journal.files import JOURNAL, archive_files, as_journal_error, require_journal
from outcry.journal.last_batch import read_last_batch_file
from outcry.journal.schema import batch_in_row, last_batch, open_to_read, read_epoch, unindexed
from outcry.protocol.codec import encode, raw_items

_BATCHES_IN_READ: Final = 64
_HISTORY_BYTES: Final = 1 << 20


class DirectoryReader:
    """Reads the archived days and the live journal as one. Any thread may use it.

    `archive` may be moving batches meanwhile. It writes their file first, so the archive is listed afresh
    whenever the live journal turns out to lack something.
    """

    def __init__(self, directory: Path) -> None:
        require_journal(directory)
        self.directory = directory
        self.path = directory / JOURNAL
        self.epoch = read_epoch(self.path)

    @contextmanager
    def _reading(self, path: Path) -> Iterator[sqlite3.Connection]:
        if path != self.path and origin(read_epoch(path)) != origin(self.epoch):
            raise JournalError(f"{path} belongs to another journal")
        with as_journal_error(path, "cannot read the journal"), closing(open_to_read(path)) as db:
            yield db

    def last(self) -> int:
        stored = read_last_batch_file(self.directory)  # first, as a server may be writing
        with self._reading(self.path) as db:
            last = last_batch(db)
        if last < stored:
            raise JournalError(
                f"{self.path} is damaged: it ends at batch {last}, but {stored} were stored. Its -wal file "
                "may be damaged or missing. Restore a backup, or save what is left with `outcry backup`"
            )
        return last

    def read(self, after: int = 0) -> Iterator[Batch]:
        """The oldest archives may have been taken away, so it may start late. Any later gap raises."""
        path, last, count, has_begun = self.path, self.last(), 1, False
        while after < last:  # in short reads, so that the server can go on recycling its log
            rows = self._rows(path, after, count)
            if (not rows or rows[0][0] != after + 1) and (holder := self._file_after(after)) != path:
                path = holder
                continue
            if not rows:
                raise _missing(path, after + 1)
            for number, body in rows:
                if number != after + 1 and (has_begun or self._rows(path, 0, 1)[0][0] != number):
                    raise _missing(path, after + 1)
                yield batch_in_row(number, body, path)
                after, has_begun = number, True
            count = min(2 * count, _BATCHES_IN_READ)

    def _file_after(self, number: int) -> Path:
        return next((path for end, path in archive_files(self.directory) if end > number), self.path)

    def _rows(self, path: Path, after: int, count: int) -> list[tuple[int, bytes]]:
        with self._reading(path) as db:
            sql = "SELECT number, body FROM batches WHERE number > ? ORDER BY number LIMIT ?"
            return db.execute(sql, (after, count)).fetchall()

    def naming(self, id: str) -> list[int]:
        numbers = self._naming(self.path, id)
        return sorted(numbers.union(*(self._naming(path, id) for _, path in archive_files(self.directory))))

    def _naming(self, path: Path, id: str) -> set[int]:
        with self._reading(path) as db:
            db.execute("BEGIN")  # the index, and what it lacks, as of one instant
            found = {
                row[0] for row in db.execute("SELECT batch FROM names WHERE instr(ids, ?)", (encode(id),))
            }
            return found | {batch.number for batch in unindexed(db) if id in named_ids(batch)}

    def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        live = self._history(self.path, member, after)
        if live and live[0][0] - len(raw_items(live[0][1])) <= after:
            return live
        archived = (self._history(path, member, after) for _, path in archive_files(self.directory))
        return next(filter(None, archived), live)

    def _history(self, path: Path, member: str, after: int) -> list[tuple[int, bytes]]:
        found: list[tuple[int, bytes]] = []
        size = 0
        with self._reading(path) as db:
            for batch in _batches_for(db, member, after):
                found.append((batch.seqs[member], batch.streams[member]))
                size += len(batch.streams[member])
                if size >= _HISTORY_BYTES:
                    break
        return found


def _missing(path: Path, number: int) -> JournalError:
    return JournalError(
        f"{path} is damaged: batch {number} is missing. Restore a backup, or put back an archive that held it"
    )


def _batches_for(db: sqlite3.Connection, member: str, after: int) -> Iterator[Batch]:
    sql = "SELECT number, body FROM seqs JOIN batches ON batch = number WHERE member = ? AND seq > ?"
    db.execute("BEGIN")
    for number, body in db.execute(sql + " ORDER BY seq", (member, after)):
        batch = batch_in_row(number, body, "the journal")
        if batch.seqs.get(member, 0) <= after:
            raise JournalError(f"the journal is damaged: its index is wrong about batch {number}")
        yield batch
    yield from (batch for batch in unindexed(db) if batch.seqs.get(member, 0) > after)
