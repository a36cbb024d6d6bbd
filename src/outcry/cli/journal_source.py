"""Where the commands that read journals find them."""

from pathlib import Path

from outcry.journal.directory import DirectoryReader
from outcry.journal.store import Reader


def open_journals(source: str) -> list[Reader]:
    """One reader for each unit. A data directory holds one."""
    if "://" in source:
        from outcry.cluster.readers import open_readers  # it needs an extra

        return [*open_readers(source)]
    return [DirectoryReader(Path(source))]
