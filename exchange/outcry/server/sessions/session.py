"""One login of a member. Its events go out in order, and with no gap.

A transport gives a session's `intake` the commands that it reads, sends what reaches its `outbox`, and
closes the connection once it is `dismissed`. That is all that the two know of each other.
"""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Coroutine, Sequence
from typing import Any

from outcry.journal.batch import JournalError
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.codec import encode, raw_items
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.protocol.vocabulary import translate
from outcry.server.market_data.subscriber import Subscriber
from outcry.server.metrics import Metrics
from outcry.server.outbox import HOPELESS_BYTES, Outbox, caught_up
from outcry.server.router import Router
from outcry.server.sessions.intake import Intake
from outcry.server.sessions.rate_limit import RateLimit
from outcry.server.sessions.time_share import TimeShare

log = logging.getLogger("outcry")


class Session:
    def __init__(
        self, member: MemberSettings, number: int, outbox: Outbox, subscriber: Subscriber,
        rate_limit: RateLimit, share: TimeShare, router: Router, metrics: Metrics,
    ) -> None:  # fmt: skip
        self.member = member
        self.number = number
        self.outbox = outbox
        self.subscriber = subscriber
        self.intake = Intake(member, number, router, rate_limit, share, subscriber, self.refuse)
        self.dismissed: asyncio.Future[str] = asyncio.get_running_loop().create_future()  # with the reason
        self.dismissal = ""  # the text that goes with it
        self._router = router
        self._share = share
        self._metrics = metrics
        self._cancel_on_disconnect = False
        self._seen: dict[int, int] = {}  # each unit's last `seq` in the outbox
        self._replaying: set[int] = set()  # the units whose events come from the journal for now
        self._tasks: set[asyncio.Task[None]] = set()

    # Opening and closing

    def open(self, resume: dict[int, int], cancel_on_disconnect: bool) -> None:
        router, member, now = self._router, self.member, time.time_ns() // 1000
        self._cancel_on_disconnect = cancel_on_disconnect
        self._seen = {unit: router.seq(unit, member.id) for unit in router.directories}
        units, appointments, killed = dict(self._seen), list(member.appointments), router.is_killed(member.id)
        self.outbox.put(e.Welcome(member.id, member.role, router.epoch, units, appointments, now, killed))
        for unit, seq in resume.items():
            self._seen[unit] = seq
            self._start_replay(unit)
        for unit in router.units:
            self.register_with(unit)
        self.spawn(self.subscriber.send_snapshots())

    def register_with(self, unit: int) -> None:
        """Also when a unit has forgotten this session, or did not yet know its member."""
        if self._cancel_on_disconnect:
            self._router.units[unit].submit(self.member.id, self.number, [record.Connect()])

    def dismiss(self, reason: str, text: str) -> None:
        """Tell the client why it must go, and take no more from it."""
        if not self.dismissed.done():
            self.outbox.put(e.Rejected(reason, text))
            self.dismissal = text
            self.dismissed.set_result(reason)
            self.intake.close()
            self._stop_tasks()  # at once: a replay that went on could leave a gap in `seq`

    def close(self) -> None:
        self.subscriber.close()
        self._stop_tasks()
        if self.intake.has_traded or self._cancel_on_disconnect:
            for unit in self._router.units.values():
                unit.submit(self.member.id, self.number, [record.Disconnect()])

    def spawn(self, job: Coroutine[Any, Any, None]) -> None:
        """Run a job that must end when the session does."""
        task = asyncio.create_task(job)
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    def _stop_tasks(self) -> None:
        for task in self._tasks:
            task.cancel()

    # Live events

    def deliver(
        self, unit: int, seq: int, events: bytes, has_new_values: bool, structs: Sequence[e.Event]
    ) -> None:
        if unit in self._replaying or self.dismissed.done():
            return
        if self.outbox.size > HOPELESS_BYTES:
            self._dismiss_as_too_slow()
        else:
            self._seen[unit] = seq
            worded = self._in_its_vocabulary(events) if has_new_values else events
            self.outbox.put_encoded(worded, structs if worded is events else ())

    def _in_its_vocabulary(self, events: bytes) -> bytes:
        return translate(events) if self.subscriber.conflator.translates else events

    def refuse(self, refusals: list[e.Rejected]) -> None:
        """Answer commands that never reached a unit."""
        if not refusals or self.dismissed.done():
            return
        for reason, count in Counter(each.reason for each in refusals).items():
            self._metrics.refused.labels(reason).inc(count)
        if self.outbox.size > HOPELESS_BYTES:
            self._dismiss_as_too_slow()
        else:
            self.outbox.put(*refusals)

    def _dismiss_as_too_slow(self) -> None:
        self.outbox.discard()  # the journal has it, and the reason must not wait behind it
        self.subscriber.conflator.discard()
        self.dismiss("too_slow", "you are too far behind in reading: log in again with resume")

    def unit_restarted(self, unit: int) -> None:
        """Deliveries may have been lost with it, so catch up on them, and on market data."""
        self.outbox.put(e.UnitRestarted(unit))
        self.catch_up(unit)
        self.register_with(unit)
        self.subscriber.resend_snapshots(unit)

    # Events from the journal

    def catch_up(self, unit: int) -> None:
        if self._seen.setdefault(unit, 0) < self._router.seq(unit, self.member.id):
            self._start_replay(unit)

    def _start_replay(self, unit: int) -> None:
        if unit not in self._replaying and not self.dismissed.done():
            self._replaying.add(unit)
            self.subscriber.is_live.clear()
            self.spawn(self._replay(unit))

    async def _replay(self, unit: int) -> None:
        """Read the journal until it has given all that has been delivered. Then go live, with no await."""
        router, member = self._router, self.member.id
        try:
            while self._seen[unit] < router.seq(unit, member):
                await caught_up(self.outbox)
                async with self._share.reading_journal:
                    self._put_history(unit, await router.units[unit].history(member, self._seen[unit]))
        except (JournalError, Refusal) as error:
            log.error("resume failed", extra={"member": member, "problem": str(error)})
            self.dismiss("history_unavailable", f"your events after seq {self._seen[unit]} cannot be read")
            return
        self._replaying.discard(unit)
        self.outbox.put(e.Resumed(unit, self._seen[unit]))
        if not self._replaying:
            self.subscriber.is_live.set()

    def _put_history(self, unit: int, history: list[tuple[int, bytes]]) -> None:
        if not history:
            raise JournalError("the journal has no such events")
        for last, events in history:
            if last > self._router.seq(unit, self.member.id):  # stored, and about to be delivered
                return
            items, wanted = raw_items(events), last - self._seen[unit]
            if wanted > len(items):
                raise JournalError("the archive that held them has been taken away")
            missed = events if wanted == len(items) else encode(items[-wanted:])
            self.outbox.put_encoded(self._in_its_vocabulary(missed))
            self._seen[unit] = last
