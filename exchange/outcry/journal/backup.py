"""Copying a data directory. It works while a server runs."""

import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from outcry.journal.batch import JournalError, verify_checksum
from outcry.journal.damage import damage_in
from outcry.journal.epochs import of_backup
from outcry.journal.files import (
    ARCHIVE,
    JOURNAL,
    SNAPSHOTS,
    archive_files,
    as_journal_error,
    refuse_url,
    rename_durably,
    require_journal,
    snapshot_files,
)
from outcry.journal.fix_logs import copy_fix_logs
from outcry.journal.last_batch import read_last_batch_file
from outcry.journal.schema import last_batch, open_to_read, open_to_write, read_epoch


class Backup(NamedTuple):
    last_batch: int  # 0 if the journal cannot be read
    damage: list[str]  # in the original, and so in the copy


def back_up(directory: Path, target: Path) -> Backup:
    """Copy a data directory as it is at one instant, and check all of the copy."""
    require_journal(directory)
    refuse_url(target)
    if target.exists():
        raise JournalError(f"{target} already exists: a backup never overwrites")
    with as_journal_error(target, "cannot write the backup"):
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=f"{target.name}.draft-", dir=target.parent))
        try:
            backup = _copy_directory(directory, draft)
            rename_durably(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return backup


def _copy_directory(directory: Path, draft: Path) -> Backup:
    # These two first, so that neither is ahead of the journal's copy.
    damage, stored = _copy_snapshots(directory, draft), read_last_batch_file(directory)
    try:
        last = _copy_journal(directory / JOURNAL, draft / JOURNAL)
    except (JournalError, sqlite3.DatabaseError) as error:
        if isinstance(error, sqlite3.OperationalError):  # such as a full disk, which is not damage
            raise
        _copy_bytes(directory, draft)
        damage += copy_fix_logs(directory, draft, 0)
        return Backup(0, [f"{directory / JOURNAL} was copied byte for byte: {error}", *damage])
    damage += copy_fix_logs(directory, draft, last)
    for path in snapshot_files(draft):
        if int(path.stem) > last:  # only if the journal has lost its end
            stored = max(stored, int(path.stem))
            path.unlink()
    for end, path in archive_files(directory):
        if end < last:  # any other was made after the journal's copy, which has its batches
            (draft / ARCHIVE).mkdir(mode=0o700, exist_ok=True)
            first = int(path.name.partition("-")[0])
            damage += damage_in(Path(shutil.copy(path, draft / ARCHIVE)), path, first, end)
    damage += damage_in(draft / JOURNAL, directory / JOURNAL, None, stored)  # its start may be archived
    for suffix in ("-wal", "-shm"):  # reading it left them, empty
        (draft / f"{JOURNAL}{suffix}").unlink(missing_ok=True)
    return Backup(last, damage)


def _copy_journal(path: Path, target: Path) -> int:
    epoch = of_backup(read_epoch(path))
    target.touch(0o600)
    with closing(open_to_read(path)) as live, closing(open_to_write(target)) as copy:
        live.backup(copy)
        copy.execute("UPDATE journal SET epoch = ?", (epoch,))
        return last_batch(copy)


def _copy_bytes(directory: Path, draft: Path) -> None:
    """SQLite cannot read the journal, but its tools for recovery may yet."""
    (draft / ARCHIVE).mkdir(mode=0o700)
    for _, path in archive_files(directory):
        shutil.copy(path, draft / ARCHIVE)
    for name in (JOURNAL, f"{JOURNAL}-wal"):
        with suppress(FileNotFoundError):
            shutil.copy(directory / name, draft)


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
