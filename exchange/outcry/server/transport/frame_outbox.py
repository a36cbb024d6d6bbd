"""A WebSocket's outbox. Events go out as JSON arrays, joined or cut to fit a frame but not encoded again."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from typing import Final

from outcry.protocol.codec import encode, split_array
from outcry.protocol.events import Event
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.server.outbox import SharedWriter, call_if_caught_up
from outcry.server.transport.uvicorn_internals import DirectWebSocket

_FRAME_BYTES: Final = MAX_FRAME_BYTES - 1024
_SMALL_BYTES: Final = 4096


class FrameOutbox:
    def __init__(self, socket: DirectWebSocket, writer: SharedWriter) -> None:
        self.size = 0
        self._socket = socket
        self._writer = writer
        self._arrays: deque[bytes] = deque()
        self._on_caught_up: list[Callable[[], None]] = []
        self._is_scheduled = False
        socket.on_writable = self._schedule

    def put(self, *events: Event) -> None:
        self.put_encoded(encode(events))

    def put_encoded(self, events: bytes, structs: Sequence[Event] = ()) -> None:
        self._arrays.append(events)
        self.size += len(events)
        self._schedule()

    def discard(self) -> None:
        self._arrays.clear()
        self.size = 0

    def when_caught_up(self, callback: Callable[[], None]) -> None:
        self._on_caught_up.append(callback)

    async def all_sent(self) -> None:
        while self._arrays:
            sent = asyncio.Event()
            self.when_caught_up(sent.set)
            await sent.wait()

    def _schedule(self) -> None:
        if not self._is_scheduled:
            self._is_scheduled = True
            self._writer.schedule(self._flush, self.size <= _SMALL_BYTES)

    def _flush(self) -> None:
        while self._arrays and self._socket.is_writable():
            self._send_frame()
            call_if_caught_up(self._on_caught_up, self.size)
        self._is_scheduled = False

    def _send_frame(self) -> None:
        arrays = self._arrays
        if len(arrays[0]) > _FRAME_BYTES:
            whole = arrays.popleft()
            parts = split_array(whole, _FRAME_BYTES)
            arrays.extendleft(reversed(parts))
            self.size += sum(map(len, parts)) - len(whole)
        if len(arrays) == 1:
            self.size = 0
            self._socket.send_text(arrays.pop())
            return
        taken = [arrays.popleft()]
        size = len(taken[0])
        while arrays and size + len(arrays[0]) <= _FRAME_BYTES:
            size += len(arrays[0])
            taken.append(arrays.popleft())
        self.size -= size
        self._socket.send_text(b"[", b",".join([memoryview(each)[1:-1] for each in taken]), b"]")
