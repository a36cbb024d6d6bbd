"""Opening a socket and logging in, once."""

from msgspec.structs import replace
from websockets.asyncio.client import ClientConnection, connect

from outcry.clients.errors import Disconnected, refusal_in
from outcry.protocol.codec import decode_events, encode
from outcry.protocol.commands import Login
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Event, Rejected, Welcome
from outcry.protocol.vocabulary import VOCABULARY


async def log_in(url: str, login: Login) -> tuple[ClientConnection, list[Event]]:
    """The socket, and its first events, which start with a `Welcome`."""
    try:
        return await _log_in(url, replace(login, vocabulary=VOCABULARY))
    except Refusal as refusal:
        if refusal.reason != "unknown_field":
            raise
    return await _log_in(url, login)  # an exchange of version 0.1.0 knows of no vocabularies


async def _log_in(url: str, login: Login) -> tuple[ClientConnection, list[Event]]:
    socket = await connect(url, compression=None, proxy=None, close_timeout=2)
    try:
        await socket.send(encode(login), text=True)
        events = decode_events(await socket.recv(decode=False))
        if events and isinstance(events[0], Rejected):
            raise refusal_in(events[0])
        if not events or not isinstance(events[0], Welcome):
            raise Disconnected(f"{url} is not an Outcry exchange: it did not answer the login")
    except BaseException:
        socket.transport.abort()
        raise
    return socket, events
