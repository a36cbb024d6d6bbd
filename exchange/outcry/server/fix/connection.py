"""A session's life on one connection, from the answer to its Logon to the close."""

import asyncio
import logging
import time
from collections.abc import Coroutine
from contextlib import suppress
from typing import Any, Final

from outcry.journal.batch import JournalError
from outcry.journal.epochs import origin
from outcry.protocol.codec import raw_items
from outcry.protocol.commands import Login
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.protocol.vocabulary import VOCABULARY
from outcry.server.fix.application import Application
from outcry.server.fix.incoming import Incoming
from outcry.server.fix.log.session_log import SessionLog
from outcry.server.fix.message_reader import MessageReader
from outcry.server.fix.outgoing import Outgoing
from outcry.server.fix.recovery import Recovery
from outcry.server.fix.session.identity import Logon
from outcry.server.fix.session.layer import SessionLayer
from outcry.server.fix.trading.memory import Memory
from outcry.server.sessions.gateway import Gateway
from outcry.server.sessions.login import open_session
from outcry.server.sessions.session import Session

log = logging.getLogger("outcry")

_CLOSING_SECONDS: Final = 0.6  # for each of three: the last commands, the client's Logout, the last messages
_NOTES_LOGGED: Final = 10  # for one connection. The rest are only counted


class Connection:
    def __init__(
        self, gateway: Gateway, logon: Logon, session_log: SessionLog, memory: Memory, address: str
    ) -> None:
        identity = logon.identity
        self._gateway = gateway
        self._logon = logon
        self._log = session_log
        self._memory = memory
        self._outgoing = Outgoing(identity, session_log)
        self._layer = SessionLayer(identity, session_log.numbers, self, time.monotonic, time.time)
        self._has_ended = asyncio.Event()
        self._waits_for_logout = False
        self._notes = 0
        self._details: dict[str, object] = {
            "member": identity.member, "fix": identity.version, "target": identity.exchange,
            "address": address,
        }  # fmt: skip

    # What the session layer uses

    def send(self, type: str, body: str) -> None:
        self._outgoing.send(type, body)

    def resend(self, wanted: range) -> None:
        self._outgoing.resend(wanted)

    def reset_numbers(self) -> None:
        self._log.reset()
        self._memory.forget_numbers()

    def end(self, reason: str, waits_for_logout: bool = False) -> None:
        if not self._has_ended.is_set():
            self._outgoing.is_closed, self._waits_for_logout = True, waits_for_logout
            self._details["reason"] = reason
            self._has_ended.set()

    def note(self, what: str, text: str) -> None:
        self._gateway.metrics.refused.labels(what).inc()
        self._notes += 1
        if self._notes <= _NOTES_LOGGED:
            log.warning(what.replace("_", " "), extra={**self._details, "problem": text[:200]})

    # Its life

    async def run(self, member: MemberSettings, reader: MessageReader, writer: asyncio.StreamWriter) -> None:
        """Raises a Refusal, with nothing stored, if the gateway will not open a session."""
        gateway, outgoing, numbers = self._gateway, self._outgoing, self._log.numbers
        login = Login(member=member.id, key="", resume=await self._resume_from(), vocabulary=VOCABULARY)
        session = await open_session(gateway, member, login, outgoing.events)
        self._details["session"] = session.number
        log.info("session opened", extra=self._details)
        application = Application(
            self._logon.identity, numbers, self._memory, outgoing, session, gateway.router, self.note
        )
        recovery = Recovery(application.trading, self._memory, numbers, outgoing, session, gateway.router)
        incoming = Incoming(self._layer, application, outgoing, numbers, session)
        self._layer.answer_logon(self._logon)
        session.dismissed.add_done_callback(lambda _: self._dismissed(session))
        tasks: list[asyncio.Task[Any]] = [
            asyncio.create_task(self._read(recovery, incoming, reader)),
            asyncio.create_task(self._watch_silence(incoming)),
            asyncio.create_task(outgoing.store()),
            asyncio.create_task(outgoing.hand_over(session.intake)),
            asyncio.create_task(outgoing.write(writer, gateway.options.dead_after)),
            asyncio.create_task(outgoing.follow(application.follow, session.intake.share)),
            asyncio.create_task(self._has_ended.wait()),
        ]
        reading, watching, storing, handing_over, writing, *_ = tasks
        try:
            try:
                await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                is_too_slow = writing.done() and isinstance(writing.exception(), TimeoutError)
                self.end("too_slow" if is_too_slow else "disconnected")
                reading.cancel()
                watching.cancel()
                await _briefly(outgoing.all_handed_over(), storing, handing_over)
            finally:
                handing_over.cancel()
                gateway.close_session(session)
            if self._waits_for_logout:
                await _briefly(self._count_logout(reader), storing, writing)
            await _briefly(outgoing.all_written(), storing, writing)
        finally:
            for task in tasks:
                task.cancel()
            self._log_close(await asyncio.gather(*tasks, return_exceptions=True))

    async def _resume_from(self) -> dict[int, int]:
        """A new drop copy reads what came before it, in silence, to learn of the open orders."""
        numbers, router, identity = self._log.numbers, self._gateway.router, self._logon.identity
        if origin(numbers.epoch) != origin(router.epoch):  # the log is new, or the journal is
            self._memory.clear()
            numbers.began_at = {unit: router.seq(unit, identity.member) for unit in router.directories}
            numbers.seqs = dict(numbers.began_at)
            for unit, seq in numbers.began_at.items() if identity.is_drop_copy else ():
                history = await router.units[unit].history(identity.member, 0) if seq else []
                # The oldest archives may have been taken away.
                numbers.seqs[unit] = min([seq, *(last - len(raw_items(run)) for last, run in history[:1])])
        numbers.member, numbers.epoch = identity.member, router.epoch
        return {unit: numbers.seqs.get(unit, 0) for unit in router.directories}

    async def _read(self, recovery: Recovery, incoming: Incoming, reader: MessageReader) -> None:
        await recovery.catch_up()
        self._layer.count_logon(self._logon)
        try:
            await incoming.read(reader)
        except Refusal as refusal:
            self.note(refusal.reason, refusal.text)
            self._layer.log_out(refusal.reason, refusal.text, waits=False)

    async def _watch_silence(self, incoming: Incoming) -> None:
        while True:
            heard_at = incoming.listening_since or time.monotonic()
            await asyncio.sleep(self._layer.check_silence(self._outgoing.sent_at, heard_at))

    def _dismissed(self, session: Session) -> None:
        reason, numbers = session.dismissed.result(), self._log.numbers
        if reason == "history_unavailable":  # what would not be reported can be done without
            for unit, seq in numbers.began_at.items():
                numbers.seqs[unit] = max(seq, numbers.seqs.get(unit, 0))
        self._layer.log_out(reason, f"{reason}: {session.dismissal.partition(':')[0]}")

    async def _count_logout(self, reader: MessageReader) -> None:
        """So that the next Logon finds no gap."""
        with suppress(OSError, Refusal):
            while (read := await reader.read()) and not self._layer.count_last(read[0]):
                pass

    def _log_close(self, outcomes: list[Any]) -> None:
        for outcome in outcomes:
            if isinstance(outcome, JournalError):
                log.error("session failed", extra={**self._details, "problem": str(outcome)})
            elif isinstance(outcome, Exception) and not isinstance(outcome, OSError):
                log.error("session failed", exc_info=outcome, extra=self._details)
        log.info("session closed", extra=self._details)


async def _briefly(job: Coroutine[Any, Any, None], *needed: asyncio.Task[None]) -> None:
    """Give a job a moment, unless a task that it needs has failed."""
    task = asyncio.create_task(job)
    try:
        await asyncio.wait([task, *needed], timeout=_CLOSING_SECONDS, return_when=asyncio.FIRST_COMPLETED)
    finally:
        task.cancel()
