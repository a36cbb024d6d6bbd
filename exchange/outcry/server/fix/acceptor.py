"""The FIX port: taking connections, and deciding which of them become sessions."""

import asyncio
import logging
import socket
import ssl
import time
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from typing import Final

from outcry.journal.batch import JournalError
from outcry.protocol.errors import Refusal
from outcry.protocol.settings import MemberSettings
from outcry.server.fix.connection import Connection
from outcry.server.fix.log.session_log import SessionLog
from outcry.server.fix.log.storage import Records, Storage, log_name
from outcry.server.fix.message_reader import MessageReader
from outcry.server.fix.outgoing import now
from outcry.server.fix.session.identity import Logon, key_in, read_logon
from outcry.server.fix.trading.memory import Memory
from outcry.server.fix.wire.writing import timestamp, written
from outcry.server.sessions.gateway import Gateway

log = logging.getLogger("outcry")

_CLAIM_SECONDS: Final = 0.5  # a client that comes straight back may find its old connection still closing
_RETRY_SECONDS: Final = 0.02
_CLOSING_SECONDS: Final = 1.0


@asynccontextmanager
async def accepting(
    gateway: Gateway, listener: socket.socket | None, storage: Storage, tls: ssl.SSLContext | None
) -> AsyncIterator[None]:
    """Serve FIX on the listener, if there is one, until the block ends."""
    if listener is None:
        yield
        return
    acceptor, timeout = _Acceptor(gateway, storage), gateway.options.login_timeout if tls else None
    server = await asyncio.start_server(
        acceptor.accept, sock=listener, ssl=tls, ssl_handshake_timeout=timeout
    )
    try:
        yield
    finally:
        server.close()
        await acceptor.close()


class _Acceptor:
    def __init__(self, gateway: Gateway, storage: Storage) -> None:
        self._gateway = gateway
        self._storage = storage
        self._live: set[str] = set()  # the names of the sessions' logs
        self._tasks: set[asyncio.Task[None]] = set()

    def accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        task = asyncio.create_task(self._serve(reader, writer))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def close(self) -> None:
        """The sessions have been dismissed already, and have had a moment to log out."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _serve(self, stream: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        gateway, address = self._gateway, (writer.get_extra_info("peername") or [""])[0]
        try:
            with gateway.connection(), suppress(OSError):  # the error means that the peer has gone
                gateway.check_room()
                reader = MessageReader(stream, gateway.shares[""], gateway.options.login_timeout)
                if admitted := await self._admit(reader, writer, address):
                    await self._run(*admitted, reader, writer, address)
        except Refusal as refusal:
            gateway.note_refused_login(address, refusal, explains=True)
        except JournalError as error:
            log.error("session failed", extra={"address": address, "problem": str(error)})
        finally:
            writer.close()
            asyncio.get_running_loop().call_later(_CLOSING_SECONDS, writer.transport.abort)

    async def _admit(
        self, reader: MessageReader, writer: asyncio.StreamWriter, address: str
    ) -> tuple[Logon, MemberSettings] | None:
        """None if the peer has gone."""
        options = self._gateway.options
        try:
            async with asyncio.timeout(options.login_timeout):
                read = await reader.read(forgives=False)
        except TimeoutError:
            raise Refusal("login_timeout", f"no Logon came within {options.login_timeout:g} s") from None
        if read is None:
            return None
        logon = read_logon(read[0], options.fix_comp_id, time.time())
        try:
            return logon, await self._gateway.authenticate(logon.identity.member, key_in(read[0]), address)
        except Refusal as refusal:
            # A client counts a Logout. One that is part way through its numbers would then skip a report.
            if logon.number == 1:
                body = written((58, f"{refusal.reason}: {refusal.text}"))
                writer.write(logon.identity.frame("5", 1, timestamp(now()), body))
            raise

    async def _run(
        self, logon: Logon, member: MemberSettings, reader: MessageReader, writer: asyncio.StreamWriter,
        address: str,
    ) -> None:  # fmt: skip
        name = log_name(logon.identity.version, member.id, logon.identity.is_drop_copy)
        async with AsyncExitStack() as stack:
            memory = Memory()
            session_log = SessionLog(name, await self._claim(name, stack), memory)
            await session_log.load()
            reader.logged_on(self._gateway.shares[member.id])
            await Connection(self._gateway, logon, session_log, memory, address).run(member, reader, writer)

    async def _claim(self, name: str, stack: AsyncExitStack) -> Records:
        deadline = time.monotonic() + _CLAIM_SECONDS
        while True:
            if name not in self._live:
                async with AsyncExitStack() as attempt:
                    self._live.add(name)
                    attempt.callback(self._live.discard, name)
                    if (records := await attempt.enter_async_context(self._storage.claim(name))) is not None:
                        stack.push_async_exit(attempt.pop_all())
                        return records
            if time.monotonic() > deadline:
                raise Refusal("already_logged_in", f"the FIX session {name} is live on another connection")
            await asyncio.sleep(_RETRY_SECONDS)
