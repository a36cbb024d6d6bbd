"""Where a message begins and ends: BeginString (8), BodyLength (9) and CheckSum (10)."""

import re
from typing import Final
from zlib import adler32

from outcry.protocol.errors import Refusal

MAX_MESSAGE_BYTES: Final = 1 << 20

_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[^\x01=]{0,10}\x019=([0-9]{1,20})(\x0135=)?")
_LONGEST_HEAD: Final = 42  # that `_HEAD` can match
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_TRAILER_BYTES: Final = len(b"10=000\x01")


def frame(version: str, text: str) -> bytes:
    """A whole message, from fields that begin with 35."""
    if not text.isascii():
        text = text.encode("latin-1", "backslashreplace").decode("latin-1")
    message = f"8={version}\x019={len(text)}\x01{text}".encode("latin-1")
    return message + _TRAILERS[_checksum(message)]


def _checksum(data: bytes) -> int:
    """The sum of the bytes. Adler-32 has it in its low half, far sooner, for so few that it cannot wrap."""
    if len(data) <= 256 or (len(data) <= 512 and data.isascii()):
        return adler32(data, 0) & 255
    total = 0
    for start in range(0, len(data), 256):
        total += adler32(data[start : start + 256], 0)
    return total & 255


class Framer:
    """Cuts a stream into messages. No byte is scanned more than a fixed number of times."""

    def __init__(self, limit: int = MAX_MESSAGE_BYTES) -> None:
        self.limit = limit
        self.garbled = 0
        self._buffer = bytearray()
        self._skipping = False  # the rest of something that `garbled` has already counted

    @property
    def pending(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> None:
        self._buffer += data

    def next(self) -> bytes | None:
        """The next whole message, if there is one yet. A BodyLength over `limit` raises a Refusal."""
        buffer = self._buffer
        while buffer:
            head = _HEAD.match(buffer)
            if head and (length := int(head[1])) > self.limit:
                raise Refusal("frame_too_large", f"BodyLength (9) may be {self.limit} at most")
            if head and head[2]:
                self._skipping = False
                end = head.end(1) + 1 + length
                if len(buffer) < end + _TRAILER_BYTES:
                    return None
                message = bytes(buffer[: end + _TRAILER_BYTES])
                if message[end - 1] == 1 and message[end:] == _TRAILERS[_checksum(message[:end])]:
                    del buffer[: end + _TRAILER_BYTES]
                    return message
                # All that it claimed goes, so that nothing in a data field is taken for a message.
                self._drop(end)
            elif buffer.startswith(_START):
                if len(buffer) < _LONGEST_HEAD and buffer.count(1) < 3:
                    return None
                self._skipping = False
                self._drop(len(_START))
            elif junk := self._before_start():
                self._drop(junk)
            else:
                return None
        return None

    def _before_start(self) -> int:
        """How many bytes come before the next `8=FIX`, or before as much of one as has arrived."""
        buffer = self._buffer
        if (found := buffer.find(_START)) >= 0:
            return found
        return len(buffer) - max(size for size in range(len(_START)) if buffer.endswith(_START[:size]))

    def _drop(self, size: int) -> None:
        if not self._skipping:
            self.garbled += 1
        self._skipping = True
        del self._buffer[:size]
