"""A data directory on disk: its files, its schema, and reading it while a server writes."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Final

from outcry.journal.batch import FORMAT, Batch, JournalError, named_ids, unpack
from outcry.journal.epochs import origin
from outcry.journal.mark import read_mark
from outcry.protocol.codec import encode, raw_items

JOURNAL: Final = "journal.sqlite"
SNAPSHOTS: Final = "snapshots"
ARCHIVE: Final = "archive"
MOVED: Final = "moved-to"  # it names the cluster that has taken over this journal and its epoch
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
_ARCHIVE_NAME: Final = re.compile(r"[0-9]{12}-(?P<last>[0-9]{12})\.sqlite")


@contextmanager
def reporting(path: Path, doing: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise JournalError(f"{doing} {path}: {error}") from error


def refuse_url(directory: Path) -> None:
    if re.match(r"(nats|tls):/", str(directory)):  # the message leaves it out, as it may hold a password
        raise JournalError("this takes a data directory, not the URL of a cluster")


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


def last_batch(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT max(number) FROM batches").fetchone()[0] or 0)


def unindexed(db: sqlite3.Connection) -> Iterator[Batch]:
    """The last few batches, which `names` and `seqs` do not cover yet."""
    sql = "SELECT number, body FROM batches WHERE number > (SELECT coalesce(max(batch), 0) FROM names)"
    return (unpack(body, f"batch {number}") for number, body in db.execute(sql))


def snapshot_files(directory: Path) -> list[Path]:
    """Newest first."""
    return sorted((directory / SNAPSHOTS).glob("[0-9]*.snapshot"), reverse=True)


def moved_to(directory: Path) -> str | None:
    path = directory / MOVED
    return path.read_text().strip() if path.exists() else None


def archive_files(directory: Path) -> list[tuple[int, Path]]:
    """Oldest first, each with the number of its last batch."""
    names = [(_ARCHIVE_NAME.fullmatch(path.name), path) for path in sorted((directory / ARCHIVE).glob("*"))]
    return [(int(match["last"]), path) for match, path in names if match]


class DirectoryReader:
    """Reads the archived days and the live journal as one. Any thread may use it.

    `archive` may be moving batches meanwhile. It writes their file first, so the archive is listed afresh
    whenever the live journal turns out to lack something.
    """

    def __init__(self, directory: Path) -> None:
        refuse_url(directory)
        self.directory = directory
        self.path = directory / JOURNAL
        if not self.path.is_file():
            raise JournalError(
                f"{directory} holds no journal: give the directory that `serve --data` was given"
            )
        self.epoch = read_epoch(self.path)

    @contextmanager
    def _reading(self, path: Path) -> Iterator[sqlite3.Connection]:
        if path != self.path and origin(read_epoch(path)) != origin(self.epoch):
            raise JournalError(f"{path} belongs to another journal")
        with reporting(path, "cannot read the journal"), closing(open_to_read(path)) as db:
            yield db

    def last(self) -> int:
        stored = read_mark(self.directory)  # first, as a server may be writing
        with self._reading(self.path) as db:
            last = last_batch(db)
        if last < stored:
            raise JournalError(
                f"{self.path} is damaged: it ends at batch {last}, but {stored} were stored. Its -wal file "
                "may be damaged or missing. Restore a backup, or save what is left with `outcry backup`"
            )
        return last

    def read(self, after: int = 0) -> Iterator[Batch]:
        path, last, count = self.path, self.last(), 1
        while after < last:  # in short reads, so that the server can go on recycling its log
            rows = self._rows(path, after, count)
            if (not rows or rows[0][0] != after + 1) and (holder := self._file_after(after)) != path:
                path = holder
                continue
            if not rows:
                raise JournalError(f"{path} is damaged: batch {after + 1} is missing. Restore a backup")
            for after, body in rows:
                yield unpack(body, f"batch {after} of {path}")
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


def _batches_for(db: sqlite3.Connection, member: str, after: int) -> Iterator[Batch]:
    sql = "SELECT number, body FROM seqs JOIN batches ON batch = number WHERE member = ? AND seq > ?"
    db.execute("BEGIN")
    for number, body in db.execute(sql + " ORDER BY seq", (member, after)):
        yield unpack(body, f"batch {number}")
    yield from (batch for batch in unindexed(db) if batch.seqs.get(member, 0) > after)
