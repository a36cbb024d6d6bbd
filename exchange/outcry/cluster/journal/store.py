"""A unit's journal as its engine uses it: followed by a standby, and then written by a leader."""

import logging
from collections.abc import AsyncIterator, Callable

from outcry.cluster.connection.bus import Bus
from outcry.cluster.journal.journal import Journal
from outcry.cluster.journal.records import Header, Receipt, UnitStatus
from outcry.cluster.journal.snapshots import Snapshots
from outcry.cluster.journal.writer import Writer, write_header
from outcry.journal.batch import FORMAT, Batch, JournalError
from outcry.journal.epochs import new_epoch

log = logging.getLogger("outcry")

# Called as a batch is handed over: the gateways' receipts that go with it, and the status that it leaves.
Annotate = Callable[[Batch], tuple[dict[int, Receipt], UnitStatus]]


class StreamStore:
    """It serves for one term as leader at most."""

    def __init__(self, journal: Journal, snapshots: Snapshots, epoch: str) -> None:
        self.journal = journal
        self.epoch = epoch
        self.position = 0  # all up to here has been read
        self._snapshots = snapshots
        self._reached: tuple[int, int] | None = None  # the last batch read, and the end of its record
        self._lead: tuple[Writer, Annotate] | None = None

    @classmethod
    async def open(cls, bus: Bus, unit: int) -> "StreamStore":
        """Whichever engine comes first draws the epoch, and puts it in unit 1's journal for the others."""
        home, journal = Journal(bus, 1), Journal(bus, unit)
        replicas = await home.stream.create()
        header = await home.header() or await write_header(home, Header(FORMAT, new_epoch()))
        if header.migrated and (await home.tail()).page.number < header.migrated:
            raise JournalError(f"the move into {bus.address} has not finished: run `outcry migrate` again")
        if unit != 1:
            replicas = await journal.stream.create()
            own = await journal.header() or await write_header(journal, Header(FORMAT, header.epoch))
            if own.epoch != header.epoch:
                raise JournalError(f"{journal.stream.name} and {home.stream.name} are of different exchanges")
        log.info("journal opened", extra={"nats": bus.address, "epoch": header.epoch, "replicas": replicas})
        if replicas == 2:
            log.warning("the journal has two replicas, so the loss of either NATS server stops the unit")
        return cls(journal, await Snapshots.open(bus, unit, replicas), header.epoch)

    async def batches(self, after: int) -> AsyncIterator[Batch]:
        """A leader that rebuilds its engine reads no further than it wrote: a rival's batch must fence it."""
        journal = self.journal
        if self._lead is None:
            end = max(self.position, await journal.stream.end())
        else:
            end = self._lead[0].tail.position
        if self._reached is None or self._reached[0] != after:
            self._reached = after, await journal.position_before(after, end)
        async for record in journal.stream.scan(self._reached[1], end):
            if record.kind == "batch" and (batch := journal.batch_in(record)).number > self._reached[0]:
                yield batch
                self._reached = batch.number, record.end
            else:
                self._reached = self._reached[0], record.end
        self.position = end

    async def lead(self, number: int, annotate: Annotate) -> Writer:
        """Be ready to write after batch `number`. If more has been written than was read, that will fail."""
        tail = await self.journal.tail_at(self.position)
        if tail.page.number != number:
            raise JournalError(
                f"{self.journal.stream.name} is damaged: it ends at batch {tail.page.number}, "
                f"before its snapshot {number}"
            )
        self._lead = Writer(self.journal.stream, tail, self.position), annotate
        return self._lead[0]

    async def append(self, batch: Batch, ids: list[str]) -> None:
        assert self._lead is not None
        writer, annotate = self._lead
        receipts, status = annotate(batch)
        await writer.append(batch, ids, receipts)
        await writer.write_status(status)

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        return await self.journal.history(member, after)

    def snapshots(self) -> AsyncIterator[tuple[str, bytes]]:
        return self._snapshots.newest_first()

    async def save_snapshot(self, number: int, data: bytes) -> None:
        assert self._lead is not None
        await self._lead[0].confirm()
        await self._snapshots.save(number, data)
