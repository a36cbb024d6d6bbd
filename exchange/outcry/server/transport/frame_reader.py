"""A WebSocket's JSON frames, turned into commands for its session."""

from typing import Any, Final

from outcry.protocol import commands as c
from outcry.protocol.codec import UNREADABLE, decode_frame, frame_decoder, is_too_large
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME
from outcry.server.sessions.intake import Intake

_LARGE_FRAME: Final = 32 << 10  # characters; after one, other sessions get a turn


class FrameReader:
    def __init__(self, intake: Intake) -> None:
        self._intake = intake
        self._decode_permitted = frame_decoder(intake.may_send or (c.Subscribe,)).decode

    def read(self, frame: str | bytes) -> bool:
        """If it returns True, await the intake's `pause` before the next frame.

        Most frames hold only good commands for the engine, and are decoded in one call. Any other is read
        again, command by command.
        """
        intake, is_large = self._intake, len(frame) > _LARGE_FRAME
        try:
            decoded = [] if is_large and is_too_large(frame) else self._decode_permitted(frame)
        except UNREADABLE:
            decoded = []
        commands: list[Any] = decoded if type(decoded) is list else [decoded]
        if intake.may_send and 0 < len(commands) <= MAX_COMMANDS_IN_FRAME:
            return intake.take_permitted(commands) or is_large
        return intake.take(decode_frame(frame)) or is_large
