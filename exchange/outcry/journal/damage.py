"""Checking the whole of a journal's file, for those who copy it without reading its batches."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import msgspec

from outcry.journal.batch import Batch, JournalError, named_ids
from outcry.journal.schema import batch_in_row, open_to_read


def damage_in(path: Path, name: Path, first: int | None, last: int) -> Iterator[str]:
    """All that is wrong with a file that should hold the batches from `first`, if known, to `last`.

    The file is a copy, and the messages give the `name` of its original.
    """
    try:
        with closing(open_to_read(path)) as db:
            yield from _damaged_batches(db, name, first, last)
            if (verdict := db.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                yield f"{name} is damaged: {verdict.splitlines()[-1]}"
    except sqlite3.Error as error:
        yield f"{name} is damaged: {error}"


def _damaged_batches(db: sqlite3.Connection, name: Path, expected: int | None, last: int) -> Iterator[str]:
    indexed = db.execute("SELECT max(batch) FROM names").fetchone()[0] or 0
    for number, time, body in db.execute("SELECT number, time, body FROM batches ORDER BY number"):
        if expected is not None and number != expected:
            yield f"{name} is damaged: batch {expected} is missing"
        expected = number + 1
        try:
            batch = batch_in_row(number, body, name)
        except JournalError as error:
            yield str(error).removesuffix(". Restore a backup")
            continue
        if time != batch.time or (number <= indexed and not _is_indexed(db, batch)):
            yield f"{name} is damaged: its index is wrong about batch {number}"
    if (end := (expected or 1) - 1) < last:
        yield f"{name} is damaged: it ends at batch {end}, but {last} were stored"


def _is_indexed(db: sqlite3.Connection, batch: Batch) -> bool:
    row = db.execute("SELECT ids FROM names WHERE batch = ?", (batch.number,)).fetchone()
    try:
        has_ids = set(msgspec.json.decode(row[0], type=list[str])) == set(named_ids(batch))
    except (TypeError, ValueError, msgspec.DecodeError):
        return False
    sql = "SELECT batch FROM seqs WHERE member = ? AND seq = ?"
    return has_ids and all(db.execute(sql, each).fetchone() == (batch.number,) for each in batch.seqs.items())
