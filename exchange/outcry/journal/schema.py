"""The tables of a journal's SQLite file. An archive has the same ones."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from outcry.journal.batch import FORMAT, Batch, JournalError, unpack
from outcry.journal.files import as_journal_error

_BUSY_SECONDS: Final = 30
_APPLICATION_ID: Final = int.from_bytes(b"OCRY")
_SCHEMA: Final = f"""
    BEGIN;
    PRAGMA application_id = {_APPLICATION_ID};
    PRAGMA user_version = {FORMAT};
    CREATE TABLE journal (epoch TEXT NOT NULL);
    CREATE TABLE batches (number INTEGER PRIMARY KEY, time INTEGER NOT NULL, body BLOB NOT NULL);
    CREATE TABLE names (batch INTEGER PRIMARY KEY, ids BLOB NOT NULL);
    CREATE TABLE seqs (member TEXT, seq INTEGER, batch INTEGER, PRIMARY KEY (member, seq)) WITHOUT ROWID;
"""


def draft_journal(path: Path, epoch: str) -> Path:
    """An empty journal beside `path`, for its owner's eyes only."""
    draft = path.with_suffix(".draft")
    draft.unlink(missing_ok=True)
    draft.touch(0o600)
    with closing(open_to_write(draft)) as db:
        db.executescript(_SCHEMA)
        db.execute("INSERT INTO journal VALUES (?)", (epoch,))
        db.execute("COMMIT")
    return draft


def open_to_write(path: Path) -> sqlite3.Connection:
    """Every commit is on the disk when it returns. On macOS that takes `fullfsync`."""
    db = sqlite3.connect(path, _BUSY_SECONDS, isolation_level=None, check_same_thread=False)
    db.execute("PRAGMA synchronous = FULL")
    db.execute("PRAGMA fullfsync = ON")
    db.execute("PRAGMA checkpoint_fullfsync = ON")
    return db


def open_to_read(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True, check_same_thread=False)


def read_epoch(path: Path) -> str:
    """Check, without writing to it, that the file is a journal that this version reads."""
    with as_journal_error(path, "cannot read the journal"), closing(open_to_read(path)) as db:
        if db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise JournalError(f"{path} is damaged, or is not an Outcry journal")
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT:
            raise JournalError(
                f"{path} has format {version}, which needs a newer Outcry: this one reads {FORMAT}"
            )
        return str(db.execute("SELECT max(epoch) FROM journal").fetchone()[0])


def last_batch(db: sqlite3.Connection) -> int:
    return int(db.execute("SELECT max(number) FROM batches").fetchone()[0] or 0)


def batch_in_row(number: int, body: object, where: object) -> Batch:
    """The checksum covers only the body, so the row's own number is checked against it."""
    what = f"batch {number} of {where}"
    batch = unpack(body if isinstance(body, bytes) else b"", what)
    if batch.number != number:
        raise JournalError(f"{what} is damaged: it holds batch {batch.number}. Restore a backup")
    return batch


def unindexed(db: sqlite3.Connection) -> Iterator[Batch]:
    """The last few batches, which `names` and `seqs` do not cover yet."""
    sql = "SELECT number, body FROM batches WHERE number > (SELECT coalesce(max(batch), 0) FROM names)"
    return (batch_in_row(number, body, "the journal") for number, body in db.execute(sql))
