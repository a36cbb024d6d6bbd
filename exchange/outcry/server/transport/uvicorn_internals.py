"""All that Outcry needs of uvicorn beyond its public interface.

Any release may change these internals, so pyproject.toml has an upper bound on uvicorn. Before raising it,
run tests/exchange/server/transport/test_uvicorn_internals.py with the new version.
"""

import asyncio
import socket
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from typing import Final

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol

_PIECE_BYTES: Final = 8 << 10
_SPELL_SECONDS: Final = 0.005


class PacedWebSocket(WebSocketsSansIOProtocol):
    """Parses a large read in spells. One can hold 40,000 tiny frames, and uvicorn takes all at once."""

    _unparsed = b""

    def data_received(self, data: bytes) -> None:
        if self._unparsed:
            self._unparsed += data
        elif len(data) <= _PIECE_BYTES:
            super().data_received(data)
        else:
            self._unparsed = data
            self._parse_some()

    def _parse_some(self) -> None:
        data, start, until = self._unparsed, 0, time.perf_counter() + _SPELL_SECONDS
        while start < len(data) and time.perf_counter() < until and not self.transport.is_closing():
            super().data_received(data[start : start + _PIECE_BYTES])
            start += _PIECE_BYTES
        self._unparsed = data[start:]
        if self.transport.is_closing():
            return
        # uvicorn reads on once its queue is empty, if `read_paused`. It must not while any is unparsed.
        self.read_paused = not (self._unparsed or self.queue.empty() or self.close_sent)
        if self._unparsed:
            self.transport.pause_reading()
            self.loop.call_later(0.001, self._parse_some)
        elif not self.read_paused:
            self.transport.resume_reading()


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
