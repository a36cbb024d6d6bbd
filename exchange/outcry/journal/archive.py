"""Moving old days out of the live journal. It works while a server runs."""

import datetime as dt
import sqlite3
import time
from contextlib import closing, suppress
from pathlib import Path
from typing import Final

from outcry.journal.batch import JournalError
from outcry.journal.damage import damage_in
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import (
    ARCHIVE,
    as_journal_error,
    lock_directory,
    rename_durably,
    snapshot_files,
)
from outcry.journal.schema import draft_journal, open_to_write
from outcry.protocol.terms import SECOND

_ROWS_IN_DELETE: Final = 200  # the server waits for each of these, so they are short
_BATCH_COLUMN: Final = {"seqs": "batch", "names": "batch", "batches": "number"}


def archive(directory: Path, before: dt.date) -> tuple[Path, int] | None:
    """Move the batches from before a date (UTC) to a file of their own; return it, and how many they were.

    What a restart may need stays: all from the older snapshot on, and all that is not yet indexed.
    """
    source = DirectoryReader(directory)
    with lock_directory(directory, "archive"):  # a second would copy what the first is deleting
        return _archive(source, before)


def _archive(source: DirectoryReader, before: dt.date) -> tuple[Path, int] | None:
    directory = source.directory
    needed = min((int(path.stem) for path in snapshot_files(directory)), default=0)
    midnight = (before - dt.date(1970, 1, 1)).days * 86_400 * SECOND
    with (
        as_journal_error(source.path, "cannot archive"),
        closing(open_to_write(source.path)) as db,
    ):
        sql = "SELECT min(number), max(number) FROM batches WHERE time < ? AND number < ?"
        needed = min(needed, db.execute("SELECT max(batch) FROM names").fetchone()[0] or 0)
        first, last = db.execute(sql, (midnight, needed)).fetchone()
        if last is None:
            return None
        path = directory / ARCHIVE / f"{first:012d}-{last:012d}.sqlite"
        _copy(source, path, first, last)
        _delete(db, first, last)
        with suppress(JournalError), lock_directory(directory):  # a running server reuses the space instead
            db.execute("VACUUM")
    return path, last - first + 1


def _copy(source: DirectoryReader, path: Path, first: int, last: int) -> None:
    path.parent.mkdir(mode=0o700, exist_ok=True)
    draft = draft_journal(path, source.epoch)
    with closing(open_to_write(draft)) as db:
        db.execute("ATTACH ? AS live", (str(source.path),))
        for table, column in _BATCH_COLUMN.items():
            db.execute(f"INSERT INTO main.{table} SELECT * FROM live.{table} WHERE {column} <= ?", (last,))
    if damage := next(damage_in(draft, source.path, first, last), None):
        draft.unlink()
        raise JournalError(f"nothing was archived: {damage}")
    rename_durably(draft, path)


def _delete(db: sqlite3.Connection, first: int, last: int) -> None:
    """Oldest first and in whole batches, so that a crash halfway leaves a journal with no hole."""
    members = [row[0] for row in db.execute("SELECT DISTINCT member FROM seqs")]
    for start in range(first, last + 1, _ROWS_IN_DELETE):
        end = min(last, start + _ROWS_IN_DELETE - 1)
        db.execute("BEGIN IMMEDIATE")
        for member in members:
            oldest = "SELECT seq FROM seqs WHERE member = ?1 ORDER BY seq LIMIT ?2"
            sql = f"DELETE FROM seqs WHERE member = ?1 AND seq IN ({oldest}) AND batch <= ?3"
            db.execute(sql, (member, _ROWS_IN_DELETE, end))
        db.execute("DELETE FROM names WHERE batch <= ?", (end,))
        db.execute("DELETE FROM batches WHERE number <= ?", (end,))
        db.execute("COMMIT")
        time.sleep(0.002)
