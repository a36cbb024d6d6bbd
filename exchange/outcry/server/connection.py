"""A WebSocket's life: the handshake, the login, frames both ways, and the close."""

import asyncio
import logging
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Final

from starlette.types import Receive, Scope, Send
from starlette.websockets import WebSocket

from outcry.protocol import commands as c
from outcry.protocol.codec import decode_frame, encode
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Rejected
from outcry.server.access import is_allowed_origin
from outcry.server.gateway import Gateway
from outcry.server.intake import Intake, Item
from outcry.server.session import Session

log = logging.getLogger("outcry")

POLICY_VIOLATION: Final = 1008


class Sockets:
    """The ASGI application behind `/v1/ws`."""

    def __init__(self, gateway: Gateway) -> None:
        self.gateway = gateway

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        gateway, request = self.gateway, WebSocket(scope, receive, send)
        await receive()
        if not is_allowed_origin(
            request.headers.get("origin"), request.headers.get("host"), gateway.options.origins
        ):
            gateway.metrics.refused.labels("bad_origin").inc()
            await send({"type": "websocket.close"})
            return
        gateway.connections += 1
        try:
            with suppress(OSError):  # the peer has gone
                await send({"type": "websocket.accept"})
                await _Connection(gateway, receive, send, request.client.host if request.client else "").run()
        finally:
            gateway.connections -= 1


class _Connection:
    def __init__(self, gateway: Gateway, receive: Receive, send: Send, address: str) -> None:
        self.gateway = gateway
        self.receive = receive
        self.send = send
        self.address = address
        self._after_login: Iterator[Item] = iter(())  # the rest of the first frame

    async def send_text(self, text: str) -> None:
        await self.send({"type": "websocket.send", "text": text})

    async def close(self, reason: str) -> None:
        await self.send({"type": "websocket.close", "code": POLICY_VIOLATION, "reason": reason})

    async def run(self) -> None:
        try:
            session = await self._log_in()
        except Refusal as refusal:
            self.gateway.note_refused_login(self.address, refusal)
            await self.send_text(encode([Rejected(refusal.reason, refusal.text, "login")]).decode())
            await self.close(refusal.reason)
            return
        if session is not None:
            await self._serve(session)

    async def _log_in(self) -> Session | None:
        gateway, options = self.gateway, self.gateway.options
        if gateway.connections > options.max_sessions:
            raise Refusal("too_many_sessions", f"the exchange holds {options.max_sessions} sessions at most")
        try:
            message = await asyncio.wait_for(self.receive(), options.login_timeout)
        except TimeoutError:
            raise Refusal(
                "login_timeout", f"log in within {options.login_timeout:g} s of connecting"
            ) from None
        if message["type"] != "websocket.receive":
            return None
        self._after_login = decode_frame(message.get("text") or message.get("bytes") or b"")
        login = next(self._after_login)
        if isinstance(login, Rejected):
            raise Refusal(login.reason, login.text)
        if not isinstance(login, c.Login):
            raise Refusal(
                "not_logged_in", 'the first command must be {"type": "login", "member": ..., "key": ...}'
            )
        member = await gateway.doorman.admit(gateway.members, login.member, login.key, self.address)
        resume = {unit: seq for unit, seq in (login.resume or {}).items() if unit not in gateway.retired}
        await self._check_resume(login, resume)
        if gateway.members.get(member.id) != member:  # it changed during the wait
            member = await gateway.doorman.admit(gateway.members, login.member, login.key, self.address)
        if len(gateway.sessions[member.id]) >= options.max_member_sessions:
            raise Refusal("too_many_sessions", f"a member has {options.max_member_sessions} sessions at most")
        session = Session(gateway, member, login.cancel_on_disconnect)
        session.open(resume, time.time_ns() // 1000)
        return session

    async def _check_resume(self, login: c.Login, resume: dict[int, int]) -> None:
        gateway = self.gateway
        if login.epoch not in (None, gateway.epoch):
            raise Refusal("bad_epoch", f"the journal is now {gateway.epoch}: log in without epoch and resume")
        for unit in resume:
            if unit not in gateway.directories:
                raise Refusal(
                    "bad_resume", f"there is no unit {unit}: use {', '.join(map(str, gateway.directories))}"
                )
        # Another gateway may have been ahead of this one, and the replay must answer all that got through.
        levels = await asyncio.gather(*map(gateway.draw_level, resume))
        for (unit, seq), is_level in zip(resume.items(), levels, strict=True):
            last = gateway.seq(unit, login.member)
            if seq > last and is_level:
                raise Refusal("bad_resume", f"seq {seq} is in the future: unit {unit} is at {last}")
            if seq > last:
                raise Refusal("unit_down", f"unit {unit}'s journal cannot be read: try again soon")

    async def _serve(self, session: Session) -> None:
        details = {"member": session.member.id, "session": session.number, "address": self.address}
        log.info("session opened", extra=details)
        reading = asyncio.create_task(self._read(session.intake))
        writing = asyncio.create_task(session.outbox.pour(self.send_text))
        endings: list[asyncio.Future[Any]] = [reading, writing, session.dismissed]
        try:
            try:
                await asyncio.wait(endings, return_when=asyncio.FIRST_COMPLETED)
            finally:
                reading.cancel()
                session.close()
            if session.dismissed.done():
                details["reason"] = session.dismissed.result()
                session.outbox.finish()
                with suppress(TimeoutError):
                    async with asyncio.timeout(self.gateway.options.dead_after):
                        await writing
                        await self.close(session.dismissed.result())
        finally:
            writing.cancel()
            for outcome in await asyncio.gather(reading, writing, return_exceptions=True):
                if isinstance(outcome, Exception) and not isinstance(outcome, OSError):
                    log.error("session failed", exc_info=outcome, extra=details)
            log.info("session closed", extra=details)

    async def _read(self, intake: Intake) -> None:
        receive, take = self.receive, intake.receive
        if intake.take(self._after_login):
            await intake.pause()
        while True:
            message = await receive()
            if message["type"] != "websocket.receive":
                return
            if take(message.get("text") or message.get("bytes") or b""):
                await intake.pause()
