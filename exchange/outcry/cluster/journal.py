"""Reading a unit's journal from its stream. It needs no engine, so it works while the unit is down."""

import asyncio
from collections.abc import AsyncGenerator
from typing import Final

from outcry.cluster.bus import Bus
from outcry.cluster.records import Header, Page, Place, Standing, Stored, Tail, decode_record, fingerprints
from outcry.cluster.stream import Record, Stream
from outcry.journal.batch import FORMAT, Batch, JournalError, unpack
from outcry.protocol.codec import encode

_HISTORY_BYTES: Final = 1 << 20


class Journal:
    def __init__(self, bus: Bus, unit: int) -> None:
        self.unit = unit
        self.stream = Stream(bus, unit)
        self._tail = Tail(None)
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

    async def standing(self) -> Standing | None:
        record = await self.stream.last("standing", await self.stream.end())
        return None if record is None else decode_record(record, Standing)

    async def tail_at(self, position: int, known: Tail | None = None) -> Tail:
        """Start from the last page, or from `known` if that is later."""
        page = await self.stream.last("page", position)
        tail = known if known is not None and (page is None or page.end <= known.position) else Tail(page)
        async for record in self.stream.scan(tail.position, position):
            tail.add(record)
        return tail

    async def tail(self) -> Tail:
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
            "page", lambda each: decode_record(each, Page).number > number, until
        )
        return 0 if page is None else page.end

    async def batches(self, after: int) -> AsyncGenerator[Batch]:
        end = await self.stream.end()
        async for record in self.stream.scan(await self.position_before(after, end), end):
            if record.kind == "batch" and (batch := self.batch_in(record)).number > after:
                yield batch

    async def _batch_at(self, place: Place) -> Batch:
        (record,) = [each async for each in self.stream.scan(place.start - 1, place.end)]
        return self.batch_in(record)

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        tail = await self.tail()
        if tail.page.seqs.get(member, 0) <= after:
            return []
        places = [each for each in tail.page.places if member in each.seqs]
        if not places or places[0].seqs[member] > after:
            places = await self._places_in_pages(member, after, tail.position) or places
        found: list[tuple[int, bytes]] = []
        size = 0
        for place in places:
            if place.seqs.get(member, 0) > after and size < _HISTORY_BYTES:
                found.append((place.seqs[member], (await self._batch_at(place)).streams[member]))
                size += len(found[-1][1])
        return found

    async def _places_in_pages(self, member: str, after: int, until: int) -> list[Place]:
        def is_past(record: Record) -> bool:
            return decode_record(record, Page).seqs.get(member, 0) > after

        last = await self.stream.last("page", until)
        if last is None or not is_past(last):
            return []
        _, first = await self.stream.bisect("page", is_past, until)
        return decode_record(first or last, Page).places

    async def naming(self, id: str) -> list[int]:
        tail, mark = await self.tail(), fingerprints([id])
        places, until = [each for each in tail.page.places if mark in each.ids], tail.position
        position = 0
        while page := await self.stream.first("page", position, until):
            places += [each for each in decode_record(page, Page).places if mark in each.ids]
            position = page.end
        numbers, named = [], b'"id":' + encode(id)
        for place in places:  # two ids can share a fingerprint
            batch = await self._batch_at(place)
            if any(named in batch.streams[member] for member in batch.seqs):
                numbers.append(place.number)
        return sorted(numbers)
