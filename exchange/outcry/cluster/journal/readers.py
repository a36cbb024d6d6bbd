"""A cluster's journals for audit, explain and report, which read without an event loop of their own."""

import asyncio
import atexit
import threading
from collections.abc import Awaitable, Iterator
from typing import TypeVar

from outcry.cluster.connection.address import parse_address
from outcry.cluster.connection.bus import PATIENCE, Bus
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.stream import stored_units
from outcry.journal.batch import Batch, JournalError

T = TypeVar("T")


def _wait(job: Awaitable[T], loop: asyncio.AbstractEventLoop) -> T:
    async def run() -> T:
        return await job

    return asyncio.run_coroutine_threadsafe(run(), loop).result()


class StreamReader:
    """Use it from any thread but that of `loop`, on which the journal's connection runs."""

    def __init__(self, journal: Journal, loop: asyncio.AbstractEventLoop) -> None:
        self._journal = journal
        self._loop = loop

    def read(self, after: int = 0) -> Iterator[Batch]:
        batches = self._journal.batches(after)
        while (batch := _wait(anext(batches, None), self._loop)) is not None:
            yield batch

    def naming(self, id: str) -> list[int]:
        return _wait(self._journal.naming(id), self._loop)


def open_readers(url: str) -> list[StreamReader]:
    """One for each unit. Their connection lasts until the process ends."""
    address, loop = parse_address(url), asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, daemon=True).start()

    async def open_journals() -> list[Journal]:
        bus = Bus(address, PATIENCE)
        atexit.register(lambda: _wait(bus.close(), loop))
        await bus.open()
        journals = [Journal(bus, unit) for unit in await stored_units(bus)]
        return [journal for journal in journals if await journal.header()]

    journals = _wait(open_journals(), loop)
    if not journals:
        raise JournalError(f"{address} holds no journal: give the URL that `engine --nats` was given")
    return [StreamReader(journal, loop) for journal in journals]
