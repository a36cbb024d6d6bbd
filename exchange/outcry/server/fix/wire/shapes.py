"""A quick way through the parser for a message with the same tags as an earlier one that was sound.

A client writes its orders the same way each time, so one regular expression can read and test them all.
"""

import re
from typing import Final

from outcry.server.fix.wire.dictionary import LENGTH_OF, Dictionary
from outcry.server.fix.wire.message import SOH, Message

_MOST_SHAPES: Final = 256
_LONGEST: Final = 2048  # bytes. A longer message is not worth reading twice
_TAGS: Final = re.compile(r"=[^\x01]*")


class _Shape:
    def __init__(self, dictionary: Dictionary, message: Message) -> None:
        fields = [dictionary.fields[str(tag)] for tag in message.values]
        fixed = {8: re.escape(message.version), 35: re.escape(message.type)}
        pattern = "".join([f"{each.tag}=({fixed.get(each.tag) or each.pattern}){SOH}" for each in fields])
        self._match = re.compile(pattern, re.ASCII).fullmatch
        self._tags = list(message.values)
        self._version = message.version
        self._type = message.type

    def read(self, text: str) -> Message | None:
        if (match := self._match(text)) is None:
            return None
        return Message(dict(zip(self._tags, match.groups())), {}, self._version, self._type)  # noqa: B905


class Shapes:
    def __init__(self) -> None:
        self._known: dict[str, _Shape] = {}
        self._seen_once: set[str] = set()  # a shape costs as much to make as fifty messages to read
        self._last: _Shape | None = None

    def learn(self, dictionary: Dictionary, message: Message, text: str) -> None:
        """Remember a message that had no fault, unless a count or a length in it decides its shape."""
        is_plain = message.type in dictionary.bodies and not message.groups and len(text) <= _LONGEST
        if not is_plain or not LENGTH_OF.keys().isdisjoint(message.values) or _key(text) in self._known:
            return
        if len(self._seen_once) >= _MOST_SHAPES:
            self._seen_once.clear()
            self._known.clear()
        if _key(text) in self._seen_once:
            self._known[_key(text)] = _Shape(dictionary, message)
        self._seen_once.add(_key(text))

    def read(self, text: str) -> Message | None:
        """The message, if its shape is known and all its values are good."""
        if len(text) > _LONGEST:
            return None
        if self._last is not None and (message := self._last.read(text)) is not None:
            return message
        self._last = self._known.get(_key(text))
        return None if self._last is None else self._last.read(text)


def _key(text: str) -> str:
    """Its version, its type and its tags."""
    version, _, kind = text.split(SOH, 3)[:3] if text.count(SOH) > 2 else ("", "", "")
    return version + kind + _TAGS.sub("", text)
