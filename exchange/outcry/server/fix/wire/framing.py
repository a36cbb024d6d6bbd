"""Where a message begins and ends: BeginString (8), BodyLength (9) and CheckSum (10)."""

import re
import zlib
from functools import lru_cache
from typing import Final

from outcry.protocol.errors import Refusal
from outcry.server.fix.wire.writing import digits

MAX_MESSAGE_BYTES: Final = 1 << 20

_ADLER: Final = zlib.adler32  # compiled code looks up an imported name at each use, but not a final one
_START: Final = b"8=FIX"
_HEAD: Final = re.compile(rb"8=FIX[^\x01=]{0,10}\x019=([0-9]{1,20})(\x0135=)?")
_LONGEST_HEAD: Final = 42  # that `_HEAD` can match
_USUAL_HEAD: Final = len("8=FIX.4.4|9=123|35=")
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_TRAILER_BYTES: Final = len(b"10=000\x01")


def frame(version: str, text: str, rest: str = "") -> bytes:
    """A whole message, from fields that begin with 35. They may come in two parts, to spare a copy."""
    length = digits(len(text) + len(rest))
    try:
        message = f"8={version}\x019={length}\x01{text}{rest}".encode("latin-1")
    except UnicodeEncodeError:
        return frame(version, (text + rest).encode("latin-1", "backslashreplace").decode("latin-1"))
    return message + _TRAILERS[_checksum(message)]


def _checksum(data: bytes) -> int:
    """The sum of the bytes. Adler-32 has it in its low half, far sooner, for so few that it cannot wrap."""
    if len(data) <= 256 or (len(data) <= 512 and data.isascii()):
        return _ADLER(data, 0) & 255
    total = 0
    for start in range(0, len(data), 256):
        total += _ADLER(data[start : start + 256], 0)
    return total & 255


@lru_cache(maxsize=1024)
def _usual_head(start: bytes) -> tuple[int, int]:
    """A client's messages begin in few ways."""
    return _head(start, 0)


def _head(data: bytes, at: int) -> tuple[int, int]:
    """BodyLength, and the message's size up to CheckSum. The size is 0 until MsgType has been seen."""
    if (head := _HEAD.match(data, at)) is None:
        return 0, 0
    return int(head[1]), (head.end(1) + 1 + int(head[1]) - at if head[2] else 0)


class Framer:
    """Cuts a stream into messages. No byte is scanned more than a fixed number of times."""

    def __init__(self, limit: int = MAX_MESSAGE_BYTES) -> None:
        self.limit = limit
        self.garbled = 0
        self.pending = 0  # bytes
        self._data = b""
        self._later = bytearray()  # not joined on until it finishes the message that has begun
        self._at = 0
        self._needed = 0  # pending bytes, for that
        self._skipping = False  # the rest of something that `garbled` has already counted

    def feed(self, data: bytes) -> None:
        self.pending += len(data)
        if self.pending < self._needed:
            self._later += data
            return
        self._data, self._at = b"".join([self._data[self._at :], self._later, data]), 0
        if self._needed:
            self._later, self._needed = bytearray(), 0

    def next(self) -> bytes | None:
        """The next whole message, if there is one yet. A BodyLength over `limit` raises a Refusal."""
        data = self._data
        while self.pending and not self._needed:
            at = self._at
            length, size = _usual_head(data[at : at + _USUAL_HEAD])
            if not size:
                length, size = _head(data, at)
            if length > self.limit:
                raise Refusal("frame_too_large", f"BodyLength (9) may be {self.limit} at most")
            if size:
                self._skipping = False
                if self.pending < size + _TRAILER_BYTES:
                    self._needed = size + _TRAILER_BYTES
                    return None
                message = data[at : at + size + _TRAILER_BYTES]
                if message[size - 1] == 1 and message.endswith(_TRAILERS[_checksum(message[:size])]):
                    self._pass(len(message))
                    return message
                # All that it claimed goes, so that nothing in a data field is taken for a message.
                self._drop(size)
            elif data.startswith(_START, at):
                if self.pending < _LONGEST_HEAD and data.count(1, at) < 3:
                    return None
                self._skipping = False
                self._drop(len(_START))
            elif junk := self._before_start():
                self._drop(junk)
            else:
                return None
        if not self.pending:  # a client may now be silent for long
            self._data, self._at = b"", 0
        return None

    def _before_start(self) -> int:
        """How many bytes come before the next `8=FIX`, or before as much of one as has arrived."""
        data, at = self._data, self._at
        if (found := data.find(_START, at)) >= 0:
            return found - at
        return self.pending - max(size for size in range(len(_START)) if data.endswith(_START[:size], at))

    def _drop(self, size: int) -> None:
        if not self._skipping:
            self.garbled += 1
        self._skipping = True
        self._pass(size)

    def _pass(self, size: int) -> None:
        self._at += size
        self.pending -= size
