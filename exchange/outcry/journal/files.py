"""The files of a data directory: their names, its lock, and writing one durably."""

import os
import re
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Final

from outcry.journal.batch import JournalError

try:
    import fcntl
except ImportError:  # Windows
    fcntl = None  # type: ignore[assignment]

JOURNAL: Final = "journal.sqlite"
SNAPSHOTS: Final = "snapshots"
ARCHIVE: Final = "archive"
FIX_LOGS: Final = "fix"
MOVED: Final = "moved-to"  # it names the cluster that has taken over this journal and its epoch
_SNAPSHOT_NAME: Final = re.compile(r"(?P<last>[0-9]{12})\.snapshot")
_FIX_LOG: Final = re.compile(r"4[24]-\w+(-drop)?", re.ASCII)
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


def require_journal(directory: Path) -> None:
    refuse_url(directory)
    if not (directory / JOURNAL).is_file():
        raise JournalError(f"{directory} holds no journal: give the directory that `serve --data` was given")


def snapshot_files(directory: Path) -> list[Path]:
    """Newest first."""
    return [path for _, path in reversed(_numbered_files(directory / SNAPSHOTS, _SNAPSHOT_NAME))]


def fix_log_files(directory: Path) -> list[Path]:
    return sorted(path for path in (directory / FIX_LOGS).glob("*.sqlite") if _FIX_LOG.fullmatch(path.stem))


def moved_to(directory: Path) -> str | None:
    path = directory / MOVED
    return path.read_text("utf-8", "replace").strip() if path.is_file() else None


def archive_files(directory: Path) -> list[tuple[int, Path]]:
    """Oldest first, each with the number of its last batch."""
    return _numbered_files(directory / ARCHIVE, _ARCHIVE_NAME)


def _numbered_files(folder: Path, name: re.Pattern[str]) -> list[tuple[int, Path]]:
    """Whatever else is in the folder is not Outcry's, and is left alone."""
    matches = [(name.fullmatch(path.name), path) for path in sorted(folder.glob("*"))]
    return [(int(match["last"]), path) for match, path in matches if match and path.is_file()]


def lock_directory(directory: Path, job: str = "server") -> ExitStack:
    """Take the directory for this process's job, until the result is closed or the process ends."""
    refuse_url(directory)
    path = directory / f"{job}.lock"
    with as_journal_error(directory, "cannot use the data directory"), ExitStack() as lock:
        directory.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.touch(0o600)
        if not _try_lock(path, lock):
            raise JournalError(f"{directory} is in use by another {job}: stop that one first")
        return lock.pop_all()


def _try_lock(path: Path, lock: ExitStack) -> bool:
    try:
        if fcntl is not None:
            fcntl.flock(lock.enter_context(path.open("r+b")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        else:  # SQLite knows how to lock a file on every system
            db = lock.enter_context(closing(sqlite3.connect(path, 0, check_same_thread=False)))
            db.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except BlockingIOError:
        return False
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
            raise
        return False
    return True


def rename_durably(draft: Path, path: Path) -> None:
    """Give a finished file or folder its name, durably: after a crash it is there whole, or not at all."""
    for each in [*draft.rglob("*"), draft]:
        _sync(each)
    draft.replace(path)
    _sync(path.parent)


def _sync(path: Path) -> None:
    is_windows = sys.platform == "win32"  # it syncs only what is open for writing, and cannot open a folder
    if is_windows and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if is_windows else os.O_RDONLY)
    try:
        os.fsync(descriptor)
        if hasattr(fcntl, "F_FULLFSYNC"):  # on macOS, fsync goes no further than the drive's cache
            with suppress(OSError):  # some file systems can do no more
                fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
    finally:
        os.close(descriptor)
