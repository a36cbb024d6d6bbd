"""All that Outcry needs of uvicorn beyond its public interface.

Any release may change these internals, so pyproject.toml has an upper bound on uvicorn. Before raising it,
run tests/exchange/server/transport/test_uvicorn_internals.py with the new version.
"""

import asyncio
import socket
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Any, Final

import uvicorn
from starlette.types import Scope
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

from outcry.server.transport.frames import Splitter, text_header

_SPELL_SECONDS: Final = 0.005
_GAP_SECONDS: Final = 0.001


class DirectWebSocket(WebSocketsSansIOProtocol):
    """Messages go round ASGI, with no queue or task between the socket and the session.

    uvicorn still has the handshake, the pings, the close and every unusual frame. The application finds this
    object with `of`, and gets nothing from ASGI's `receive` after the handshake but the disconnect.
    """

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.on_writable: Callable[[], None] = lambda: None
        self._splitter = Splitter(self.config.ws_max_size)
        self._on_messages: Callable[[list[bytes]], bool] | None = None  # None while messages are held back
        self._is_resting = False

    @staticmethod
    def of(scope: Scope) -> "DirectWebSocket":
        socket: DirectWebSocket = scope["state"]["socket"]
        return socket

    # In

    def read_to(self, on_messages: Callable[[list[bytes]], bool]) -> None:
        """Give it each run of messages, until it returns True. Only the last of a run can be large."""
        self._on_messages = on_messages
        self._read()

    def data_received(self, data: bytes) -> None:
        if not self.handshake_initiated:
            request, end, data = data.partition(b"\r\n\r\n")
            super().data_received(request + end)
            if hasattr(self, "scope"):
                self.scope["state"]["socket"] = self
        self._splitter.feed(data)
        self._read()

    def _read(self) -> None:
        """In spells: one read can hold 40,000 tiny frames."""
        until = time.perf_counter() + _SPELL_SECONDS
        while self._on_messages is not None and not self._is_resting and not self.transport.is_closing():
            if not (taken := self._splitter.take()):
                self.transport.resume_reading()
                return
            messages = taken if isinstance(taken, list) else self._parse(taken)
            if messages and not self.close_sent and self._on_messages(messages):
                self._on_messages = None
            elif time.perf_counter() > until:
                self._is_resting = True
                self.loop.call_later(_GAP_SECONDS, self._end_rest)
        if not self.transport.is_closing():
            self.transport.pause_reading()

    def _end_rest(self) -> None:
        self._is_resting = False
        self._read()

    def _parse(self, frame: bytes) -> list[bytes]:
        super().data_received(frame)
        if not self.read_paused:
            return []
        self.read_paused = False  # uvicorn sets it when it queues a message
        message: Any = self.queue.get_nowait()
        return [message.get("bytes") or message.get("text", "").encode()]

    # Out

    def is_writable(self) -> bool:
        return self.writable.is_set() and not (self.close_sent or self.transport.is_closing())

    def send_text(self, *parts: bytes | memoryview) -> None:
        """One message, if it `is_writable`."""
        self.transport.write(b"".join([text_header(sum(map(len, parts))), *parts]))

    def resume_writing(self) -> None:
        super().resume_writing()
        self.on_writable()


def limited_http(
    most_connections: int, timeout: float, on_drop: Callable[[str], None]
) -> type[asyncio.Protocol]:
    """HTTP that drops a connection too many, and one that takes too long over a request.

    uvicorn's own limits apply only once a request has been read. h11 itself refuses headers that never end.
    """

    class LimitedHttp(H11Protocol):
        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            if len(self.connections) > most_connections:
                self._drop("too_many_connections")
            else:
                self.loop.call_later(timeout, self._check_progress, self.cycle)

        def _check_progress(self, request_before: object) -> None:
            if self not in self.connections:  # it has closed, or become a WebSocket
                return
            if self.cycle is request_before and (self.cycle is None or self.cycle.response_complete):
                self._drop("request_timeout")
            else:
                self.loop.call_later(timeout, self._check_progress, self.cycle)

        def _drop(self, reason: str) -> None:
            on_drop(reason)
            self.transport.abort()

    return LimitedHttp


class EmbeddedServer(uvicorn.Server):
    """A server that is one part of a process. At a stop, what is still open after `grace` seconds is cut."""

    def __init__(
        self, config: uvicorn.Config, on_listening: Callable[[], None],
        on_stopping: Callable[[], Awaitable[None]], grace: float,
    ) -> None:  # fmt: skip
        super().__init__(config)
        self._on_listening = on_listening
        self._on_stopping = on_stopping
        self._grace = grace

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the process's to handle: there is more to stop than this

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._on_listening()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        for server in self.servers:
            server.close()
        await self._on_stopping()
        asyncio.get_running_loop().call_later(self._grace, self._abort_connections)
        await super().shutdown()

    def _abort_connections(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()
