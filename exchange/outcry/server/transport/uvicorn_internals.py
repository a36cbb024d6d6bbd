"""All that Outcry needs of uvicorn beyond its public interface.

Any release may change these internals, so pyproject.toml has an upper bound on uvicorn. Before raising it,
run tests/exchange/server/transport/test_uvicorn_internals.py with the new version.
"""

import asyncio
import socket
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager

import uvicorn
from uvicorn.protocols.http.h11_impl import H11Protocol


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
