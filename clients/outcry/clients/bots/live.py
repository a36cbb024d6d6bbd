"""Runs a bot over a socket, on the exchange's clock."""

import asyncio
import contextlib
import logging
import math
import time
from collections import deque
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any, TypeVar

from outcry.clients.bots.bot import Bot
from outcry.clients.connection import Connection
from outcry.protocol.commands import Command, Login
from outcry.protocol.events import EngineEvent, Event, Rejected, Welcome
from outcry.protocol.terms import SECOND

log = logging.getLogger(__name__)
T = TypeVar("T")


async def run_bot(bot: Bot, url: str, key: str, *, wait: float = 0, latency: float = 0) -> None:
    """Run until cancelled, reconnecting as often as it takes. The first login is tried for `wait` seconds.

    The bot's orders are cancelled when its connection ends, so that a stopped bot leaves nothing behind.
    Every message is held back for `latency` seconds, on its way out and on its way in.
    """
    await _Driver(bot, url, key, wait, latency).run()


async def run_together(*jobs: Coroutine[Any, Any, None]) -> None:
    """If one fails, or this is cancelled, all are stopped."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        await asyncio.gather(*tasks)
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


class FirstRefusals:
    """Logs only the first of each kind, so that a bot's mistake is seen and does not fill the log."""

    def __init__(self, who: str) -> None:
        self._who = who
        self._logged: set[tuple[str | None, str]] = set()

    def log(self, event: Rejected) -> None:
        if (event.command, event.reason) not in self._logged:
            self._logged.add((event.command, event.reason))
            log.info("%s: first %s refused as %s: %r", self._who, event.command, event.reason, event.text)


class Delay:
    """Hands things on in order, each `seconds` after it was given."""

    def __init__(self, seconds: float) -> None:
        self._seconds = seconds
        self._waiting: asyncio.Queue[tuple[float, Callable[[], None]]] = asyncio.Queue()

    def of(self, handler: Callable[[T], None]) -> Callable[[T], None]:
        def delayed(item: T) -> None:
            self._waiting.put_nowait((time.monotonic() + self._seconds, partial(handler, item)))

        return delayed if self._seconds else handler

    async def run(self) -> None:
        while True:
            due, action = await self._waiting.get()
            await asyncio.sleep(due - time.monotonic())
            action()


class Alarm:
    """A sleep until a time on the clock `now`, which ends early if that time is moved."""

    def __init__(self, now: Callable[[], int]) -> None:
        self._now = now
        self._due: int | None = None
        self._rung = asyncio.Event()

    def ring(self) -> None:
        self._rung.set()

    def move_to(self, due: int | None) -> None:
        if due != self._due:
            self.ring()

    async def sleep_until(self, due: int | None) -> None:
        self._rung.clear()
        self._due = due
        with contextlib.suppress(TimeoutError):
            # Timers count whole milliseconds: round up, or the last one would be spent spinning.
            async with asyncio.timeout(None if due is None else (due - self._now() + 999) / SECOND):
                await self._rung.wait()


class _Driver:
    def __init__(self, bot: Bot, url: str, key: str, wait: float, latency: float) -> None:
        login = Login(member=bot.member, key=key, cancel_on_disconnect=True)
        self._bot = bot
        self._delay = Delay(latency)
        self._transmit = self._delay.of(self._transmit_now)
        self._connection = Connection(
            url, login, self._delay.of(self._receive), wait=wait, retry_for=math.inf, start_over=True
        )
        self._offset = 0  # from this machine's steady clock to the exchange's
        self._alarm = Alarm(self._now)
        self._unreadable: deque[Rejected] = deque()
        self._refusals = FirstRefusals(bot.member)

    async def run(self) -> None:
        await run_together(self._connection.run(), self._run_timers(), self._delay.run())

    def _now(self) -> int:
        return max(self._bot.now, time.monotonic_ns() // 1000 + self._offset)

    def _receive(self, event: Event) -> None:
        if isinstance(event, Welcome):
            self._offset = event.time - time.monotonic_ns() // 1000
            log.info("%s is logged in to %s as %s", event.member, self._connection.url, event.role)
        elif isinstance(event, Rejected) and event.command:
            self._refusals.log(event)
        now = self._now()
        if isinstance(event, EngineEvent) and event.time > now:  # the welcome was read late, or clocks drift
            self._offset, now = self._offset + event.time - now, event.time
        self._send(self._bot.receive(event, now))

    def _send(self, commands: list[Command]) -> None:
        if commands:
            self._transmit(commands)
        self._alarm.move_to(self._bot.wake_at)

    def _transmit_now(self, commands: list[Command]) -> None:
        self._unreadable.extend(filter(None, map(self._connection.send, commands)))
        if self._unreadable:
            self._alarm.ring()

    async def _run_timers(self) -> None:
        while True:
            await self._connection.live.wait()
            for _ in range(len(self._unreadable)):
                self._receive(self._unreadable.popleft())
            self._send(self._bot.wake(self._now()))
            await self._alarm.sleep_until(self._now() if self._unreadable else self._bot.wake_at)
