"""The way into a session: each message through the session layer, and then to the application."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import Final

from outcry.server.fix.application import Application
from outcry.server.fix.log.session_log import Numbers
from outcry.server.fix.message_reader import MessageReader
from outcry.server.fix.outgoing import Outgoing
from outcry.server.fix.session.layer import SESSION_MESSAGES, SessionLayer
from outcry.server.fix.wire.message import Message
from outcry.server.outbox import HOPELESS_BYTES
from outcry.server.sessions.session import Session

_SETTLE_SECONDS: Final = 1.0  # the longest that a session message waits for earlier orders' answers
_ANSWER_SECONDS: Final = 3.0  # the longest that a request waits for an answer on which it depends


class Incoming:
    def __init__(
        self, layer: SessionLayer, application: Application, outgoing: Outgoing, numbers: Numbers,
        session: Session,
    ) -> None:  # fmt: skip
        self.listening_since: float | None = None  # silence counts only while the client is being read
        self._layer = layer
        self._application = application
        self._outgoing = outgoing
        self._numbers = numbers
        self._requests = application.trading.requests
        self._session = session
        self._began = 0.0  # the work that has yet to be charged to the member

    async def read(self, reader: MessageReader) -> None:
        """Until the session ends or the client goes. Raises a Refusal if the reader does."""
        share = self._session.intake.share
        while self._is_open():
            self.listening_since = time.monotonic()
            if (read := await reader.read()) is None:
                return
            self.listening_since, self._began = None, time.perf_counter()
            while read is not None and self._is_open():
                message, size = read
                if self._layer.is_routine(message) and self._application.take_if_plain(message):
                    self._layer.count()
                else:
                    await self._take(message, size)
                read = reader.next()
            share.charge(self._began)

    def _is_open(self) -> bool:
        if self._outgoing.events.size > HOPELESS_BYTES:
            self._session.dismiss("too_slow", "you are too far behind in reading")
        return not (self._layer.has_ended or self._session.dismissed.done())

    async def _take(self, message: Message, size: int) -> None:
        application, outgoing, numbers = self._application, self._outgoing, self._numbers
        if message.type in SESSION_MESSAGES and message.type != "0" and self._requests.awaited():
            await self._wait_until(self._is_settled, _SETTLE_SECONDS)  # so that it overtakes no answer
        is_rereading = numbers.next_in < numbers.first_unread
        answers, first_out = 0, numbers.next_out
        for each in self._layer.receive(message, size):
            if application.must_wait(each):
                if not await self._wait_until(partial(self._may_take, each), _ANSWER_SECONDS):
                    self._requests.stop_waiting()
                first_out = numbers.next_out
                if not self._is_open():
                    return
            answers += application.take(each)
        if is_rereading and numbers.next_in == numbers.first_unread:
            application.trading.refuse_lost()
        if answers := answers + max(0, numbers.next_out - first_out) + outgoing.resends:
            await self._wait(self._session.intake.pace_answers(answers))
        if outgoing.resends:  # one at a time, and before any reset of the numbers
            await self._wait(outgoing.until(lambda: not outgoing.resends))

    def _may_take(self, message: Message) -> bool:
        return not self._application.must_wait(message)

    def _is_settled(self) -> bool:
        return not self._requests.awaited()

    async def _wait_until(self, condition: Callable[[], bool], seconds: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await self._wait(self._outgoing.until(condition))
        return condition()

    async def _wait(self, wait: Awaitable[None]) -> None:
        self._session.intake.share.charge(self._began)
        try:
            await wait
        finally:
            self._began = time.perf_counter()
