"""Where the commands that read journals find them."""

from pathlib import Path

from outcry.journal.directory import DirectoryReader
from outcry.journal.files import JOURNAL
from outcry.journal.store import Reader
from outcry.server.process.logs import log_to_stderr


def open_journals(source: str) -> list[Reader]:
    """One reader for each unit. A data directory holds one."""
    if "://" in source:
        from outcry.cluster.journal.readers import open_readers  # it needs an extra

        log_to_stderr()  # it says why, while it waits for NATS
        return [*open_readers(source)]
    directory = Path(source)
    if not (directory / JOURNAL).exists() and (directory / "data" / JOURNAL).exists():
        directory /= "data"  # `demo --data` keeps its market file and logs beside the data directory
    return [DirectoryReader(directory)]
