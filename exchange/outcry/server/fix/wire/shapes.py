"""A quick way through the parser for a message with the same tags as an earlier one that was sound.

A client writes its orders the same way each time, so only the values need testing again.
"""

from operator import call
from typing import Final

from outcry.server.fix.wire.dictionary import LENGTH_OF, Dictionary
from outcry.server.fix.wire.formats import Test
from outcry.server.fix.wire.message import SOH, Message

_MOST_SHAPES: Final = 256
_LONGEST: Final = 2048  # bytes. A longer message is not worth splitting twice
_NOT_SEPARATORS: Final = bytes(byte for byte in range(256) if byte not in b"=\x01")


class Shapes:
    def __init__(self) -> None:
        self._known: dict[tuple[str, ...], tuple[bytes, list[int], list[Test]]] = {}

    def learn(self, dictionary: Dictionary, message: Message) -> None:
        """Remember a message that had no fault, unless a count or a length in it decides its shape."""
        tags = list(message.values)
        if message.type not in dictionary.bodies or message.groups or not LENGTH_OF.keys().isdisjoint(tags):
            return
        if len(self._known) >= _MOST_SHAPES:
            self._known.clear()
        keys = [str(tag) for tag in tags]
        tests = [dictionary.fields[key].accepts for key in keys]
        self._known[message.version, message.type, *keys, ""] = b"=\x01" * len(tags), tags, tests

    def read(self, frame: bytes) -> Message | None:
        """The message, if its shape is known and all its values are good."""
        if len(frame) > _LONGEST:
            return None
        parts = frame.decode("latin-1").replace("=", SOH).split(SOH)
        if len(parts) < 6 or not (shape := self._known.get((parts[1], parts[5], *parts[::2]))):
            return None
        separators, tags, tests = shape
        values = parts[1::2]
        if frame.translate(None, _NOT_SEPARATORS) != separators or not all(map(call, tests, values)):
            return None
        return Message(dict(zip(tags, values, strict=False)), {}, parts[1], parts[5])
