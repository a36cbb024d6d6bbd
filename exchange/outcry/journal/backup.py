"""Copying a data directory. It works while a server runs."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from outcry.journal.batch import JournalError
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
from outcry.journal.schema import last_batch, open_to_read


def back_up(directory: Path, target: Path) -> int:
    """Copy a data directory as it is at one instant, and return the number of its last batch."""
    source = DirectoryReader(directory)
    refuse_url(target)
    if target.exists():
        raise JournalError(f"{target} already exists: a backup never overwrites")
    with as_journal_error(target, "cannot write the backup"):
        target.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=f"{target.name}.draft-", dir=target.parent))
        try:
            last = _copy_directory(source, draft)
            os.sync()
            rename_durably(draft, target)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return last


def _copy_directory(source: DirectoryReader, draft: Path) -> int:
    (draft / SNAPSHOTS).mkdir(mode=0o700)
    for path in snapshot_files(source.directory):  # first, so that none is ahead of the journal's copy
        with suppress(FileNotFoundError):
            shutil.copy(path, draft / SNAPSHOTS)
    (draft / JOURNAL).touch(0o600)
    with closing(open_to_read(source.path)) as live, closing(sqlite3.connect(draft / JOURNAL)) as copy:
        live.backup(copy)
        with copy:
            copy.execute("UPDATE journal SET epoch = ?", (of_backup(source.epoch),))
        last = last_batch(copy)
    for path in snapshot_files(draft):
        if int(path.stem) > last:  # only if the journal has lost its end
            path.unlink()
    for end, path in archive_files(source.directory):
        if end < last:  # any other was made after the journal's copy, which has its batches
            (draft / ARCHIVE).mkdir(mode=0o700, exist_ok=True)
            shutil.copy(path, draft / ARCHIVE)
    return last
