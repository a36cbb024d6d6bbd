"""A WebSocket's JSON frames, turned into commands for its session."""

from itertools import chain
from typing import Any, Final

from outcry.protocol import commands as c
from outcry.protocol.codec import UNREADABLE, decode_frame, frame_decoder
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES
from outcry.server.sessions.intake import Intake

_LARGE_FRAME: Final = 32 << 10  # bytes; after one, other sessions get a turn


class FrameReader:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._decode_permitted = frame_decoder(intake.may_send or (c.Subscribe,)).decode

    def read(self, frames: list[bytes]) -> bool:
        """If it returns True, await the intake's `pause` before the next. Only the last frame can be large.

        Most frames hold only good commands for the engine, and are handed over together. If any does not,
        they are all read again, command by command.
        """
        intake, size = self._intake, len(frames[-1])
        if intake.may_send and size <= MAX_FRAME_BYTES and (commands := self._permitted(frames)):
            return intake.take_permitted(commands) or size > _LARGE_FRAME
        return intake.take(chain.from_iterable(map(decode_frame, frames))) or size > _LARGE_FRAME

    def _permitted(self, frames: list[bytes]) -> list[Any]:
        """Empty unless all is well."""
        commands: list[Any] = []
        try:
            for decoded in map(self._decode_permitted, frames):
                if type(decoded) is not list:
                    commands.append(decoded)
                elif 0 < len(decoded) <= MAX_COMMANDS_IN_FRAME:
                    commands += decoded
                else:
                    return []
        except UNREADABLE:
            return []
        return commands
