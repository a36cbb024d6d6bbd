"""Copying a data directory. It works while a server runs."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from outcry.journal.batch import JournalError, verify_checksum
from outcry.journal.damage import damage_in
from outcry.journal.directory import DirectoryReader
from outcry.journal.epochs import of_backup
from outcry.journal.files import (
    ARCHIVE,
    JOURNAL,
    SNAPSHOTS,
    archive_files,
    as_journal_error,
    refuse_url,
    rename_durably,
    snapshot_files,
)
from outcry.journal.last_batch import read_last_batch_file
from outcry.journal.schema import last_batch, open_to_read, open_to_write


class Backup(NamedTuple):
    last_batch: int
    damage: list[str]  # in the original, and so in the copy


def back_up(directory: Path, target: Path) -> Backup:
    """Copy a data directory as it is at one instant, and check all of the copy."""
    source = DirectoryReader(directory)
    refuse_url(target)
    if target.exists():
        raise JournalError(f"{target} already exists: a backup never overwrites")
    with as_journal_error(target, "cannot write the backup"):
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=f"{target.name}.draft-", dir=target.parent))
        try:
            backup = _copy_directory(source, draft)
            rename_durably(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return backup


def _copy_directory(source: DirectoryReader, draft: Path) -> Backup:
    # These two first, so that neither is ahead of the journal's copy.
    damage, stored = _copy_snapshots(source.directory, draft), read_last_batch_file(source.directory)
    (draft / JOURNAL).touch(0o600)
    with closing(open_to_read(source.path)) as live, closing(open_to_write(draft / JOURNAL)) as copy:
        live.backup(copy)
        copy.execute("UPDATE journal SET epoch = ?", (of_backup(source.epoch),))
        last = _last_readable(copy, stored)
    for path in snapshot_files(draft):
        if int(path.stem) > last:  # only if the journal has lost its end
            stored = max(stored, int(path.stem))
            path.unlink()
    for end, path in archive_files(source.directory):
        if end < last:  # any other was made after the journal's copy, which has its batches
            (draft / ARCHIVE).mkdir(mode=0o700, exist_ok=True)
            first = int(path.name.partition("-")[0])
            damage += damage_in(Path(shutil.copy(path, draft / ARCHIVE)), path, first, end)
    damage += damage_in(draft / JOURNAL, source.path, None, stored)  # its start may have been archived
    for suffix in ("-wal", "-shm"):  # reading it left them, empty
        (draft / f"{JOURNAL}{suffix}").unlink(missing_ok=True)
    return Backup(last, damage)


def _last_readable(db: sqlite3.Connection, otherwise: int) -> int:
    try:
        return last_batch(db)
    except sqlite3.DatabaseError:  # the check of the copy will name it
        return otherwise


def _copy_snapshots(directory: Path, draft: Path) -> list[str]:
    """A damaged one is named and left out: a start can do without it."""
    (draft / SNAPSHOTS).mkdir(mode=0o700)
    damage = []
    for path in snapshot_files(directory):
        with suppress(FileNotFoundError):
            copy = Path(shutil.copy(path, draft / SNAPSHOTS))
            try:
                verify_checksum(copy.read_bytes(), path.name)
            except JournalError:
                damage.append(f"{path} is damaged, and was left out")
                copy.unlink()
    return damage
