"""One unit's loop: stamp, engine, journal, deliver. Nothing is delivered before it is stored."""

import asyncio
import datetime as dt
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Final

from outcry.engine.day import hours
from outcry.engine.engine import EXCHANGE
from outcry.journal.recorder import Recorded, Recorder
from outcry.journal.store import Store
from outcry.protocol import record
from outcry.protocol.commands import Command
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.revisions import LATEST
from outcry.protocol.settings import Market
from outcry.protocol.views import Answer, Query
from outcry.server.metrics import Metrics
from outcry.server.sequencer.backlog import Backlog, RoundRobin
from outcry.server.sequencer.publisher import Publisher
from outcry.server.sequencer.snapshots import SNAPSHOT_BYTES, Snapshotter
from outcry.server.sequencer.supervisor import Supervisor
from outcry.server.sequencer.timers import Timers
from outcry.server.sequencer.wall_clock import WallClock
from outcry.server.unit import Delivery, Structs

# When a batch is full, senders wait their turn.
_FULL_WHILE_STORING: Final = 500  # commands
_FULL_WHILE_IDLE: Final = 100  # commands; an idle journal starts on these while the next are matched
_FULL_SECONDS_WHILE_IDLE: Final = 0.002  # of the engine's time: the same for costly commands, such as quotes
_FULL_SECONDS: Final = 0.02  # of the engine's time, so a batch of costly commands is full sooner
_SLOW_SECONDS: Final = 0.03  # after so long a batch, the backlog waits until that batch has been delivered
_ANSWER_SECONDS: Final = 0.005  # for the questions that go with one batch
_GAP_SECONDS: Final = 0.001  # between two spells of waiting work, in which sockets are read and written


class Sequencer:
    def __init__(
        self, store: Store, unit: int, deliver: Callable[[Delivery, Structs], None], metrics: Metrics,
        snapshot_bytes: int = SNAPSHOT_BYTES,
    ) -> None:  # fmt: skip
        self._store = store
        self._unit = unit
        self._deliver = deliver
        self._metrics = metrics
        self._clock = WallClock()
        self._supervisor = Supervisor(store, unit, metrics)
        self._snapshotter = Snapshotter(store, metrics, snapshot_bytes)
        self._timers = Timers(
            self._clock, lambda: self.recorder.engine.state, partial(self.submit, EXCHANGE, 0)
        )
        self._has_work = asyncio.Event()
        self._has_room = asyncio.Event()
        self.backlog = Backlog(self._apply)
        self.delivery = Delivery(unit, {}, {})  # of the batch that was taken last
        self._out_of_time: set[str] = set()  # the members who have had their turn in this batch
        self._asked: RoundRobin[tuple[Query, Callable[[Answer], None]]] = RoundRobin()
        self._is_storing = False
        self._is_stopping = False
        self._loop = asyncio.get_running_loop()

    @property
    def recorder(self) -> Recorder:
        return self._supervisor.recorder

    # Starting and stopping

    async def start(self, market: Market, recovered: Recorder | None = None) -> None:
        """Recover, apply the rules for a restart, move to the latest rules, and adopt the market file."""
        await self._supervisor.start(recovered)
        self._publisher = Publisher(self.recorder.engine, self._unit, self._store.epoch)
        last = self.recorder.engine.state.clock.now
        self._clock.skip_to(last)
        if self.recorder.number:
            self._supervisor.apply((last, EXCHANGE, 0, [record.Restart()]))
            await self._rebuild_if_failed()
        self._supervisor.apply((self._clock.now(), EXCHANGE, 0, [record.Rules(LATEST)]))
        await self._rebuild_if_failed()
        adopted = self.recorder.engine.state.market
        if market != adopted or not self.recorder.number:
            self._adopt(market)
        self._timers.follow_hours(since=last if market.hours == adopted.hours else 0)
        await self._rebuild_if_failed()
        await self._commit()

    def _adopt(self, market: Market) -> None:
        now = self._clock.now()
        today = dt.date.today() if market.hours is None else hours.local_date(market.hours, now)
        try:
            self.recorder.apply(now, EXCHANGE, 0, [record.Adopt(market, today)])
        except Refusal as refusal:
            raise OutcryError(f"the market file cannot be applied: {refusal.text}") from None

    async def run(self) -> None:
        """Commit until `stop`. A failed write raises, with nothing of its batch delivered."""
        while not self._is_stopping or self._has_work.is_set() or self.backlog.members:
            await self._has_work.wait()
            self._has_work.clear()
            await self._rebuild_if_failed()
            await self._commit()
        await self._snapshotter.save_last(self.recorder)

    def stop(self) -> None:
        self._is_stopping = True
        self._timers.stop()
        self._has_work.set()

    async def _rebuild_if_failed(self) -> None:
        if self._supervisor.has_failed:
            await self._supervisor.rebuild()
            self._publisher = Publisher(self.recorder.engine, self._unit, self._store.epoch)

    # What a gateway uses: see `Unit`

    def submit(self, sender: str, session: int, commands: Sequence[Command], gateway: int = 0) -> bool:
        """Each member gets at least one command into a batch. Those for which it has no time must wait."""
        supervisor = self._supervisor
        self._has_work.set()
        if not session:  # the exchange's own
            supervisor.apply((self._clock.now(), sender, session, commands))
            return False
        must_wait = sender in self.backlog.members or sender in self._out_of_time
        taken = 0 if must_wait else self._apply(sender, session, commands)
        if taken < len(commands):
            self.backlog.add(sender, session, commands[taken:], gateway)
            return True
        count = len(supervisor.recorder.entries)
        if self._is_storing:
            return count >= _FULL_WHILE_STORING or not self._has_time()
        return (
            count >= _FULL_WHILE_IDLE
            or supervisor.busy_seconds >= _FULL_SECONDS_WHILE_IDLE
            or supervisor.has_failed
        )

    async def room(self, sender: str) -> None:
        if sender in self.backlog.members:
            applied = asyncio.Event()
            self.backlog.after(sender, applied.set)
            await applied.wait()
        self._has_room.clear()
        self._has_work.set()
        await self._has_room.wait()

    def ask(self, query: Query, reply: Callable[[Answer], None]) -> None:
        member = query.member or ""
        self.backlog.after(member, partial(self._asked.add, member, (query, reply)))
        self._has_work.set()

    async def history(self, member: str, after: int) -> list[tuple[int, bytes]]:
        return await self._store.history(member, after)

    def resend_directory(self) -> None:
        """Put the directory in the next delivery."""
        self._publisher.resend_directory()
        self._has_work.set()

    # Sharing the engine's time

    def _has_time(self) -> bool:
        return self._supervisor.busy_seconds < _FULL_SECONDS and not self._supervisor.has_failed

    def _apply(self, sender: str, session: int, commands: Sequence[Command]) -> int:
        seconds = _FULL_SECONDS - self._supervisor.busy_seconds
        taken = self._supervisor.apply((self._clock.now(), sender, session, commands), seconds)
        if not self._has_time():
            self._out_of_time.add(sender)
        return taken

    def _serve_backlog_soon(self) -> None:
        if self.backlog.members or self._asked.queues or self._is_unfinished():
            # The gap is counted from when the loop next turns, as a small batch is stored without a turn.
            self._loop.call_soon(self._loop.call_later, _GAP_SECONDS, self._serve_backlog)

    def _serve_backlog(self) -> None:
        while self.backlog.members and self._has_time():
            self.backlog.serve_next()
        if self._is_unfinished() and EXCHANGE not in self._out_of_time:
            self._out_of_time.add(EXCHANGE)  # one slice in each batch, however busy the members keep it
            self.submit(EXCHANGE, 0, [record.Wake()])
        self._has_work.set()

    def _is_unfinished(self) -> bool:
        """What the engine has left over at a stop is taken up after the next start."""
        return self.recorder.engine.is_unfinished and not self._is_stopping

    def _answer_some(self) -> list[tuple[Callable[[Answer], None], Answer]]:
        answers, until = [], time.perf_counter() + _ANSWER_SECONDS
        while self._asked.queues:
            _, (query, reply) = self._asked.take()
            answers.append((reply, self._publisher.answer(query)))
            if time.perf_counter() >= until:
                break
        return answers

    # The commit

    async def _commit(self) -> None:
        recorder = self._supervisor.recorder
        recorded = recorder.take_batch() if recorder.entries else None
        # Read the engine now: by the time that the batch is stored, it may have moved on.
        delivery = self.delivery = self._publisher.delivery(recorded)
        answers = self._answer_some()
        busy_seconds = self._supervisor.take_busy_seconds()
        self._out_of_time.clear()
        self._timers.watch_deadlines()
        self._has_room.set()  # the next batch fills while this one is stored
        if busy_seconds < _SLOW_SECONDS:
            self._serve_backlog_soon()
        store_seconds = 0.0 if recorded is None else await self._append(recorded, busy_seconds)
        self._deliver(delivery, {} if recorded is None else recorded.events)
        for reply, answer in answers:
            reply(answer)
        if busy_seconds >= _SLOW_SECONDS:
            self._serve_backlog_soon()
        if recorded is not None:  # after the sessions' writers, which the delivery has just woken
            members = recorder.engine.state.members.by_id
            has_away_member = any(members[member].role == "away" for member in recorded.batch.seqs)
            self._loop.call_soon(self._metrics.count_batch, recorded, store_seconds, has_away_member)

    async def _append(self, recorded: Recorded, busy_seconds: float) -> float:
        """Store the batch, and return how long that took."""
        snapshot = self._snapshotter.begin_if_due(self._supervisor.recorder, busy_seconds)
        began = time.perf_counter()
        self._is_storing = True
        await self._store.append(recorded.batch, recorded.ids)
        self._is_storing = False
        if snapshot is not None:
            self._snapshotter.save(recorded.batch.number, snapshot)
        return time.perf_counter() - began
