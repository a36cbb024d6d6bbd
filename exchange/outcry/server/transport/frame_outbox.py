"""A WebSocket's outbox. Events go out as JSON arrays, joined or cut to fit a frame but not encoded again."""

import asyncio
import time
from collections import deque
from collections.abc import Awaitable, Callable
from functools import lru_cache
from typing import Final

from outcry.protocol.codec import encode, split_array
from outcry.protocol.events import Event
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.server.outbox import CAUGHT_UP_BYTES

_FRAME_BYTES: Final = MAX_FRAME_BYTES - 1024
_SMALL_BYTES: Final = 4096
_SPELL_SECONDS: Final = 0.01  # of sending, after which the event loop gets a turn


class FrameOutbox:
    def __init__(self, send: Callable[[str], Awaitable[None]]) -> None:
        loop = asyncio.get_running_loop()
        self.size = 0
        # Done after `finish`, or with whatever `send` raised. Cancel it to stop sending.
        self.finished: asyncio.Future[None] = loop.create_future()
        self._send = send
        self._writer = _writer_of(loop)
        self._arrays: deque[bytes] = deque()
        self._on_caught_up: list[Callable[[], None]] = []
        self._is_idle = True  # the writer neither has it in hand nor is coming to it
        self._is_finishing = False

    def put(self, *events: Event) -> None:
        self.put_encoded(encode(events))

    def put_encoded(self, events: bytes) -> None:
        self._arrays.append(events)
        self.size += len(events)
        if self._is_idle:
            self._schedule()

    def discard(self) -> None:
        self._arrays.clear()
        self.size = 0

    def when_caught_up(self, callback: Callable[[], None]) -> None:
        self._on_caught_up.append(callback)

    def finish(self) -> None:
        """Send what is queued, and no more."""
        self._is_finishing = True
        if self._is_idle:
            self._schedule()

    def _schedule(self) -> None:
        self._is_idle = False
        self._writer.schedule(self._flush, self.size <= _SMALL_BYTES)

    async def _flush(self) -> None:
        finished = self.finished
        try:
            while self._arrays and not finished.done():
                await self._send(self._next_frame())
                if self._on_caught_up and self.size < CAUGHT_UP_BYTES:
                    callbacks, self._on_caught_up = self._on_caught_up, []
                    for callback in callbacks:
                        callback()
        except Exception as error:
            if not finished.done():
                finished.set_exception(error)
        if self._is_finishing and not finished.done():
            finished.set_result(None)
        self._is_idle = not finished.done()

    def _next_frame(self) -> str:
        arrays = self._arrays
        if len(arrays[0]) > _FRAME_BYTES:
            whole = arrays.popleft()
            parts = split_array(whole, _FRAME_BYTES)
            arrays.extendleft(reversed(parts))
            self.size += sum(map(len, parts)) - len(whole)
        if len(arrays) == 1:
            self.size = 0
            return arrays.pop().decode()
        taken = [arrays.popleft()]
        size = len(taken[0])
        while arrays and size + len(arrays[0]) <= _FRAME_BYTES:
            size += len(arrays[0])
            taken.append(arrays.popleft())
        self.size -= size
        return f"[{b','.join([memoryview(each)[1:-1] for each in taken]).decode()}]"


class _SharedWriter:
    """Flushes outboxes one after another in a single task, since waking one for each costs as much as a send.

    If a socket makes that task wait, it stays with that socket, and a fresh task takes the others.
    Small outboxes go first, so that an answer does not wait for another member's megabytes.
    """

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._small: deque[Callable[[], Awaitable[None]]] = deque()
        self._large: deque[Callable[[], Awaitable[None]]] = deque()
        self._tasks: set[asyncio.Task[None]] = set()
        self._is_started = False

    def schedule(self, flush: Callable[[], Awaitable[None]], is_small: bool) -> None:
        (self._small if is_small else self._large).append(flush)
        if not self._is_started:
            self._start_task()

    def _start_task(self) -> None:
        self._is_started = bool(self._small or self._large)
        if self._is_started:
            task = self._loop.create_task(self._flush_all())
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)
            self._loop.call_soon(self._start_task)  # it runs once the task has ended, or is stuck

    async def _flush_all(self) -> None:
        until = time.perf_counter() + _SPELL_SECONDS
        while self._small and time.perf_counter() < until:
            await self._small.popleft()()
        while self._large:  # one at least, however many small ones there are
            await self._large.popleft()()
            if time.perf_counter() >= until:
                return


_writer_of: Final = lru_cache(maxsize=1)(_SharedWriter)
