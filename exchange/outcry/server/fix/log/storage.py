"""The seam between a session's log and the place where it is kept: a file, or a cluster's stream."""

import re
from collections.abc import AsyncGenerator
from contextlib import AbstractAsyncContextManager
from typing import Protocol


class Records(Protocol):
    """One session's records, in order. A *position* is a number that grows from each to the next."""

    async def last_checkpoint(self) -> int:
        """Its position, or 0 if there is none."""

    def read(self, start: int) -> AsyncGenerator[tuple[int, bytes]]:
        """The records from a position on, each with its own."""

    async def append(self, data: bytes, is_checkpoint: bool) -> int:
        """Seal a record and store it durably, and return its position."""

    async def release(self, before: int) -> None:
        """The records before a position will never be read again."""


class Storage(Protocol):
    def claim(self, name: str) -> AbstractAsyncContextManager[Records | None]:
        """Take a session's records, to be their only writer. None if another gateway has them."""


def log_name(version: str, member: str, is_drop_copy: bool) -> str:
    """Such as `44-MM1`. It suits NATS, and a file system that does not tell capitals from small letters."""
    safe = re.sub("[^A-Z0-9]", lambda match: f"_{ord(match[0]):02x}", member)
    return f"{version[-3::2]}-{safe}{'-drop' if is_drop_copy else ''}"
