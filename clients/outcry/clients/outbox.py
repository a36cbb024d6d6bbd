"""Commands on their way to the socket."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from outcry.clients.answers import Sent
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES


class Outbox:
    """A command that has been given up by the time its turn comes goes to `on_given_up` instead."""

    def __init__(self, on_given_up: Callable[[Sent], None]) -> None:
        self._on_given_up = on_given_up
        self._commands: deque[Sent] = deque()
        self._has_commands = asyncio.Event()

    def add(self, command: Sent) -> None:
        self._commands.append(command)
        self._has_commands.set()

    def restart_with(self, commands: list[Sent]) -> None:
        """Drop whatever the last socket left unwritten."""
        self._commands = deque(commands)
        self._has_commands.set()

    async def write_to(self, socket: ClientConnection) -> None:
        """All that was added in one turn of the event loop goes in one frame."""
        with contextlib.suppress(ConnectionClosed):  # the reader sees it too, and reconnects
            while True:
                await self._has_commands.wait()
                self._has_commands.clear()
                while batch := self._take_frame():
                    await socket.send(b"[%b]" % b",".join(batch), text=True)

    def _take_frame(self) -> list[bytes]:
        batch: list[bytes] = []
        size = 1
        while self._commands and len(batch) < MAX_COMMANDS_IN_FRAME:
            if size + len(self._commands[0].data) + 1 > MAX_FRAME_BYTES:
                break
            command = self._commands.popleft()
            if command.is_given_up and command.is_given_up():
                self._on_given_up(command)
            else:
                batch.append(command.data)
                size += len(command.data) + 1
        return batch
