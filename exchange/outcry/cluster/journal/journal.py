"""Reading a unit's journal from its stream. It needs no engine, so it works while the unit is down."""

import asyncio
from collections.abc import AsyncGenerator
from typing import Final

from outcry.cluster.connection.bus import Bus
from outcry.cluster.journal.records import (
    Header,
    IndexEntry,
    IndexPage,
    IndexTail,
    Stored,
    UnitStatus,
    decode_record,
    fingerprints,
)
from outcry.cluster.journal.stream import Record, Stream
from outcry.journal.batch import FORMAT, Batch, JournalError, named_ids, unpack

_HISTORY_BYTES: Final = 1 << 20


class Journal:
    def __init__(self, bus: Bus, unit: int) -> None:
        self.unit = unit
        self.stream = Stream(bus, "journal", unit, f"unit {unit}'s journal")
        self._tail = IndexTail(None)
        self._following = asyncio.Lock()

    async def header(self) -> Header | None:
        record = await self.stream.first("header", 0, await self.stream.end())
        if record is None:
            return None
        header = decode_record(record, Header)
        if header.format > FORMAT:
            raise JournalError(
                f"{self.stream.name} has format {header.format}, which needs a newer Outcry: "
                f"this one reads {FORMAT}"
            )
        return header

    async def status(self) -> UnitStatus | None:
        record = await self.stream.last("standing", await self.stream.end())
        return None if record is None else decode_record(record, UnitStatus)

    async def tail_at(self, position: int, known: IndexTail | None = None) -> IndexTail:
        """Start from the last page, or from `known` if that is later."""
        page = await self.stream.last("page", position)
        tail = (
            known if known is not None and (page is None or page.end <= known.position) else IndexTail(page)
        )
        async for record in self.stream.scan(tail.position, position):
            tail.add(record)
        return tail

    async def tail(self) -> IndexTail:
        async with self._following:  # after a takeover, every session asks at once
            end = await self.stream.end()
            if end > self._tail.position:
                self._tail = await self.tail_at(end, self._tail)
            return self._tail

    def batch_in(self, record: Record) -> Batch:
        return unpack(decode_record(record, Stored).packed, f"message {record.start} of {self.stream.name}")

    async def position_before(self, number: int, until: int) -> int:
        """Where to start reading, at most a page early, for the batches past a number."""
        if not number:
            return 0
        page, _ = await self.stream.bisect(
            "page", lambda each: decode_record(each, IndexPage).number > number, until
        )
        return 0 if page is None else page.end

    async def batches(self, after: int) -> AsyncGenerator[Batch]:
        end = await self.stream.end()
        async for record in self.stream.scan(await self.position_before(after, end), end):
            if record.kind == "batch" and (batch := self.batch_in(record)).number > after:
                after += 1
                if batch.number != after:
                    raise JournalError(f"the journal {self.stream.name} is damaged: batch {after} is missing")
                yield batch

    async def _batch_at(self, entry: IndexEntry) -> Batch:
        (record,) = [each async for each in self.stream.scan(entry.start - 1, entry.end)]
        return self.batch_in(record)

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        tail = await self.tail()
        if tail.page.seqs.get(member, 0) <= after:
            return []
        entries = [each for each in tail.page.entries if member in each.seqs]
        if not entries or entries[0].seqs[member] > after:
            entries = await self._entries_in_pages(member, after, tail.position) or entries
        found: list[tuple[int, bytes]] = []
        size = 0
        for entry in entries:
            if entry.seqs.get(member, 0) > after and size < _HISTORY_BYTES:
                found.append((entry.seqs[member], (await self._batch_at(entry)).streams[member]))
                size += len(found[-1][1])
        return found

    async def _entries_in_pages(self, member: str, after: int, until: int) -> list[IndexEntry]:
        def is_past(record: Record) -> bool:
            return decode_record(record, IndexPage).seqs.get(member, 0) > after

        last = await self.stream.last("page", until)
        if last is None or not is_past(last):
            return []
        _, first = await self.stream.bisect("page", is_past, until)
        return decode_record(first or last, IndexPage).entries

    async def naming(self, id: str) -> list[int]:
        tail, fingerprint = await self.tail(), fingerprints([id])
        entries, until = [each for each in tail.page.entries if fingerprint in each.ids], tail.position
        position = 0
        while page := await self.stream.first("page", position, until):
            entries += [each for each in decode_record(page, IndexPage).entries if fingerprint in each.ids]
            position = page.end
        numbers = []
        for entry in entries:  # two ids can share a fingerprint
            if id in named_ids(await self._batch_at(entry)):
                numbers.append(entry.number)
        return sorted(numbers)
