"""A WebSocket with nothing between it and the event loop: no task, queue or write for each frame."""

import asyncio
from collections.abc import Callable
from typing import cast

from websockets.client import ClientProtocol
from websockets.frames import Frame, Opcode
from websockets.uri import parse_uri

from outcry.clients.errors import Disconnected


def text_frame(payload: bytes) -> bytes:
    """The bytes that carry `payload`, ready to be written."""
    return Frame(Opcode.TEXT, payload).serialize(mask=True)


class BareSocket(asyncio.Protocol):
    """`on_messages` gets all the messages of one read together. `closed` gives the reason for the end."""

    _transport: asyncio.Transport

    def __init__(self, url: str, on_messages: Callable[[list[bytes]], None]) -> None:
        loop = asyncio.get_running_loop()
        self.closed: asyncio.Future[str] = loop.create_future()
        self._url = url
        self._wire = ClientProtocol(parse_uri(url), max_size=None)
        self._on_messages = on_messages
        self._opened: asyncio.Future[None] = loop.create_future()
        self._partial = b""

    async def open(self) -> None:
        uri = self._wire.uri
        try:
            loop = asyncio.get_running_loop()
            await loop.create_connection(lambda: self, uri.host, uri.port, ssl=uri.secure or None)
        except OSError as error:
            raise Disconnected(f"cannot reach an exchange at {self._url}: {error}") from None
        await self.before_close(self._opened)

    async def before_close(self, outcome: "asyncio.Future[None]") -> None:
        """Wait for `outcome`, unless the connection ends first."""
        await asyncio.wait((outcome, self.closed), return_when=asyncio.FIRST_COMPLETED)
        if not outcome.done():
            raise Disconnected(f"{self._url}: {self.closed.result()}")
        outcome.result()

    def write(self, frames: bytes) -> None:
        if not self._transport.is_closing():
            self._transport.write(frames)

    def close(self) -> None:
        if hasattr(self, "_transport"):
            self._transport.abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._wire.send_request(self._wire.connect())
        self._flush()

    def data_received(self, data: bytes) -> None:
        self._wire.receive_data(data)
        messages = []
        for event in self._wire.events_received():
            if not isinstance(event, Frame):
                if self._wire.handshake_exc is None:
                    self._opened.set_result(None)
            elif event.opcode <= Opcode.BINARY:
                self._partial += event.data
                if event.fin:
                    messages.append(self._partial)
                    self._partial = b""
        self._flush()
        if messages:
            self._on_messages(messages)
        if self._wire.handshake_exc or self._wire.close_rcvd:
            self._transport.close()

    def connection_lost(self, exc: Exception | None) -> None:
        why = self._wire.handshake_exc or self._wire.close_rcvd or exc
        self.closed.set_result(f"the connection was closed: {why}" if why else "the connection was closed")

    def _flush(self) -> None:
        """The handshake, and replies to pings and closes."""
        if data := b"".join(self._wire.data_to_send()):
            self.write(data)
