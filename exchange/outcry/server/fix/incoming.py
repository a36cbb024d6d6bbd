"""The way into a session: each message through the session layer, and then to the application."""

import asyncio
import time
from collections.abc import Awaitable
from contextlib import suppress
from functools import partial
from typing import Final

from outcry.protocol.events import Event
from outcry.protocol.views import Query
from outcry.server.fix.application import Application
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.message_reader import MessageReader
from outcry.server.fix.outgoing import Outgoing
from outcry.server.fix.session.identity import Logon
from outcry.server.fix.session.layer import SESSION_MESSAGES, SessionLayer
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.wire.message import Message
from outcry.server.outbox import HOPELESS_BYTES
from outcry.server.router import Router
from outcry.server.sessions.session import Session
from outcry.server.unit import ask

_SETTLE_SECONDS: Final = 1.0  # the longest that a session message waits for earlier orders' answers


class Incoming:
    def __init__(
        self, layer: SessionLayer, application: Application, outgoing: Outgoing, numbers: Numbers,
        memory: Memory, session: Session,
    ) -> None:  # fmt: skip
        self.listening_since: float | None = None  # silence counts only while the client is being read
        self._layer = layer
        self._application = application
        self._outgoing = outgoing
        self._numbers = numbers
        self._memory = memory
        self._session = session
        self._began = 0.0  # the work that has yet to be charged to the member

    async def catch_up(self, logon: Logon, router: Router) -> None:
        """Follow the events that were missed. A request that they do not answer must be sent again."""
        if self._memory.pending.rows:
            # Any answer will do, for it comes after those to the commands that got through.
            question = Query("snapshot", member=logon.identity.member)
            await asyncio.gather(*(ask(unit, question) for unit in router.units.values()))
        await self._session.subscriber.is_live.wait()
        events = self._outgoing.events
        last: list[Event] = []
        events.waiting.append(last)
        events.put()
        await self._outgoing.until(lambda: not any(each is last for each in events.waiting))
        self._numbers.next_in = min([self._numbers.next_in, *self._memory.give_up_pending()])
        self._layer.count_logon(logon)

    async def read(self, reader: MessageReader) -> None:
        """Until the session ends or the client goes. Raises a Refusal if the reader does."""
        share = self._session.intake.share
        while self._is_open():
            self.listening_since = time.monotonic()
            if (read := await reader.read()) is None:
                return
            self.listening_since, self._began = None, time.perf_counter()
            while read is not None and self._is_open():
                await self._take(*read)
                read = reader.next()
            share.charge(self._began)

    def _is_open(self) -> bool:
        if self._outgoing.events.size > HOPELESS_BYTES:
            self._session.dismiss("too_slow", "you are too far behind in reading")
        return not (self._layer.has_ended or self._session.dismissed.done())

    async def _take(self, message: Message, size: int) -> None:
        application, outgoing, numbers = self._application, self._outgoing, self._numbers
        if message.type in SESSION_MESSAGES and message.type != "0" and self._memory.pending.rows:
            with suppress(TimeoutError):  # so that a Logout or a TestRequest does not overtake an answer
                async with asyncio.timeout(_SETTLE_SECONDS):
                    await self._wait(outgoing.until(lambda: not self._memory.pending.rows))
        is_rereading = numbers.next_in < numbers.first_unread
        answers, first_out = 0, numbers.next_out
        for each in self._layer.receive(message, size):
            if application.must_wait(each):
                await self._wait(outgoing.until(partial(self._may_take, each)))
                first_out = numbers.next_out
                if not self._is_open():
                    return
            answers += application.take(each)
        if is_rereading and numbers.next_in == numbers.first_unread:
            self._memory.forget_numbers(self._memory.lost)
        if answers := answers + max(0, numbers.next_out - first_out) + outgoing.resends:
            await self._wait(self._session.intake.pace_answers(answers))
        if outgoing.resends:  # one at a time, and before any reset of the numbers
            await self._wait(outgoing.until(lambda: not outgoing.resends))

    def _may_take(self, message: Message) -> bool:
        return not self._application.must_wait(message)

    async def _wait(self, wait: Awaitable[None]) -> None:
        self._session.intake.share.charge(self._began)
        try:
            await wait
        finally:
            self._began = time.perf_counter()
