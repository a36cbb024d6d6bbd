"""The number of the last batch stored, kept outside SQLite.

SQLite takes a damaged or missing write-ahead log for a short one, and says nothing. The mark shows the loss.
It is written after each commit and never synced, so it may be behind the journal but never ahead.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Final

from outcry.journal.batch import JournalError, seal, unseal

MARK: Final = "last-batch"


class Mark:
    def __init__(self, directory: Path) -> None:
        self._descriptor = os.open(directory / MARK, os.O_CREAT | os.O_WRONLY, 0o600)

    def move_to(self, number: int) -> None:
        with suppress(OSError):  # the batch is stored all the same
            os.pwrite(self._descriptor, seal(number.to_bytes(8)), 0)

    def close(self) -> None:
        os.close(self._descriptor)


def read_mark(directory: Path) -> int:
    try:
        return int.from_bytes(unseal((directory / MARK).read_bytes(), MARK))
    except (OSError, JournalError):  # a power cut may have caught it unwritten
        return 0
