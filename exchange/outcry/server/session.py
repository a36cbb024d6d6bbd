"""A logged-in connection: its events go out in order, and with no gap."""

import asyncio
import logging
from collections.abc import Coroutine
from typing import Any

from outcry.journal.batch import JournalError
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.server.gateway import Gateway
from outcry.server.intake import Intake
from outcry.server.outbox import HOPELESS_BYTES, Outbox
from outcry.server.subscriber import Subscriber

log = logging.getLogger("outcry")


class Session:
    def __init__(self, gateway: Gateway, member: MemberSettings, cancel_on_disconnect: bool) -> None:
        self.gateway = gateway
        self.member = member
        self.number = gateway.next_session()
        self.outbox = Outbox()
        self.dismissed: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self._cancel_on_disconnect = cancel_on_disconnect
        self.intake = Intake(self)
        self.subscriber = Subscriber(gateway, member, self.outbox)
        self._replaying: set[int] = set()  # the units whose events come from the journal for now
        self._seen: dict[int, int] = {}
        self._tasks: set[asyncio.Task[None]] = set()

    def open(self, resume: dict[int, int], now: int) -> None:
        gateway, member = self.gateway, self.member
        gateway.sessions[member.id].append(self)
        self._seen = {unit: gateway.seq(unit, member.id) for unit in gateway.directories}
        self.outbox.tell(
            e.Welcome(member.id, member.role, gateway.epoch, dict(self._seen), list(member.appointments), now)
        )
        for unit, seq in resume.items():
            self._seen[unit] = seq
            self._replay(unit)
        if self._cancel_on_disconnect:
            self._tell_units(record.Connect())
        self._spawn(self.subscriber.send_snapshots())

    def close(self) -> None:
        self.gateway.sessions[self.member.id].remove(self)
        self.subscriber.close()
        self._stop_tasks()
        if self.intake.has_traded or self._cancel_on_disconnect:
            self._tell_units(record.Disconnect())

    def dismiss(self, reason: str, text: str) -> None:
        if not self.dismissed.done():
            self.outbox.tell(e.Rejected(reason, text))
            self.dismissed.set_result(reason)
            self._stop_tasks()  # at once: a replay that went on could leave a gap in `seq`

    def _stop_tasks(self) -> None:
        for task in self._tasks:
            task.cancel()

    def _tell_units(self, command: c.Command) -> None:
        for unit in self.gateway.units.values():
            unit.submit(self.member.id, self.number, [command])

    def _spawn(self, job: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(job)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def deliver(self, unit: int, seq: int, events: bytes) -> None:
        if unit in self._replaying or self.dismissed.done():
            return
        self._seen[unit] = seq
        self._put(events)

    def refuse(self, refusals: list[e.Rejected]) -> None:
        if refusals and not self.dismissed.done():
            self.gateway.metrics.refused.labels(refusals[0].reason).inc(len(refusals))
            self._put(encode(refusals))

    def _put(self, events: bytes) -> None:
        if self.outbox.size > HOPELESS_BYTES:
            self.outbox.discard()  # the journal has it, and the reason must not wait behind it
            self.dismiss("too_slow", "you are too far behind in reading: log in again with resume")
        else:
            self.outbox.put(events)

    def _replay(self, unit: int) -> None:
        if unit not in self._replaying and not self.dismissed.done():
            self._replaying.add(unit)
            self._spawn(self._replay_until_level(unit))

    async def _replay_until_level(self, unit: int) -> None:
        """Read the journal until it has given all that has been delivered, and go live in the same breath."""
        gateway, member = self.gateway, self.member.id
        try:
            while self._seen[unit] < gateway.seq(unit, member):
                await self.outbox.caught_up()
                self._put_history(unit, await gateway.units[unit].history(member, self._seen[unit]))
        except (JournalError, Refusal) as error:
            log.error("resume failed", extra={"member": member, "problem": str(error)})
            self.dismiss("history_unavailable", f"your events after seq {self._seen[unit]} cannot be read")
            return
        self._replaying.discard(unit)
        self.outbox.tell(e.Resumed(unit, self._seen[unit]))

    def _put_history(self, unit: int, history: list[tuple[int, bytes]]) -> None:
        if not history:
            raise JournalError("the journal has no such events")
        for last, events in history:
            if last > self.gateway.seq(unit, self.member.id):  # stored, and about to be delivered
                return
            items, wanted = raw_items(events), last - self._seen[unit]
            if wanted > len(items):
                raise JournalError("the archive that held them has been taken away")
            self.outbox.put(events if wanted == len(items) else encode(items[-wanted:]))
            self._seen[unit] = last

    def unit_restarted(self, unit: int) -> None:
        """Deliveries may have been lost with it, so catch up on them, and on market data."""
        self.outbox.tell(e.UnitRestarted(unit))
        self.catch_up(unit)
        self.introduce(unit)
        self.subscriber.refresh(unit)

    def introduce(self, unit: int) -> None:
        """To a unit that has forgotten this session, or did not know its member."""
        if self._cancel_on_disconnect:
            self.gateway.units[unit].submit(self.member.id, self.number, [record.Connect()])

    def catch_up(self, unit: int) -> None:
        if self._seen.setdefault(unit, 0) < self.gateway.seq(unit, self.member.id):
            self._replay(unit)

    def unit_returned(self, unit: int) -> None:
        """It was silent for a while, but nothing was lost."""
        self.subscriber.make_up(unit)

    def class_added(self, class_: str) -> None:
        self.subscriber.watch_new(class_)
