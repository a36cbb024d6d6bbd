"""A data directory on disk: its files, its schema, and reading it while a server writes."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from outcry.journal.batch import FORMAT, Batch, JournalError, named_ids, unpack
from outcry.protocol.codec import encode

JOURNAL: Final = "journal.sqlite"
SNAPSHOTS: Final = "snapshots"
ARCHIVE: Final = "archive"
APPLICATION_ID: Final = int.from_bytes(b"OCRY")
SCHEMA: Final = f"""
    BEGIN;
    PRAGMA application_id = {APPLICATION_ID};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE journal (epoch TEXT NOT NULL);
    CREATE TABLE batches (number INTEGER PRIMARY KEY, time INTEGER NOT NULL, body BLOB NOT NULL);
    CREATE TABLE names (batch INTEGER PRIMARY KEY, ids BLOB NOT NULL);
    CREATE TABLE seqs (member TEXT, seq INTEGER, batch INTEGER, PRIMARY KEY (member, seq)) WITHOUT ROWID;
"""
_BATCHES_IN_READ: Final = 64
_HISTORY_BYTES: Final = 1 << 20


@contextmanager
def reporting(path: Path, doing: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise JournalError(f"{doing} {path}: {error}") from error


def open_to_read(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, check_same_thread=False)


def read_epoch(path: Path) -> str:
    """Check, without writing to it, that the file is a journal that this version reads."""
    with reporting(path, "cannot read the journal"), closing(open_to_read(path)) as db:
        if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise JournalError(f"{path} is damaged, or is not an Outcry journal")
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT:
            raise JournalError(
                f"{path} has format {version}, which needs a newer Outcry: this one reads {FORMAT}"
            )
        return str(db.execute("SELECT max(epoch) FROM journal").fetchone()[0])


def unindexed(db: sqlite3.Connection) -> Iterator[Batch]:
    """The last few batches, which `names` and `seqs` do not cover yet."""
    sql = "SELECT number, body FROM batches WHERE number > (SELECT coalesce(max(batch), 0) FROM names)"
    return (unpack(body, f"batch {number}") for number, body in db.execute(sql))


def snapshot_files(directory: Path) -> list[Path]:
    """Newest first."""
    return sorted((directory / SNAPSHOTS).glob("[0-9]*.snapshot"), reverse=True)


class DirectoryReader:
    """Reads the archived days and then the live journal, as one. Any thread may use it."""

    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.path = directory / JOURNAL
        if not self.path.is_file():
            raise JournalError(
                f"{directory} holds no journal: give the directory that `serve --data` was given"
            )
        self.epoch = read_epoch(self.path)

    def _files(self) -> list[Path]:
        return [*sorted((self.directory / ARCHIVE).glob("*.sqlite")), self.path]

    @contextmanager
    def _reading(self, path: Path) -> Iterator[sqlite3.Connection]:
        with reporting(path, "cannot read the journal"), closing(open_to_read(path)) as db:
            yield db

    def read(self, after: int = 0) -> Iterator[Batch]:
        for path in self._files():
            with self._reading(path) as db:
                last = db.execute("SELECT max(number) FROM batches").fetchone()[0] or 0
                count = 1
                while after < last:  # in short reads, so that the server can go on recycling its log
                    sql = "SELECT number, body FROM batches WHERE number > ? ORDER BY number LIMIT ?"
                    rows = db.execute(sql, (after, count)).fetchall()
                    for after, body in rows:
                        yield unpack(body, f"batch {after} of {path}")
                    after, count = after if rows else last, min(2 * count, _BATCHES_IN_READ)

    def last(self) -> int:
        with self._reading(self.path) as db:
            return int(db.execute("SELECT max(number) FROM batches").fetchone()[0] or 0)

    def naming(self, id: str) -> list[int]:
        numbers: set[int] = set()
        for path in self._files():
            with self._reading(path) as db:
                db.execute("BEGIN")  # the index, and what it lacks, as of one instant
                found = db.execute("SELECT batch FROM names WHERE instr(ids, ?)", (encode(id),))
                numbers.update(row[0] for row in found)
                numbers.update(batch.number for batch in unindexed(db) if id in named_ids(batch))
        return sorted(numbers)

    def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        found: list[tuple[int, bytes]] = []
        size = 0
        for path in self._files():
            with self._reading(path) as db:
                for batch in _batches_for(db, member, after):
                    found.append((batch.seqs[member], batch.streams[member]))
                    size += len(batch.streams[member])
                    if size >= _HISTORY_BYTES:
                        break
            if found:
                break
        return found


def _batches_for(db: sqlite3.Connection, member: str, after: int) -> Iterator[Batch]:
    sql = "SELECT number, body FROM seqs JOIN batches ON batch = number WHERE member = ? AND seq > ?"
    db.execute("BEGIN")
    for number, body in db.execute(sql + " ORDER BY seq", (member, after)):
        yield unpack(body, f"batch {number}")
    yield from (batch for batch in unindexed(db) if batch.seqs.get(member, 0) > after)
