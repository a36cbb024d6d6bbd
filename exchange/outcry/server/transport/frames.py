"""WebSocket frames (RFC 6455, section 5.2), as far as a whole message in one frame goes.

The `websockets` library takes longer over such a frame than the engine does over the order in it. It still
reads every other kind, and so still decides what is an error.
"""

from typing import Final

try:
    from websockets.speedups import apply_mask
except ImportError:
    from websockets.utils import apply_mask  # type: ignore[assignment, unused-ignore]

_FINAL: Final = 0x80
_CONTROL: Final = 0x08
_WHOLE_TEXT: Final = 0x81
_MASKED: Final = 0x80
_TWO_BYTE_LENGTH: Final = 126
_EIGHT_BYTE_LENGTH: Final = 127
_MOST_MESSAGES: Final = 100  # at a time
_MOST_BYTES: Final = 32 << 10


def text_header(length: int) -> bytes:
    """What goes before a server's message."""
    if length < _TWO_BYTE_LENGTH:
        return bytes((_WHOLE_TEXT, length))
    if length < 1 << 16:
        return bytes((_WHOLE_TEXT, _TWO_BYTE_LENGTH)) + length.to_bytes(2, "big")
    return bytes((_WHOLE_TEXT, _EIGHT_BYTE_LENGTH)) + length.to_bytes(8, "big")


class Splitter:
    """Cuts what a client sends into frames. One of over `limit` bytes is given up as soon as it begins."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._data = b""
        self._at = 0
        self._later: list[bytes] = []  # not joined on until they can finish the frame at `_at`
        self._lacking = 0
        self._is_in_fragments = False

    def feed(self, data: bytes) -> None:
        self._later.append(data)
        self._lacking -= len(data)
        if self._lacking <= 0:
            self._data, self._at = b"".join([self._data[self._at :], *self._later]), 0
            self._later, self._lacking = [], 0

    def take(self) -> list[bytes] | bytes:
        """The next few plain messages, unmasked, if any has come; or else one other frame, as it came."""
        data, at = self._data, self._at
        messages: list[bytes] = []
        stop = min(len(data) - 1, at + _MOST_BYTES)
        while at < stop and len(messages) < _MOST_MESSAGES and not self._later:
            kind, mask, length, start = data[at], data[at + 1] & _MASKED, data[at + 1] & 0x7F, at + 2
            if length >= _TWO_BYTE_LENGTH:
                start += 2 if length == _TWO_BYTE_LENGTH else 8
                if start > len(data):
                    break
                length = int.from_bytes(data[at + 2 : start], "big")
            end = len(data) if length > self._limit else start + (4 if mask else 0) + length
            if end > len(data):
                self._lacking = end - len(data)
                break
            if kind == _WHOLE_TEXT and mask and length <= self._limit and not self._is_in_fragments:
                message: bytes = apply_mask(data[start + 4 : end], data[start : start + 4])
                if message.isascii():
                    messages.append(message)
                    at = end
                    continue
            if messages:
                break
            if not kind & _CONTROL:
                self._is_in_fragments = not kind & _FINAL
            self._at = end
            return data[at:end]
        self._data, self._at = (b"", 0) if at == len(data) else (data, at)
        return messages
