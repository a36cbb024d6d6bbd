"""Encoded commands on their way to the socket."""

import asyncio
import contextlib
from collections.abc import Iterator

from websockets.asyncio.client import ClientConnection
from websockets.exceptions import ConnectionClosed

from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES


class Outbox:
    def __init__(self) -> None:
        self._commands: list[bytes] = []
        self._has_commands = asyncio.Event()

    def add(self, command: bytes) -> None:
        self._commands.append(command)
        self._has_commands.set()

    def restart_with(self, commands: list[bytes]) -> None:
        """Drop whatever the last socket left unwritten."""
        self._commands = commands
        self._has_commands.set()

    async def write_to(self, socket: ClientConnection) -> None:
        """All that was added in one turn of the event loop goes in one frame."""
        with contextlib.suppress(ConnectionClosed):  # the reader sees it too, and reconnects
            while True:
                await self._has_commands.wait()
                self._has_commands.clear()
                commands, self._commands = self._commands, []
                for frame in _frames(commands):
                    await socket.send(frame, text=True)


def _frames(commands: list[bytes]) -> Iterator[bytes]:
    batch: list[bytes] = []
    size = 1
    for data in commands:
        if size + len(data) + 1 > MAX_FRAME_BYTES or len(batch) == MAX_COMMANDS_IN_FRAME:
            yield b"[%b]" % b",".join(batch)
            batch, size = [], 1
        batch.append(data)
        size += len(data) + 1
    if batch:
        yield b"[%b]" % b",".join(batch)
