"""A WebSocket's life: the handshake, the login, frames both ways, and the close."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Final
from urllib.parse import urlsplit

from starlette.types import Receive, Scope, Send
from starlette.websockets import WebSocket

from outcry.protocol import commands as c
from outcry.protocol.codec import decode_frame, encode
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Rejected
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.intake import Intake, Item
from outcry.server.sessions.login import log_in
from outcry.server.sessions.session import Session
from outcry.server.transport.frame_outbox import FrameOutbox
from outcry.server.transport.frame_reader import FrameReader

log = logging.getLogger("outcry")

_POLICY_VIOLATION: Final = 1008


async def serve_websocket(gateway: Gateway, scope: Scope, receive: Receive, send: Send) -> None:
    """The ASGI application behind `/v1/ws`."""
    request = WebSocket(scope, receive, send)
    await receive()
    headers, address = request.headers, request.client.host if request.client else ""
    if not _is_allowed_origin(headers.get("origin"), headers.get("host"), gateway.options.origins):
        gateway.metrics.refused.labels("bad_origin").inc()
        await send({"type": "websocket.close"})
        return
    with gateway.connection(), suppress(OSError):  # the error means that the peer has gone
        await send({"type": "websocket.accept"})
        await _Connection(gateway, receive, send, address).run()


def _is_allowed_origin(origin: str | None, host: str | None, allowed: tuple[str, ...]) -> bool:
    """Programs send no origin. A page must be the exchange's own, or one that the operator has named."""
    if origin is None or origin in allowed:
        return True
    try:
        return urlsplit(origin).netloc == host
    except ValueError:
        return False


class _Connection:
    def __init__(self, gateway: Gateway, receive: Receive, send: Send, address: str) -> None:
        self._gateway = gateway
        self._receive = receive
        self._send = send
        self._address = address
        self._outbox = FrameOutbox(self._send_text)
        self._after_login: Iterator[Item] = iter(())  # the rest of the first frame

    async def run(self) -> None:
        try:
            self._gateway.check_room()
            if (login := await self._read_login()) is None:
                return
            session = await log_in(self._gateway, login, self._address, self._outbox)
        except Refusal as refusal:
            self._gateway.note_refused_login(self._address, refusal)
            await self._send_text(encode([Rejected(refusal.reason, refusal.text, "login")]).decode())
            await self._close(refusal.reason)
            return
        await self._serve(session)

    async def _read_login(self) -> c.Login | None:
        """None if the peer has gone."""
        timeout = self._gateway.options.login_timeout
        try:
            message = await asyncio.wait_for(self._receive(), timeout)
        except TimeoutError:
            raise Refusal("login_timeout", f"log in within {timeout:g} s of connecting") from None
        if message["type"] != "websocket.receive":
            return None
        share = self._gateway.shares[""]
        await share.rest()
        began = time.perf_counter()
        self._after_login = decode_frame(message.get("text") or message.get("bytes") or b"")
        login = next(self._after_login)
        share.charge(began)
        if isinstance(login, Rejected):
            raise Refusal(login.reason, login.text)
        if not isinstance(login, c.Login):
            raise Refusal(
                "not_logged_in", 'the first command must be {"type": "login", "member": ..., "key": ...}'
            )
        return login

    async def _serve(self, session: Session) -> None:
        details = {"member": session.member.id, "session": session.number, "address": self._address}
        log.info("session opened", extra=details)
        reading, writing = asyncio.create_task(self._read(session.intake)), self._outbox.finished
        endings: list[asyncio.Future[Any]] = [reading, writing, session.dismissed]
        try:
            try:
                await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            finally:
                reading.cancel()
                self._gateway.close_session(session)
            if session.dismissed.done():
                details["reason"] = session.dismissed.result()
                await self._flush_and_close(session.dismissed.result())
        finally:
            writing.cancel()
            for outcome in await asyncio.gather(reading, writing, return_exceptions=True):
                if isinstance(outcome, Exception) and not isinstance(outcome, OSError):
                    log.error("session failed", exc_info=outcome, extra=details)
            log.info("session closed", extra=details)

    async def _read(self, intake: Intake) -> None:
        receive, read, share = self._receive, FrameReader(intake).read, intake.share
        await intake.take_in_turn(self._after_login)
        while True:
            message = await receive()
            if message["type"] != "websocket.receive":
                return
            if share.is_spent:
                await share.rest()
            began = time.perf_counter()
            is_full = read(message.get("text") or message.get("bytes") or b"")
            share.charge(began)
            if is_full:
                await intake.pause()

    async def _flush_and_close(self, reason: str) -> None:
        self._outbox.finish()
        with suppress(TimeoutError):
            async with asyncio.timeout(self._gateway.options.dead_after):
                await self._outbox.finished
                await self._close(reason)

    async def _send_text(self, text: str) -> None:
        await self._send({"type": "websocket.send", "text": text})

    async def _close(self, reason: str) -> None:
        await self._send({"type": "websocket.close", "code": _POLICY_VIOLATION, "reason": reason})
