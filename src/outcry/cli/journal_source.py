"""Where the commands that read journals find them."""

from pathlib import Path

from outcry.journal.directory import DirectoryReader
from outcry.journal.store import Reader


def open_journals(source: str) -> list[Reader]:
    """One reader for each unit. A data directory holds one."""
    return [DirectoryReader(Path(source))]
