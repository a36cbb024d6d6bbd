"""The number of the last batch stored, kept outside SQLite.

SQLite takes a damaged or missing write-ahead log for a short one, and says nothing. This file shows the loss.
It is written after each commit and never synced, so it may be behind the journal but never ahead.
"""

import asyncio
from contextlib import suppress
from pathlib import Path
from typing import Final

from outcry.journal.batch import JournalError, add_checksum, verify_checksum

_NAME: Final = "last-batch"


class LastBatchFile:
    def __init__(self, directory: Path) -> None:
        (directory / _NAME).touch(0o600)
        self._file = (directory / _NAME).open("r+b", buffering=0)
        self._number = 0  # that has yet to be written

    def write(self, number: int) -> None:
        self._number = number
        self._write_latest()

    def write_soon(self, number: int) -> None:
        """Once the batch has been delivered."""
        self._number = number
        asyncio.get_running_loop().call_soon(self._write_latest)

    def _write_latest(self) -> None:
        number, self._number = self._number, 0
        if number:
            with suppress(OSError):  # the batch is stored all the same
                self._file.seek(0)
                self._file.write(add_checksum(number.to_bytes(8)))

    def close(self) -> None:
        self._write_latest()
        self._file.close()


def read_last_batch_file(directory: Path) -> int:
    try:
        return int.from_bytes(verify_checksum((directory / _NAME).read_bytes(), _NAME))
    except (OSError, JournalError):  # a power cut may have caught it unwritten
        return 0
