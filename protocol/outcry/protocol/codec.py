"""JSON to commands and events, and back."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import cache
from typing import Any, Final, Union, get_args

import msgspec

from outcry.protocol.commands import Command, MemberCommand, QuoteEntry, SessionCommand, name_of
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Event, Rejected, WireEvent
from outcry.protocol.lenient import read_leniently
from outcry.protocol.limits import MAX_COMMANDS_IN_FRAME, MAX_FRAME_BYTES, MAX_ID_LENGTH
from outcry.protocol.settings import choices
from outcry.protocol.terms import Price
from outcry.protocol.values import plain_json

# msgspec raises the last two for text that is not Unicode, and for nesting without end.
UNREADABLE: Final = (msgspec.DecodeError, UnicodeError, RecursionError)
_KINDS: Final[dict[str, type[Command]]] = {
    name_of(kind): kind for kind in get_args(SessionCommand | MemberCommand)
}
_EVENT_KINDS: Final = {kind.__struct_config__.tag: kind for kind in get_args(WireEvent)}
_PARTS: Final[list[type[msgspec.Struct]]] = [*_KINDS.values(), QuoteEntry]
_PRICE_FIELDS: Final = {
    field.encode_name
    for kind in _PARTS
    for field in msgspec.structs.fields(kind)
    if field.type in (Price, Price | None)
}
_NOT_FINITE: Final = re.compile(rb"[:,\[]\s*-?(NaN|Infinity)\b")

encode: Final = msgspec.json.Encoder().encode
raw_items: Final = msgspec.json.Decoder(list[msgspec.Raw]).decode
_untyped: Final = msgspec.json.Decoder(float_hook=Decimal).decode
_command: Final = msgspec.json.Decoder(SessionCommand | MemberCommand).decode
_events: Final[Callable[[str | bytes], Any]] = msgspec.json.Decoder(list[WireEvent]).decode
_event: Final = msgspec.json.Decoder(WireEvent).decode


@cache
def frame_decoder(kinds: tuple[type[Command], ...]) -> msgspec.json.Decoder[Any]:
    """Reads, in one call, a frame that is one of `kinds` or an array of them."""
    one: Any = Union[kinds]  # noqa: UP007
    return msgspec.json.Decoder(one | list[one])


def is_too_large(frame: str | bytes) -> bool:
    return len(frame if isinstance(frame, bytes) or frame.isascii() else _utf8(frame)) > MAX_FRAME_BYTES


def _utf8(text: str) -> bytes:
    return text.encode(errors="surrogatepass")  # what is not Unicode is then refused as not JSON


def decode_frame(frame: str | bytes) -> Iterator[Command | Rejected]:
    """Read a frame command by command. Each bad one becomes its refusal, and the others stand."""
    try:
        items = _items_in(frame)
    except Refusal as refusal:
        return iter([Rejected(refusal.reason, refusal.text)])
    return (decode_command(bytes(item)) for item in items)


def _items_in(frame: str | bytes) -> Sequence[bytes | msgspec.Raw]:
    if is_too_large(frame):
        raise Refusal("frame_too_large", f"a frame holds {MAX_FRAME_BYTES} bytes at most: split it")
    data = _utf8(frame) if isinstance(frame, str) else frame
    try:
        items: Sequence[bytes | msgspec.Raw] = raw_items(data) if data.lstrip().startswith(b"[") else [data]
    except UNREADABLE as error:
        raise Refusal("malformed", f"the frame is not JSON: {_why_not_json(data, error)}") from None
    if not items:
        raise Refusal("malformed", "the frame is an empty array: send at least one command")
    if len(items) > MAX_COMMANDS_IN_FRAME:
        text = f"a frame holds {MAX_COMMANDS_IN_FRAME} commands at most, not {len(items)}: split it"
        raise Refusal("too_many_commands", text)
    return items


def decode_command(data: bytes) -> Command | Rejected:
    try:
        command: Command = _command(data)
    except UNREADABLE as error:
        return _read_closely(data, str(error))
    return command


def read_back(command: Command | Mapping[str, Any]) -> Command | Rejected:
    """A program's command as the exchange would read it."""
    try:
        return decode_command(plain_json(command))
    except Refusal as refusal:
        fields = command if isinstance(command, Mapping) else _names_in(command)
        name, ident, request = (_short_text(fields.get(key)) for key in ("type", "id", "request_id"))
        return Rejected(refusal.reason, refusal.text, name, ident, request)


def _names_in(command: Command) -> dict[str, Any]:
    return {"type": name_of(type(command)), **msgspec.structs.asdict(command)}


def _why_not_json(data: bytes, error: Exception) -> str:
    """Python's own `json` writes NaN, and the parser would say only where it stopped."""
    return f"{error}; NaN and Infinity are not numbers" if _NOT_FINITE.search(data) else str(error)


def _read_decimals(message: object) -> bool:
    """Make a number with a point into text if it is a price, or an int if whole. Say if there was any."""
    if not isinstance(message, dict):
        return False
    decimals = {key: value for key, value in message.items() if isinstance(value, Decimal)}
    for key, value in decimals.items():
        number = float(value)
        if key in _PRICE_FIELDS:
            message[key] = str(value)
        else:
            message[key] = int(number) if number.is_integer() and value == int(number) else number
    return bool(decimals)


def _read_closely(data: bytes, problem: str) -> Command | Rejected:
    try:
        message = _untyped(data)
    except (*UNREADABLE, ArithmeticError) as error:
        return Rejected("malformed", f"the command is not JSON: {_why_not_json(data, error)}")
    if not isinstance(message, dict):
        return Rejected("malformed", 'a command is a JSON object, such as {"type": "order", ...}')
    name, ident, request = (_short_text(message.get(key)) for key in ("type", "id", "request_id"))
    kind = _KINDS.get(name or "")
    if kind is None:
        text = f"type {shown(message.get('type'))} is not a command: use one of {', '.join(_KINDS)}"
        return Rejected("unknown_command", text, name, ident, request)
    parts = [part for value in message.values() if isinstance(value, list) for part in value]
    if sum(map(_read_decimals, [message, message.get("resume"), *parts])):
        try:
            return msgspec.convert(message, kind, str_keys=True)
        except msgspec.ValidationError as error:
            problem = str(error)
    problem, _, path = problem.partition(" - at `$.")
    path = path.rstrip("`")
    text = (f"{path}: " if path else "") + problem[:200].removeprefix("Object ")
    if "unknown field" not in problem:
        return Rejected("bad_field", text + choices(kind, path), name, ident, request)
    if not path:
        text = f"{name} {text}; its fields are {', '.join(kind.__struct_encode_fields__)}"
    return Rejected("unknown_field", text, name, ident, request)


def _short_text(value: object) -> str | None:
    is_short = isinstance(value, str) and len(value) <= MAX_ID_LENGTH
    return str(value).encode(errors="replace").decode() if is_short else None


def rejection(command: Command, refusal: Refusal) -> Rejected:
    ident, request = getattr(command, "id", None), getattr(command, "request_id", None)
    return Rejected(refusal.reason, refusal.text, name_of(type(command)), ident, request, refusal.rule)


def decode_events(frame: str | bytes) -> list[Event]:
    """Read a frame from the exchange, passing over unknown kinds of event, and keeping unknown values."""
    try:
        events: list[Event] = _events(frame)
    except msgspec.ValidationError:
        return list(_known_events(frame))
    return events


def _known_events(frame: str | bytes) -> Iterator[Event]:
    for item in raw_items(frame):
        try:
            yield _event(item)
        except msgspec.ValidationError:
            with suppress(msgspec.ValidationError):
                message = msgspec.json.decode(item, type=dict)
                if kind := _EVENT_KINDS.get(str(message.get("type"))):
                    yield read_leniently(kind, message)


def split_array(array: bytes, limit: int) -> list[bytes]:
    """Cut a JSON array into arrays of at most `limit` bytes, without encoding anything again."""
    if len(array) <= limit:
        return [array]
    groups: list[list[msgspec.Raw]] = [[]]
    size = 1
    for item in raw_items(array):
        if groups[-1] and size + len(item) + 1 > limit:
            groups.append([])
            size = 1
        groups[-1].append(item)
        size += len(item) + 1
    return [encode(group) for group in groups]
