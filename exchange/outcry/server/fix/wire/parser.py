"""Reads a framed message, and finds the first fault that calls for a session-level Reject.

Faults are found in the order of the fields, and a missing tag last. Only a value with a fixed format or fixed
choices is ever quoted, so a password or a data field never is.
"""

import re
from typing import Final

from outcry.protocol.errors import shown
from outcry.server.fix.wire.dictionary import LENGTH_OF, Dictionary, Field, Layout, dictionary_of
from outcry.server.fix.wire.formats import read_timestamp
from outcry.server.fix.wire.message import FIX42, FIX44, SOH, Fault, Fields, Message
from outcry.server.fix.wire.shapes import Shapes

__all__ = ["parse", "read_timestamp"]

# SessionRejectReason (373)
_UNKNOWN_TAG: Final = 0
_MISSING: Final = 1
_OTHER_MESSAGE: Final = 2
_EMPTY: Final = 4
_OUT_OF_RANGE: Final = 5
_BAD_FORMAT: Final = 6
_UNKNOWN_TYPE: Final = 11
_REPEATED: Final = 13
_OUT_OF_ORDER: Final = 14
_WRONG_COUNT: Final = 16
_OTHER: Final = 99

_MOST_FIELDS: Final = 100_000  # room for the largest mass quote. Everyone waits while a message is read
_HEADER_BYTES: Final = 4096

_DATA_AFTER: Final = {str(length): str(data) for data, length in LENGTH_OF.items()}
_DATA_LENGTH: Final = re.compile(rf"\x01({'|'.join(_DATA_AFTER)})=([0-9]{{1,18}})(?=\x01([0-9]+)=)")
_NUMBER: Final = re.compile(r"-?[0-9]{1,9}")

_Pair = tuple[str, str, str]  # a tag as written, "=" and a value


class _Faulty(Exception):
    def __init__(self, reason: int, text: str, tag: int | None = None) -> None:
        self.fault = Fault(reason, text, tag)


def parse(frame: bytes, shapes: Shapes | None = None) -> Message:
    """Never raises. Every value in the result is well formed, even if there is a fault.

    Of a type that the exchange does not take, only the header is kept.
    """
    text = frame.decode("latin-1")
    if shapes is not None and (known := shapes.read(frame, text)) is not None:
        return known
    is_too_long = frame.count(1) > _MOST_FIELDS
    pairs = _split(text[:_HEADER_BYTES] if is_too_long else text)
    message = Message({}, {}, pairs[0][2], pairs[2][2] if len(pairs) > 2 else "")
    dictionary = dictionary_of(FIX42 if message.version == FIX42 else FIX44)
    try:
        if message.version != dictionary.version:
            raise _Faulty(_OUT_OF_RANGE, f"BeginString (8) must be {FIX42} or {FIX44}", 8)
        if is_too_long:
            raise _Faulty(_OTHER, f"a message has {_MOST_FIELDS} fields at most: split it")
        _Reader(dictionary, pairs, message).read()
    except _Faulty as faulty:
        message.fault = faulty.fault
        _rescue_header(dictionary, pairs, message)
    if shapes is not None and message.fault is None:
        shapes.learn(dictionary, message, text)
    return message


def _split(text: str) -> list[_Pair]:
    """The fields, and then an empty pair that no layout has."""
    pieces: list[str] = []
    start = at = 0
    while found := _DATA_LENGTH.search(text, at):
        at = found.end()
        end = found.end(3) + 1 + int(found[2])
        if found[3] == _DATA_AFTER[found[1]] and text[end : end + 1] == SOH:
            pieces += text[start:at].split(SOH)
            pieces.append(text[at + 1 : end])
            start, at = end + 1, end
    pieces += text[start:].split(SOH)
    if pieces[-1]:
        pieces.append("")
    return [piece.partition("=") for piece in pieces]


def _rescue_header(dictionary: Dictionary, pairs: list[_Pair], message: Message) -> None:
    """A Reject needs the message's number, wherever in the message that was put."""
    for key, _, value in pairs:
        if (field := dictionary.header.fields.get(key)) and field.accepts(value):
            message.values.setdefault(field.tag, value)


class _Reader:
    __slots__ = ("_body", "_dictionary", "_message", "_pairs")

    def __init__(self, dictionary: Dictionary, pairs: list[_Pair], message: Message) -> None:
        self._dictionary = dictionary
        self._pairs = pairs
        self._message = message
        self._body = dictionary.bodies.get(message.type)

    def read(self) -> None:
        dictionary, message, body = self._dictionary, self._message, self._body
        if message.type not in dictionary.types:
            raise _Faulty(_UNKNOWN_TYPE, f"{dictionary.version} has no MsgType {shown(message.type)}")
        at = self._read_fields(0, dictionary.header, message)
        at = self._read_fields(at, body, message) if body else self._pass_over_body(at)
        at = self._read_fields(at, dictionary.trailer, message)
        if at < len(self._pairs) - 1:
            raise self._misplaced(at)
        self._require(dictionary.header, message)
        if body:
            self._require(body, message)

    def _read_fields(self, at: int, layout: Layout, into: Fields, opener: str | None = None) -> int:
        """Read as far as the layout goes, or to the `opener` of a group's next entry. Return that place."""
        pairs, fields, groups, values = self._pairs, layout.fields, layout.groups, into.values
        while True:
            key, _, value = pairs[at]
            if key not in fields:
                return at
            field = fields[key]
            tag = field.tag
            if tag in values:
                if key == opener:
                    return at
                raise _Faulty(_REPEATED, f"{self._dictionary.named(tag)} appears more than once", tag)
            if not field.accepts(value):
                raise self._bad_value(field, value)
            values[tag] = value
            at += 1
            if tag in groups:
                at = self._read_group(at, tag, groups[tag], into)
            elif tag in LENGTH_OF and len(value) != int(values.get(LENGTH_OF[tag], len(value))):
                data, length = map(self._dictionary.named, (tag, LENGTH_OF[tag]))
                raise _Faulty(_BAD_FORMAT, f"{data} must come right after {length}, and be that long", tag)

    def _read_group(self, at: int, tag: int, layout: Layout, into: Fields) -> int:
        entries = into.groups[tag] = []
        opener = next(iter(layout.fields))
        while self._pairs[at][0] == opener:
            entries.append(entry := Fields({}, {}))
            at = self._read_fields(at, layout, entry, opener)
            if self._pairs[at][0] != opener and not self._has_a_place(self._pairs[at][0]):
                raise self._misplaced(at)  # it cut the entry short, so it is the cause
            self._require(layout, entry)
        if len(entries) != (count := int(into.values[tag])):
            group, first = map(self._dictionary.named, (tag, int(opener)))
            text = f"{group} is {count}, but the entries that begin with {first} number {len(entries)}"
            raise _Faulty(_WRONG_COUNT, text, tag)
        return at

    def _pass_over_body(self, at: int) -> int:
        dictionary = self._dictionary
        while True:
            key, _, value = self._pairs[at]
            if (
                key not in dictionary.tags
                or dictionary.header.allows(key)
                or key in dictionary.trailer.fields
            ):
                return at
            if not value:
                raise self._empty(int(key))
            at += 1

    def _require(self, layout: Layout, fields: Fields) -> None:
        values = fields.values
        for tag in layout.required:
            if tag not in values:
                raise _Faulty(_MISSING, f"{self._dictionary.named(tag)} is required", tag)

    def _has_a_place(self, key: str) -> bool:
        layouts = self._dictionary.trailer, self._body, self._dictionary.header
        return any(layout.allows(key) if layout else key in self._dictionary.tags for layout in layouts)

    def _misplaced(self, at: int) -> _Faulty:
        dictionary, body, key = self._dictionary, self._body, self._pairs[at][0]
        if not _NUMBER.fullmatch(key):
            return _Faulty(_UNKNOWN_TAG, f"field {at + 1} does not begin with a tag's number and =")
        tag = int(key)
        if key not in dictionary.tags:
            return _Faulty(_UNKNOWN_TAG, f"{dictionary.version} has no tag {key}", tag)
        name = dictionary.named(tag)
        if dictionary.header.allows(key):
            return _Faulty(_OUT_OF_ORDER, f"{name} belongs in the header, before the body", tag)
        if body is None or key in body.fields:
            return _Faulty(_OUT_OF_ORDER, f"{name} belongs in the body, before the trailer", tag)
        if body.allows(key):
            return _Faulty(_OTHER_MESSAGE, f"{name} belongs in a repeating group, after its count", tag)
        return _Faulty(_OTHER_MESSAGE, f"{name} is not a field of MsgType {self._message.type}", tag)

    def _bad_value(self, field: Field, value: str) -> _Faulty:
        if not value:
            return self._empty(field.tag)
        name = self._dictionary.named(field.tag)
        if self._message.type == "A":  # any of its values may be a key that has gone astray
            is_range = bool(field.format.accepts(value))
            text = f"{name} is out of range" if is_range else f"{name} must be {field.format.wording}"
            return _Faulty(_OUT_OF_RANGE if is_range else _BAD_FORMAT, text, field.tag)
        if not field.format.accepts(value):
            return _Faulty(
                _BAD_FORMAT, f"{name} must be {field.format.wording}, not {shown(value)}", field.tag
            )
        return _Faulty(_OUT_OF_RANGE, f"{name} cannot be {shown(value)}", field.tag)

    def _empty(self, tag: int) -> _Faulty:
        return _Faulty(_EMPTY, f"{self._dictionary.named(tag)} has no value: give one, or leave it out", tag)
