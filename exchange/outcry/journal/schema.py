"""The tables of a journal's SQLite file. An archive has the same ones."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import Final

from outcry.journal.batch import FORMAT, Batch, JournalError, unpack
from outcry.journal.files import as_journal_error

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
    with closing(sqlite3.connect(draft, isolation_level=None)) as db:
        db.executescript(_SCHEMA)
        db.execute("INSERT INTO journal VALUES (?)", (epoch,))
        db.execute("COMMIT")
    return draft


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


def unindexed(db: sqlite3.Connection) -> Iterator[Batch]:
    """The last few batches, which `names` and `seqs` do not cover yet."""
    sql = "SELECT number, body FROM batches WHERE number > (SELECT coalesce(max(batch), 0) FROM names)"
    return (unpack(body, f"batch {number}") for number, body in db.execute(sql))
