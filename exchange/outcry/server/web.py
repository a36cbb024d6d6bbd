"""The web server in front of a gateway."""

import asyncio
import socket
import ssl
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Final

import uvicorn
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import BaseRoute, Route
from starlette.types import ASGIApp, Receive, Scope, Send

from outcry.protocol.errors import OutcryError
from outcry.protocol.limits import MAX_FRAME_BYTES
from outcry.server.api import ENDPOINTS, Endpoint, json_response, route
from outcry.server.connection import Sockets
from outcry.server.gateway import Gateway
from outcry.server.http_limits import limited_http
from outcry.server.openapi import describe
from outcry.server.options import Options
from outcry.server.pages import console_routes

_PARTING_SECONDS: Final = 1.0


def application(gateway: Gateway, endpoints: list[Endpoint]) -> ASGIApp:
    async def health(request: Request) -> Response:
        return json_response({"status": "ok"})

    async def metrics(request: Request) -> Response:
        return Response(
            generate_latest(gateway.metrics.registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )

    async def openapi(request: Request) -> Response:
        return json_response(describe(endpoints))

    routes: list[BaseRoute] = [
        Route("/healthz", health),
        Route("/metrics", metrics),
        Route("/openapi.json", openapi),
        *console_routes(),
    ]
    site, sockets = Starlette(routes=routes + [route(gateway, each) for each in endpoints]), Sockets(gateway)

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        # Sessions go round the middleware, which would otherwise wrap every frame sent.
        is_session = scope["type"] == "websocket" and scope["path"] == "/v1/ws"
        await (sockets if is_session else site)(scope, receive, send)

    return app


def bind(options: Options) -> socket.socket:
    """Take the port before anything is recovered or written, so that a clash changes nothing."""
    try:
        family, kind, _, _, address = socket.getaddrinfo(options.host, options.port, type=socket.SOCK_STREAM)[
            0
        ]
        listener = socket.socket(family, kind)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise OutcryError(
            f"cannot listen on {options.host}:{options.port}: {error}. Try another --port"
        ) from None
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # a peer that stops reading cannot even be sent a close
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(3000 * options.dead_after))
    return listener


class WebServer(uvicorn.Server):
    def __init__(self, gateway: Gateway, listener: socket.socket, more: list[Endpoint]) -> None:
        options = gateway.options
        if (options.tls_cert is None) != (options.tls_key is None):
            raise OutcryError("TLS needs both --tls-cert and --tls-key")
        config = uvicorn.Config(
            application(gateway, ENDPOINTS + more),
            http=limited_http(gateway),
            ws="websockets-sansio",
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
            raise OutcryError(
                f"cannot use {options.tls_cert} and {options.tls_key} for TLS: {error}"
            ) from None
        super().__init__(config)
        self.gateway = gateway
        self.listener = listener
        host = f"[{options.host}]" if ":" in options.host else options.host
        self.url = f"{'https' if options.tls_cert else 'http'}://{host}:{listener.getsockname()[1]}"

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        yield  # they are the process's to handle: there is more to stop than this

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([self.listener])
        print(f"listening on {self.url}", flush=True)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Tell each session why. A peer that does not read is not waited for."""
        for server in self.servers:
            server.close()
        for session in self.gateway.every_session():
            session.dismiss("stopping", "the exchange is stopping: log in again with resume")
        with suppress(TimeoutError):
            async with asyncio.timeout(_PARTING_SECONDS):
                while self.gateway.connections:
                    await asyncio.sleep(0.01)
        asyncio.get_running_loop().call_later(_PARTING_SECONDS, self._cut_off)
        await super().shutdown()

    def _cut_off(self) -> None:
        for connection in list(self.server_state.connections):
            connection.transport.abort()
