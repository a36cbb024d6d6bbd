"""Backing up FIX sessions' logs. Their format is in `server/fix/log`."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from msgspec import Struct

from outcry.journal.batch import JournalError, unpack_as
from outcry.journal.directory import DirectoryReader
from outcry.journal.files import FIX_LOGS, fix_log_files
from outcry.journal.schema import open_to_read, open_to_write
from outcry.protocol.codec import raw_items


class _Numbers(Struct):
    member: str
    seqs: dict[int, int]


class _Step(Struct):
    numbers: _Numbers


def copy_fix_logs(directory: Path, draft: Path, last_batch: int) -> list[str]:
    """Call it once the journal is copied, so that each request in that copy is here too. Return the damage.

    A log is cut before its first step that has seen anything after the copy's `last_batch`.
    """
    damage = []
    for path in fix_log_files(directory):
        (draft / FIX_LOGS).mkdir(mode=0o700, exist_ok=True)
        target = draft / FIX_LOGS / path.name
        target.touch(0o600)
        try:
            with closing(open_to_read(path)) as live, closing(open_to_write(target)) as copy:
                live.backup(copy)
                first_ahead = _first_ahead(copy, _seqs_at(directory, last_batch))
                copy.execute("DELETE FROM records WHERE position >= ?", (first_ahead,))
        except sqlite3.OperationalError:  # such as a full disk, which is not damage
            raise
        except (JournalError, sqlite3.DatabaseError):
            damage.append(f"{path} is damaged, and was copied byte for byte")
            shutil.copy(path, target)
    return damage


def _seqs_at(directory: Path, last_batch: int) -> dict[str, int]:
    """The last `seq` up to that batch, for each member that has had events since."""
    seqs: dict[str, int] = {}
    with suppress(JournalError):  # the journal's own damage is told elsewhere
        for batch in DirectoryReader(directory).read(last_batch) if last_batch else ():
            for member in batch.seqs.keys() - seqs.keys():
                seqs[member] = batch.seqs[member] - len(raw_items(batch.streams[member]))
    return seqs


def _first_ahead(log: sqlite3.Connection, seqs: dict[str, int]) -> int | None:
    """Every step is read, so that damage anywhere is found."""
    first = None
    for position, body in log.execute("SELECT position, CAST(body AS BLOB) FROM records ORDER BY position"):
        numbers = unpack_as(_Step, body, "a FIX log").numbers
        if first is None and any(seq > seqs.get(numbers.member, seq) for seq in numbers.seqs.values()):
            first = position
    return first
