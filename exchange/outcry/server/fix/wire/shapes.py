"""A quick way through the parser for a message with the same tags as an earlier one that was sound.

A client writes its orders the same way each time, so only the fields that have changed need a test.
"""

import re
from typing import Final

from mypy_extensions import i64

from outcry.server.fix.wire.dictionary import LENGTH_OF, Dictionary, Field
from outcry.server.fix.wire.formats import FORMATS, MOST_DIGITS
from outcry.server.fix.wire.message import SOH, Message

_MOST_SHAPES: Final = 64
_MOST_LATEST: Final = 3
_LONGEST: Final = 2048  # bytes. A longer message is not worth keeping
_VALUES: Final = re.compile(r"(?<!\x0135)=[^\x01]*")  # but for MsgType's


class _Place:
    """One field of a shape, and how it was last written."""

    def __init__(self, field: Field, value: str) -> None:
        self.tag = field.tag
        self.value_at = len(f"{field.tag}=")
        self.written = f"{field.tag}={value}{SOH}".encode("latin-1")
        self._accepts = field.accepts
        self._is_fixed = field.tag in (8, 35)
        self._is_text = not field.choices and field.format is FORMATS["text"]
        self._is_float = not field.choices and field.format is FORMATS["float"]
        self._is_count = not field.choices and field.format is FORMATS["count"]

    def accepts(self, value: str) -> bool:
        if self._is_fixed or not value:
            return False
        if self._is_text or ((self._is_float or self._is_count) and _is_usual_number(value, self._is_float)):
            return True
        return bool(self._accepts(value))


def _is_usual_number(value: str, may_have_point: bool) -> bool:
    for index in range(len(value)):
        code = ord(value[index])
        if code == ord(".") and may_have_point and index:
            may_have_point = False
        elif not ord("0") <= code <= ord("9"):
            return False
    return len(value) <= MOST_DIGITS


class _Shape:
    def __init__(self, dictionary: Dictionary, message: Message) -> None:
        self._places = [_Place(dictionary.fields[str(tag)], value) for tag, value in message.values.items()]
        self._values = message.values.copy()
        self._tags = frozenset(message.values)
        self._version = message.version
        self._type = message.type

    def read(self, frame: bytes, text: str) -> Message | None:
        at = 0
        for place in self._places:
            same = _same_bytes(frame, at, place.written)
            if same < len(place.written):
                end = text.find(SOH, at)
                value = text[at + place.value_at : end]
                if same < place.value_at or end < 0 or not place.accepts(value):
                    return None
                place.written, self._values[place.tag] = frame[at : end + 1], value
            at += len(place.written)
        if at < len(frame):
            return None
        message = Message(self._values.copy(), {}, self._version, self._type)
        message.tags = self._tags
        return message


def _same_bytes(frame: bytes, at: i64, written: bytes) -> i64:
    """How much of `written` the frame has at that point."""
    count: i64 = 0
    most: i64 = min(len(written), len(frame) - at)
    while count < most and frame[at + count] == written[count]:
        count += 1
    return count


class Shapes:
    """Those of one client."""

    def __init__(self) -> None:
        self._known: dict[str, _Shape] = {}  # by their type and tags
        self._latest: list[_Shape] = []  # far quicker to try than the tags are to find

    def learn(self, dictionary: Dictionary, message: Message, text: str) -> None:
        """Keep a message that had no fault, unless it has a key, or a count or a length decides its shape."""
        is_plain = message.type in dictionary.bodies and message.type != "A" and not message.groups
        if is_plain and len(text) <= _LONGEST and LENGTH_OF.keys().isdisjoint(message.values):
            if len(self._known) >= _MOST_SHAPES:
                self._known.clear()
            self._known[_VALUES.sub("", text)] = _Shape(dictionary, message)

    def read(self, frame: bytes, text: str) -> Message | None:
        """The message, if its shape is known and all its values are good. `text` is the frame, decoded."""
        if len(text) > _LONGEST:
            return None
        for shape in self._latest:
            if (message := shape.read(frame, text)) is not None:
                return message
        if (known := self._known.get(_VALUES.sub("", text))) is None:
            return None
        self._latest = [known, *self._latest[: _MOST_LATEST - 1]]
        return known.read(frame, text)
