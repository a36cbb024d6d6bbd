"""Limits on a connection that is not yet a WebSocket. h11 itself refuses headers that never end."""

import asyncio
from typing import Final

from uvicorn.protocols.http.h11_impl import H11Protocol

from outcry.server.gateway import Gateway

SPARE_CONNECTIONS: Final = 256  # beyond the sessions: for HTTP, and to say `too_many_sessions`


def limited_http(gateway: Gateway) -> type[asyncio.Protocol]:
    options = gateway.options

    class LimitedHttp(H11Protocol):
        def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
            super().connection_made(transport)
            if len(self.connections) > options.max_sessions + SPARE_CONNECTIONS:
                self._drop("too_many_connections")
            else:
                self.loop.call_later(options.login_timeout, self._look, self.cycle)

        def _look(self, request_before: object) -> None:
            if self not in self.connections:  # it has closed, or become a WebSocket
                return
            if self.cycle is request_before and (self.cycle is None or self.cycle.response_complete):
                self._drop("request_timeout")
            else:
                self.loop.call_later(options.login_timeout, self._look, self.cycle)

        def _drop(self, reason: str) -> None:
            gateway.metrics.refused.labels(reason).inc()
            self.transport.abort()

    return LimitedHttp
