"""Writing a unit's journal. A writer's first record is its claim to the unit, and fences the one before."""

import asyncio
import secrets
import time
from contextlib import suppress
from typing import Final

from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import (
    Header,
    IndexTail,
    Receipt,
    Stored,
    UnitStatus,
    encode_record,
    fingerprints,
)
from outcry.cluster.journal.stream import Fenced, Kind, Stream
from outcry.journal.batch import Batch, JournalError, pack

LEASE_SECONDS: Final = 0.25  # well short of the least silence after which a standby takes over


async def write_header(journal: Journal, header: Header) -> Header:
    """Give an empty journal its header. Return the one that it has: of several tries at once, one wins."""
    with suppress(Fenced):
        await journal.stream.write(secrets.randbits(64), 0, "header", encode_record(header))
    stored = await journal.header()
    if stored is None:
        raise JournalError(f"the stream {journal.stream.name} is not an Outcry journal")
    return stored


class Writer:
    """`position` may be past the tail's, by a record that was cut short."""

    def __init__(self, stream: Stream, tail: IndexTail, position: int) -> None:
        self.term = position + 1  # where its first record lies, so a later writer's is greater
        self.tail = tail
        self._stream = stream
        self._position = position
        self._name = secrets.randbits(64)
        self._status: UnitStatus | None = None
        self._confirmed = -LEASE_SECONDS
        self._turn = asyncio.Lock()

    async def append(self, batch: Batch, ids: list[str], receipts: dict[int, Receipt]) -> None:
        bundles = {gateway: each.bundle for gateway, each in receipts.items()}
        waiting = {gateway: each.waiting for gateway, each in receipts.items() if each.waiting}
        stored = Stored(batch.number, batch.seqs, fingerprints(ids), bundles, pack(batch), waiting)
        if self.tail.is_full:
            await self._write("page", self.tail.page)
        await self._write("batch", stored)

    async def write_status(self, status: UnitStatus) -> None:
        if status is not self._status and status != self._status:
            await self._write("standing", status)
            self._status = status

    async def _write(self, kind: Kind, content: object) -> None:
        async with self._turn:
            began = time.monotonic()
            record = await self._stream.write(self._name, self._position, kind, encode_record(content))
            self._position, self._confirmed = record.end, began
            self.tail.add(record, content if isinstance(content, Stored) else None)

    async def confirm(self) -> None:
        """Raise Fenced unless this was still the journal's writer a moment ago.

        The moment is when the question was put, not when the answer was read: a pause may lie between.
        """
        while time.monotonic() - self._confirmed > LEASE_SECONDS:
            async with self._turn:
                began = time.monotonic()
                if began - self._confirmed > LEASE_SECONDS:
                    await self._stream.check_end(self._position)
                    self._confirmed = began
