"""The web server in front of a gateway: WebSocket sessions and the HTTP routes, on one port."""

import asyncio
import ssl
from contextlib import suppress
from typing import Final

import uvicorn
from starlette.types import ASGIApp, Receive, Scope, Send

from outcry.protocol.errors import OutcryError
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.server.sessions.gateway import Gateway
from outcry.server.transport.listener import Listeners
from outcry.server.transport.uvicorn_internals import DirectWebSocket, EmbeddedServer, limited_http
from outcry.server.transport.websocket import serve_websocket

SPARE_CONNECTIONS: Final = 256  # beyond the sessions: for HTTP, and to say `too_many_sessions`
_CLOSING_SECONDS: Final = 1.0


class WebServer:
    def __init__(self, gateway: Gateway, listeners: Listeners, site: ASGIApp) -> None:
        config = _config(gateway, site)
        self.tls = config.ssl
        self._gateway = gateway
        self._listeners = listeners
        self._server = EmbeddedServer(config, self._announce, self._end_sessions, _CLOSING_SECONDS)

    async def serve(self) -> None:
        """Until `stop`."""
        await self._server.serve([self._listeners.web])

    def stop(self) -> None:
        self._server.should_exit = True

    def _announce(self) -> None:
        options, (web, fix) = self._gateway.options, self._listeners
        host = f"[{options.host}]" if ":" in options.host else options.host
        lines = f"listening on {'https' if options.tls_cert else 'http'}://{host}:{web.getsockname()[1]}\n"
        if fix is not None:
            lines += f"listening for FIX as {options.fix_comp_id} on {host}:{fix.getsockname()[1]}\n"
        print(lines, end="", flush=True)

    async def _end_sessions(self) -> None:
        """Tell each session why. A peer that does not read is not waited for."""
        self._gateway.dismiss_all("stopping", "the exchange is stopping: log in again with resume")
        with suppress(TimeoutError):
            async with asyncio.timeout(_CLOSING_SECONDS):
                while self._gateway.connections:
                    await asyncio.sleep(0.01)


def _config(gateway: Gateway, site: ASGIApp) -> uvicorn.Config:
    options, admission = gateway.options, asyncio.Lock()

    async def application(scope: Scope, receive: Receive, send: Send) -> None:
        async with admission:  # one to a turn of the loop, so that a flood of requests cannot fill a turn
            await asyncio.sleep(0)
        # Sessions go round the site's middleware, which would otherwise wrap every frame sent.
        if scope["type"] == "websocket" and scope["path"] == "/v1/ws":
            await serve_websocket(gateway, scope, receive, send)
        else:
            await site(scope, receive, send)

    def count_drop(reason: str) -> None:
        gateway.metrics.refused.labels(reason).inc()

    if (options.tls_cert is None) != (options.tls_key is None):
        raise OutcryError("TLS needs both --tls-cert and --tls-key")
    config = uvicorn.Config(
        application,
        http=limited_http(options.max_sessions + SPARE_CONNECTIONS, options.login_timeout, count_drop),
        ws=DirectWebSocket,
        ws_max_size=4 * MAX_FRAME_BYTES,  # so that a frame a little too large is refused, not cut off
        ws_per_message_deflate=False,
        ws_ping_interval=options.dead_after / 4,
        ws_ping_timeout=options.dead_after * 3 / 4,
        ssl_certfile=options.tls_cert,
        ssl_keyfile=options.tls_key,
        lifespan="off",
        proxy_headers=False,
        log_config=None,
        access_log=False,
        timeout_graceful_shutdown=3,
    )
    try:
        config.load()
    except (OSError, ssl.SSLError) as error:
        raise OutcryError(f"cannot use {options.tls_cert} and {options.tls_key} for TLS: {error}") from None
    return config
