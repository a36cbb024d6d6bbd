"""The files of a data directory: their names, its lock, and writing one durably."""

import fcntl
import os
import re
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Final

from outcry.journal.batch import JournalError

JOURNAL: Final = "journal.sqlite"
SNAPSHOTS: Final = "snapshots"
ARCHIVE: Final = "archive"
MOVED: Final = "moved-to"  # it names the cluster that has taken over this journal and its epoch
_ARCHIVE_NAME: Final = re.compile(r"[0-9]{12}-(?P<last>[0-9]{12})\.sqlite")


@contextmanager
def as_journal_error(path: Path, doing: str) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise JournalError(f"{doing} {path}: {error}") from error


def refuse_url(directory: Path) -> None:
    if re.match(r"(nats|tls):/", str(directory)):  # the message leaves it out, as it may hold a password
        raise JournalError("this takes a data directory, not the URL of a cluster")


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


def lock_directory(directory: Path, job: str = "server") -> int:
    """Take the directory for this process's job. The lock goes when the descriptor, or the process, does."""
    refuse_url(directory)
    with as_journal_error(directory, "cannot use the data directory"):
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        descriptor = os.open(directory / f"{job}.lock", os.O_CREAT | os.O_RDWR, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise JournalError(f"{directory} is in use by another {job}: stop that one first") from None
    return descriptor


def rename_durably(draft: Path, path: Path) -> None:
    """Give a finished file its name, durably: after a crash it is there whole, or not at all."""
    _sync(draft)
    draft.replace(path)
    _sync(path.parent)


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
