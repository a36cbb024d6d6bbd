"""Messages from a socket."""

import asyncio
import time
from typing import Final

from outcry.protocol.errors import Refusal
from outcry.server.fix.wire.framing import MAX_MESSAGE_BYTES, Framer
from outcry.server.fix.wire.message import Message
from outcry.server.fix.wire.parser import parse
from outcry.server.fix.wire.shapes import Shapes
from outcry.server.sessions.time_share import TimeShare

_LOGON_BYTES: Final = 4096  # the limit until the client has logged on
_READ_BYTES: Final = 16 << 10


class MessageReader:
    """A message that has begun must be whole within `patience` seconds."""

    def __init__(self, reader: asyncio.StreamReader, share: TimeShare, patience: float) -> None:
        self.framer = Framer(_LOGON_BYTES)
        self._shapes = Shapes()
        self._reader = reader
        self._share = share
        self._patience = patience

    def logged_on(self, share: TimeShare) -> None:
        self.framer.limit, self._share = MAX_MESSAGE_BYTES, share

    def next(self) -> tuple[Message, int] | None:
        """One that has already arrived, and its size."""
        frame = self.framer.next()
        return None if frame is None else (parse(frame, self._shapes), len(frame))

    async def read(self, forgives: bool = True) -> tuple[Message, int] | None:
        """None if the client has gone. Raises a Refusal for a message that is too large or too slow.

        It passes over what is garbled if it `forgives`.
        """
        deadline = None
        while True:
            began = time.perf_counter()
            message = self.next()
            self._share.charge(began)
            if self.framer.garbled and not forgives:
                raise Refusal("malformed", "that is not FIX, or its BodyLength (9) or CheckSum (10) is wrong")
            if message is not None:
                return message
            await asyncio.sleep(0)
            if not self.framer.pending:
                deadline = None
            elif deadline is None:
                deadline = asyncio.get_running_loop().time() + self._patience
            try:
                async with asyncio.timeout_at(deadline):
                    data = await self._reader.read(_READ_BYTES)
            except TimeoutError:
                text = f"a message was unfinished after {self._patience:g} s: check its BodyLength (9)"
                raise Refusal("unfinished_message", text) from None
            if not data:
                return None
            if self._share.is_spent:
                await self._share.rest()
            self.framer.feed(data)
