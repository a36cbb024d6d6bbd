"""Runs a participant over a socket for each of its memberships."""

import logging
import math
import time
from collections import Counter
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from outcry.clients.bots.live import Alarm, Delay, FirstRefusals, run_together
from outcry.clients.connection import Connection
from outcry.clients.national.participant import Membership, Outgoing, Participant
from outcry.clients.resume import ResumePoint
from outcry.protocol.commands import Login
from outcry.protocol.errors import OutcryError, Refusal
from outcry.protocol.events import Event, Rejected, Welcome

log = logging.getLogger(__name__)


class Access(NamedTuple):
    """How to log in for one membership. `wait` is how many seconds to keep trying the first time."""

    url: str
    key: str
    wait: float = 0
    resume: ResumePoint | None = None


class Driver:
    """Its clock is that of the first exchange to answer. Each message is held back for `latency` seconds.

    With `resends`, what a lost session left unanswered is sent again in the next, as a bot's commands are.
    """

    def __init__(
        self,
        participant: Participant,
        accesses: Mapping[Membership, Access],
        *,
        latency: float = 0,
        resends: bool = True,
    ) -> None:
        self._participant = participant
        self._resends = resends
        self._delay = Delay(latency)
        self._transmit = self._delay.of(self._transmit_now)
        self._hear = self._delay.of(self._receive)
        self._connections = {each: self._connect(each, accesses[each]) for each in participant.memberships}
        self._sessions_lost: Counter[Membership] = Counter()
        self._refusals = {each: FirstRefusals(f"{each.member} at {each.exchange}") for each in accesses}
        self._offset: int | None = None  # from this machine's steady clock
        self._alarm = Alarm(self._now)
        self._unreadable: list[tuple[Membership, Rejected]] = []

    def _connect(self, membership: Membership, access: Access) -> Connection:
        return Connection(
            access.url,
            Login(member=membership.member, key=access.key, cancel_on_disconnect=True),
            lambda event: self._hear((membership, event)),
            wait=access.wait,
            retry_for=math.inf,
            start_over=True,
            resume=access.resume,
            on_lost=partial(self._on_lost, membership),
        )

    async def run(self) -> None:
        """Until cancelled, reconnecting as often as it takes."""
        await run_together(*map(self._keep_up, self._connections), self._run_timers(), self._delay.run())

    async def _keep_up(self, membership: Membership) -> None:
        try:
            await self._connections[membership].run()
        except Refusal as refusal:
            exchange, member = membership
            raise OutcryError(f"{member} at {exchange}: {refusal.text} ({refusal.reason})") from None

    def _now(self) -> int:
        return time.monotonic_ns() // 1000 + (self._offset or 0)

    def _on_lost(self, membership: Membership) -> None:
        self._sessions_lost[membership] += 1
        self._hear((membership, None))

    def _receive(self, heard: tuple[Membership, Event | None]) -> None:
        membership, event = heard
        if event is None:
            self._send(self._participant.lose(membership, self._now()))
            return
        if isinstance(event, Welcome):
            if self._offset is None:
                self._offset = event.time - self._now()
            log.info("%s is logged in to %s as %s", event.member, membership.exchange, event.role)
        elif isinstance(event, Rejected) and event.command:
            self._refusals[membership].log(event)
        self._send(self._participant.receive(membership, event, self._now()))

    def _send(self, outgoing: Outgoing) -> None:
        if outgoing:
            self._transmit(outgoing)
        self._alarm.move_to(self._participant.wake_at)

    def _transmit_now(self, outgoing: Outgoing) -> None:
        for membership, command in outgoing:
            is_stale = partial(self._has_lost_since, membership, self._sessions_lost[membership])
            if refusal := self._connections[membership].send(
                command, None, None if self._resends else is_stale
            ):
                self._unreadable.append((membership, refusal))
                self._alarm.ring()

    def _has_lost_since(self, membership: Membership, count: int) -> bool:
        return self._sessions_lost[membership] > count

    async def _run_timers(self) -> None:
        while True:
            unreadable, self._unreadable = self._unreadable, []
            for each in unreadable:
                self._receive(each)
            self._send(self._participant.wake(self._now()))
            await self._alarm.sleep_until(self._now() if self._unreadable else self._participant.wake_at)
