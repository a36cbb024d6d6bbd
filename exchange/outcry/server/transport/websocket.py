"""A WebSocket's life: the handshake, the login, frames both ways, and the close."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import Any, Final
from urllib.parse import urlsplit

from starlette.types import Receive, Scope, Send
from starlette.websockets import WebSocket

from outcry.protocol import commands as c
from outcry.protocol.codec import decode_frame
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Rejected
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.intake import Intake, Item
from outcry.server.sessions.login import log_in
from outcry.server.sessions.session import Session
from outcry.server.transport.frame_outbox import FrameOutbox
from outcry.server.transport.frame_reader import FrameReader
from outcry.server.transport.uvicorn_internals import DirectWebSocket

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
        await _Connection(gateway, DirectWebSocket.of(scope), receive, send, address).run()


def _is_allowed_origin(origin: str | None, host: str | None, allowed: tuple[str, ...]) -> bool:
    """Programs send no origin. A page must be the exchange's own, or one that the operator has named."""
    if origin is None or origin in allowed:
        return True
    try:
        return urlsplit(origin).netloc == host
    except ValueError:
        return False


class _Connection:
    def __init__(
        self, gateway: Gateway, socket: DirectWebSocket, receive: Receive, send: Send, address: str
    ) -> None:
        self._gateway = gateway
        self._socket = socket
        self._receive = receive
        self._send = send
        self._address = address
        self._outbox = FrameOutbox(socket, gateway.writer)
        self._held: asyncio.Queue[list[bytes]] = asyncio.Queue()  # the frames at which reading has stopped
        self._after_login: Iterator[Item] = iter(())  # the rest of what came with it

    async def run(self) -> None:
        """Until the peer has gone, or has been sent a close."""
        serving, gone = asyncio.create_task(self._serve()), asyncio.ensure_future(self._receive())
        try:
            await asyncio.wait([serving, gone], return_when=asyncio.FIRST_COMPLETED)
        finally:
            serving.cancel()
            gone.cancel()
            [outcome] = await asyncio.gather(serving, return_exceptions=True)
            if isinstance(outcome, Exception) and not isinstance(outcome, OSError):
                log.error("session failed", exc_info=outcome, extra={"address": self._address})

    async def _serve(self) -> None:
        try:
            self._gateway.check_room()
            session = await log_in(self._gateway, await self._read_login(), self._address, self._outbox)
        except Refusal as refusal:
            self._gateway.note_refused_login(self._address, refusal)
            self._outbox.put(Rejected(refusal.reason, refusal.text, "login"))
            await self._flush_and_close(refusal.reason)
            return
        details = {"member": session.member.id, "session": session.number, "address": self._address}
        log.info("session opened", extra=details)
        try:
            await self._trade(session)
            details["reason"] = session.dismissed.result()
            await self._flush_and_close(session.dismissed.result())
        finally:
            log.info("session closed", extra=details)

    async def _read_login(self) -> c.Login:
        timeout = self._gateway.options.login_timeout
        self._socket.read_to(self._hold)
        try:
            async with asyncio.timeout(timeout):
                frames = await self._held.get()
        except TimeoutError:
            raise Refusal("login_timeout", f"log in within {timeout:g} s of connecting") from None
        share = self._gateway.shares[""]
        await share.rest()
        began = time.perf_counter()
        self._after_login = chain.from_iterable(map(decode_frame, frames))
        login = next(self._after_login)
        share.charge(began)
        if isinstance(login, Rejected):
            raise Refusal(login.reason, login.text)
        if not isinstance(login, c.Login):
            raise Refusal(
                "not_logged_in", 'the first command must be {"type": "login", "member": ..., "key": ...}'
            )
        return login

    async def _trade(self, session: Session) -> None:
        """Until the session is dismissed."""
        reading = asyncio.create_task(self._read(session.intake))
        endings: list[asyncio.Future[Any]] = [reading, session.dismissed]
        try:
            await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            if reading.done():
                reading.result()
        finally:
            reading.cancel()
            session.intake.close()
            self._gateway.close_session(session)

    async def _read(self, intake: Intake) -> None:
        """Frames are read as they arrive, outside any task. This one does the waiting, where there is any."""
        reader, share = FrameReader(intake), intake.share

        def is_full_after(frames: list[bytes]) -> bool:
            began = time.perf_counter()
            is_full = reader.read(frames)
            share.charge(began)
            return is_full

        def on_frames(frames: list[bytes]) -> bool:
            return self._hold(frames) if share.is_spent else is_full_after(frames) and self._hold([])

        await intake.take_in_turn(self._after_login)
        while True:
            self._socket.read_to(on_frames)
            if frames := await self._held.get():
                await share.rest()
            if not frames or is_full_after(frames):
                await intake.pause()

    def _hold(self, frames: list[bytes]) -> bool:
        self._held.put_nowait(frames)
        return True

    async def _flush_and_close(self, reason: str) -> None:
        self._socket.read_to(lambda _: False)  # for the peer's own close
        with suppress(TimeoutError):
            async with asyncio.timeout(self._gateway.options.dead_after):
                await self._outbox.all_sent()
                await self._send({"type": "websocket.close", "code": _POLICY_VIOLATION, "reason": reason})
