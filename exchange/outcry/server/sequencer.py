"""One unit's loop: stamp, engine, journal, deliver. Nothing is delivered before it is stored."""

import asyncio
import datetime as dt
import logging
import time
from collections.abc import Awaitable, Callable, Sequence
from typing import Final

from outcry.engine import queries
from outcry.engine.clock import NEVER
from outcry.engine.engine import EXCHANGE
from outcry.engine.feed import Feed
from outcry.journal.batch import Batch, JournalError, decode_stream
from outcry.journal.recovery import recover
from outcry.journal.snapshots import encode_in_background, encode_snapshot
from outcry.journal.stamper import Stamper, group
from outcry.journal.store import Store
from outcry.protocol import record
from outcry.protocol.addresses import PUBLIC, RECORD, topic
from outcry.protocol.codec import encode
from outcry.protocol.commands import Command
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.events import ClassStatus
from outcry.protocol.settings import Market
from outcry.protocol.terms import SECOND
from outcry.protocol.views import Answer, Query
from outcry.server import hours
from outcry.server.faults import Work, after_fault
from outcry.server.metrics import Metrics
from outcry.server.unit import Delivery
from outcry.server.wall_clock import WallClock

log = logging.getLogger("outcry")

FULL_BATCH: Final = 500  # commands; past it, senders wait their turn
_WORTH_STORING: Final = 100  # commands; an idle journal starts on these while the next are matched
SNAPSHOT_BYTES: Final = 16 << 20  # of commands since the last snapshot, which bounds the replay at a restart
_FULL_SECONDS: Final = 0.02  # of the engine's time; a batch of costly commands is full sooner
_SNAPSHOT_SECONDS: Final = 2.0  # likewise, as a replay would take as long again
_CLASSES_TOPIC: Final = topic("classes", "")
_LOOK_AT_HOURS: Final = 30.0
_PATIENT_REBUILDS: Final = 3  # for one batch; after these, a bad command takes the rest of its slice with it
_MOST_REBUILDS: Final = 20


class Sequencer:
    def __init__(
        self, store: Store, unit: int, deliver: Callable[[Delivery], None], metrics: Metrics,
        snapshot_bytes: int = SNAPSHOT_BYTES,
    ) -> None:  # fmt: skip
        self.store = store
        self.unit = unit
        self._deliver = deliver
        self._metrics = metrics
        self._snapshot_bytes = snapshot_bytes
        self._batch_seconds = 0.0
        self._seconds_since_snapshot = 0.0
        self._rebuilds = 0
        self._snapshotting: asyncio.Task[None] | None = None
        self._has_work = asyncio.Event()
        self._has_room = asyncio.Event()
        self._asked: list[tuple[Query, Callable[[Answer], None]]] = []
        self._backlog: list[Work] | None = None  # after a fault in the engine: all that must be done again
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due = NEVER
        self._limit = _WORTH_STORING
        self._stopping = False
        self._loop = asyncio.get_running_loop()

    # Starting and stopping

    async def start(self, market: Market, recovered: Stamper | None = None) -> None:
        """Recover, give the restart its treatment, and adopt the market file."""
        self._take_over(recovered or await recover(self.store, self.unit))
        last = self.stamper.engine.floor.clock.now
        self.clock = WallClock(last)
        if self.stamper.number:
            self._work((last, EXCHANGE, 0, [record.Restart()]))
            await self._mend()
        adopted = self.stamper.engine.floor.market
        today = dt.date.today() if market.hours is None else hours.local_date(market.hours, self.clock.now())
        if market != adopted or not self.stamper.number:
            try:
                self.stamper.apply(self.clock.now(), EXCHANGE, 0, [record.Adopt(market, today)])
            except Refusal as refusal:
                raise OutcryError(f"the market file cannot be applied: {refusal.text}") from None
        self._keep_hours(last if market.hours == adopted.hours else 0)
        await self._mend()
        await self._commit()

    def _keep_hours(self, since: int) -> None:
        floor, now = self.stamper.engine.floor, self.clock.now()
        if floor.market.hours is None or self._stopping:
            return
        if commands := hours.ring(floor, since, now):
            self.submit(EXCHANGE, 0, commands)
        wait = (next(hours.bells(floor.market.hours, now)).time - now) / SECOND
        # Look again soon in any case: the machine may sleep, or its clock be set.
        self._loop.call_later(min(wait, _LOOK_AT_HOURS), self._keep_hours, now)

    def _take_over(self, stamper: Stamper) -> None:
        self.stamper = stamper
        self._feed = Feed(stamper.engine.floor)
        self._run = time.time_ns()
        self._directory_changed = True

    async def run(self) -> None:
        """Commit until `stop`. A failed write raises, with nothing of its batch delivered."""
        while not self._stopping or self._has_work.is_set():
            await self._has_work.wait()
            self._has_work.clear()
            if self._backlog is not None:
                await self._mend()
            await self._commit()
        if self._snapshotting is not None:
            await self._snapshotting
        number = self.stamper.number
        await self.store.save_snapshot(number, encode_snapshot(self.stamper.engine, self.store.epoch, number))

    def stop(self) -> None:
        self._stopping = True
        self._has_work.set()

    # What a gateway uses

    def submit(self, sender: str, session: int, commands: Sequence[Command]) -> bool:
        self._work((self.clock.now(), sender, session, commands))
        self._has_work.set()
        is_full = len(self.stamper.entries) >= self._limit or self._batch_seconds >= _FULL_SECONDS
        return is_full or self._backlog is not None

    async def room(self) -> None:
        self._has_room.clear()
        self._has_work.set()
        await self._has_room.wait()

    def ask(self, query: Query, reply: Callable[[Answer], None]) -> None:
        self._asked.append((query, reply))
        self._has_work.set()

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        return await self.store.history(member, after)

    def announce(self) -> None:
        """Put the directory in the next delivery."""
        self._directory_changed = True
        self._has_work.set()

    # A fault in the engine

    def _work(self, work: Work) -> None:
        if self._backlog is not None:
            self._backlog.append(work)
            return
        done, began = len(self.stamper.entries), time.perf_counter()
        try:
            self.stamper.apply(*work)
        except Exception:
            log.exception("the engine failed on a command; rebuilding it from the journal")
            self._metrics.faults.inc()
            self._backlog = after_fault(self.stamper, done, work, self._rebuilds >= _PATIENT_REBUILDS)
        self._batch_seconds += time.perf_counter() - began

    async def _mend(self) -> None:
        """The engine may be half changed, so it is thrown away. A fresh one redoes the good commands."""
        while self._backlog is not None:
            self._rebuilds += 1
            if self._rebuilds > _MOST_REBUILDS:
                raise JournalError("the engine keeps failing: see the log, and report the fault")
            recovered = await recover(self.store, self.unit)
            backlog, self._backlog = self._backlog, None
            self._take_over(recovered)
            for work in backlog:
                self._work(work)
        self._rebuilds = 0

    # The commit

    async def _commit(self) -> None:
        stamper = self.stamper
        count, lateness = len(stamper.entries), stamper.lateness
        batch, ids = stamper.cut() if count else (None, [])
        # Read the engine now: by the time that the batch is stored, it may have moved on.
        delivery = self._delivery(batch)
        asked, self._asked = self._asked, []
        answers = [queries.answer(self._feed, query) for query, _ in asked]
        self._set_alarm()
        self._seconds_since_snapshot += self._batch_seconds
        self._batch_seconds = 0.0
        self._has_room.set()  # the next batch fills while this one is stored
        if batch is not None:
            snapshot = self._begin_snapshot(batch)
            began = time.perf_counter()
            self._limit = FULL_BATCH
            await self.store.append(batch, ids)
            self._limit = _WORTH_STORING
            members = stamper.engine.floor.members
            has_linkage = any(members[member].role == "away" for member in batch.seqs)
            figures = (count, time.perf_counter() - began, lateness, delivery.streams, has_linkage)
            if snapshot is not None:
                self._snapshotting = asyncio.create_task(self._save_snapshot(batch.number, snapshot))
        self._deliver(delivery)
        for (_, reply), answer in zip(asked, answers, strict=True):
            reply(answer)
        if batch is not None:  # after the sessions' writers, which the delivery has just woken
            self._loop.call_soon(self._metrics.committed, *figures)

    def _delivery(self, batch: Batch | None) -> Delivery:
        streams = dict(batch.streams) if batch is not None else {}
        records = streams.pop(RECORD, b"")
        if b'"type":"changed"' in records:
            self._directory_changed = True
            for event in decode_stream(records):
                if isinstance(event, record.Changed):
                    log.info("changed", extra={"change": event.text})
        for name, events in streams.items():
            if name.startswith(_CLASSES_TOPIC):
                _log_phases(events)
        updates = self._feed.updates()
        if updates:
            streams.update(
                {name: encode(each) for name, each in group([PUBLIC] * len(updates), updates).items()}
            )
        delivery = Delivery(self.unit, streams, batch.seqs if batch is not None else {})
        if self._directory_changed:
            self._directory_changed = False
            delivery.directory = queries.directory(self.stamper.engine.floor, self.store.epoch, self._run)
        return delivery

    def _set_alarm(self) -> None:
        due = self.stamper.engine.floor.clock.next_live()
        if due < self._alarm_due:
            if self._alarm is not None:
                self._alarm.cancel()
            self._alarm_due = due
            self._alarm = self._loop.call_later((due - self.clock.now()) / SECOND, self._wake)

    def _wake(self) -> None:
        self._alarm, self._alarm_due = None, NEVER
        if not self._stopping and self.stamper.engine.floor.clock.next_live() <= self.clock.now():
            self.submit(EXCHANGE, 0, [record.Wake()])
        elif not self._stopping:
            self._set_alarm()

    def _begin_snapshot(self, batch: Batch) -> Awaitable[bytes] | None:
        is_due = (
            self.stamper.tail_bytes >= self._snapshot_bytes
            or self._seconds_since_snapshot >= _SNAPSHOT_SECONDS
        )
        if not is_due or self._snapshotting is not None:
            return None
        self.stamper.tail_bytes, self._seconds_since_snapshot = 0, 0.0
        try:
            return encode_in_background(self.stamper.engine, self.store.epoch, batch.number)
        except OSError as error:
            log.warning("snapshot failed", extra={"problem": str(error)})
            return None

    async def _save_snapshot(self, number: int, encoding: Awaitable[bytes]) -> None:
        """Trading goes on without it: the journal still holds everything."""
        try:
            await self.store.save_snapshot(number, await encoding)
            self._metrics.snapshots.inc()
        except JournalError as error:
            log.warning("snapshot failed", extra={"problem": str(error)})
        self._snapshotting = None


def _log_phases(events: bytes) -> None:
    for event in decode_stream(events):
        if isinstance(event, ClassStatus):
            log.info("class status", extra={"class": event.class_, "phase": event.phase, "date": event.date})
