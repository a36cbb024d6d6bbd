"""The way out of a session. Nothing is sent to the client, or handed to a unit, before it is in the log."""

import asyncio
import time
from collections.abc import Callable
from contextlib import aclosing
from typing import Final

from outcry.protocol.commands import Command
from outcry.protocol.events import Event
from outcry.server.fix.event_queue import EventQueue
from outcry.server.fix.log.session_log import SessionLog
from outcry.server.fix.session.identity import Identity
from outcry.server.fix.session.resending import resent
from outcry.server.fix.wire.writing import timestamp
from outcry.server.sessions.intake import Intake
from outcry.server.sessions.time_share import TimeShare

_PIECE_BYTES: Final = 64 << 10
_SPELL_SECONDS: Final = 0.005  # of turning events into messages, for one step of the log


def now() -> int:
    return time.time_ns() // 1000


class Outgoing:
    """`follow`, `store`, `hand_over` and `write` each run as a task, for as long as the connection lasts."""

    def __init__(self, identity: Identity, log: SessionLog) -> None:
        self._must_store = asyncio.Event()
        self._must_follow = asyncio.Event()
        self.events = EventQueue(self._must_follow.set)
        self.is_closed = False  # to any more messages. Events that are left wait in the journal
        self.resends = 0  # asked for, and not yet served in full
        self.sent_at = time.monotonic()
        self._identity = identity
        self._log = log
        self._numbers = log.numbers
        self._unstored = log.unstored
        self._has_moved = asyncio.Event()
        self._is_half_done = False  # by a fault in `follow`
        self._steps_begun = self._steps_stored = 0
        # Before the log, and after it. A range is of numbers to send again.
        self._frames: list[bytes] = []
        self._sending_time = self._header = ""
        self._ahead_of_frames: list[bytes | range] = []
        self._commands: list[Command] = []
        self._to_write: asyncio.Queue[bytes | range] = asyncio.Queue()
        self._to_hand_over: asyncio.Queue[list[Command]] = asyncio.Queue()

    # Queueing

    def send(self, type: str, body: str, is_report: bool = False) -> None:
        """A report is kept, to be sent again on request."""
        if self.is_closed:
            return
        if not self._frames:  # the rest of its step goes with it
            self._sending_time, self.sent_at = timestamp(now()), time.monotonic()
            self._header = self._identity.header(self._sending_time)
            self._must_store.set()
        number = self._numbers.next_out
        frame = self._identity.frame(type, number, self._header, body)
        if is_report:
            self._unstored.append((number, type, self._sending_time, body))
        self._numbers.next_out = number + 1
        self._frames.append(frame)
        self.events.size += len(frame)

    def resend(self, wanted: range) -> None:
        self._ahead_of_frames += [b"".join(self._frames), wanted]
        self._frames = []
        self.resends += 1
        self._must_store.set()

    def submit(self, command: Command) -> None:
        if not self._commands:
            self._must_store.set()
        self._commands.append(command)

    # Waiting

    async def until(self, condition: Callable[[], object]) -> None:
        """For what may come true when events are followed, a step is stored or a resend ends."""
        while not condition():
            self._has_moved.clear()
            await self._has_moved.wait()

    async def all_handed_over(self) -> None:
        await self._all_stored()
        await self._to_hand_over.join()

    async def all_written(self) -> None:
        await self._all_stored()
        await self._to_write.join()

    async def _all_stored(self) -> None:
        step = await self._next_step_begun()
        await self.until(lambda: self._steps_stored >= step)

    # The tasks

    async def follow(self, report_on: Callable[[list[Event]], None], share: TimeShare) -> None:
        """One spell's messages are made while the last one's are being stored."""
        while True:
            await self._must_follow.wait()
            if share.is_spent:
                await share.rest()
            began = time.perf_counter()
            try:
                while self._has_events() and time.perf_counter() - began < _SPELL_SECONDS:
                    report_on(self.events.take())
            except Exception:
                self._is_half_done = True
                raise
            share.charge(began)
            if not self._has_events():
                self._must_follow.clear()
            await self._next_step_begun()

    async def _next_step_begun(self) -> int:
        step = self._steps_begun + 1
        self._must_store.set()
        await self.until(lambda: self._steps_begun >= step)
        return step

    async def store(self) -> None:
        while True:
            await self._must_store.wait()
            if self._is_half_done:  # the log's `seq` would be ahead of its reports
                return
            self._must_store.clear()
            await self._commit()

    def _has_events(self) -> bool:
        return bool(self.events.waiting) and not self.is_closed

    async def _commit(self) -> None:
        messages, commands = self._ahead_of_frames, self._commands
        messages.append(b"".join(self._frames))
        self._ahead_of_frames, self._frames, self._commands = [], [], []
        self._steps_begun += 1
        self._has_moved.set()
        await self._log.commit()
        for each in messages:
            if each:
                self._to_write.put_nowait(each)
        if commands:
            self._to_hand_over.put_nowait(commands)
        self.events.sent(0)
        self._steps_stored += 1
        self._has_moved.set()

    async def hand_over(self, intake: Intake) -> None:
        while True:
            await intake.take_in_turn(await self._to_hand_over.get())
            self._to_hand_over.task_done()

    async def write(self, writer: asyncio.StreamWriter, patience: float) -> None:
        """Raise TimeoutError if the client takes nothing for `patience` seconds."""
        while True:
            item = await self._to_write.get()
            if isinstance(item, bytes):
                await _write(writer, item, patience)
                self.events.sent(len(item))
            else:
                async with aclosing(resent(self._identity, self._log, item, now)) as pages:
                    async for page in pages:
                        await _write(writer, page, patience)
                        await asyncio.sleep(0)  # other sessions have a turn after each step
                self.resends -= 1
                self._has_moved.set()
            self._to_write.task_done()


async def _write(writer: asyncio.StreamWriter, data: bytes, patience: float) -> None:
    for start in range(0, len(data), _PIECE_BYTES):
        if writer.is_closing():
            raise ConnectionResetError
        writer.write(data[start : start + _PIECE_BYTES])
        if writer.transport.get_write_buffer_size():
            async with asyncio.timeout(patience):
                await writer.drain()
