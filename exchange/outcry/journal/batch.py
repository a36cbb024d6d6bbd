"""Journal format 1. A batch is one commit: the commands since the last one, and the events that they caused.

Events are kept as one JSON array for each destination, the very bytes that go out on the wire.
"""

import zlib
from collections.abc import Iterator
from typing import Final, NamedTuple, TypeVar

import lz4.frame
import msgspec
from msgspec import Struct

from outcry.protocol.addresses import PUBLIC, is_topic
from outcry.protocol.errors import OutcryError
from outcry.protocol.events import ContraOrder, EngineEvent
from outcry.protocol.record import StoredCommand, StoredEvent

FORMAT: Final = 1
_COMPRESS_BYTES: Final = 4096  # a smaller batch fills one page of the disk in any case
_LZ4_MAGIC: Final = b"\x04\x22\x4d\x18"  # an LZ4 frame starts so, and no MessagePack array does

T = TypeVar("T", bound=Struct)


class JournalError(OutcryError):
    """A journal or snapshot that cannot be read or written."""


class OutOfReach(JournalError):
    """The store does not answer for now. Nothing says that it has lost anything."""


class Entry(Struct, array_like=True, gc=False):
    """A stamped command. `sender` is empty for the exchange; `events` counts the batch's events so far."""

    time: int
    sender: str
    session: int
    events: int
    command: StoredCommand


class Batch(Struct, array_like=True):
    number: int
    time: int  # of its last command
    commands: bytes  # a JSON array of entries
    order: list[str]  # each event's stream, in the order in which they happened
    streams: dict[str, bytes]
    seqs: dict[str, int]  # the last `seq` in each member's stream


class Step(NamedTuple):
    """One command, with its events and their addresses, in order."""

    entry: Entry
    events: list[tuple[str, EngineEvent]]


class _Named(Struct):
    id: str | None = None
    contras: list[ContraOrder] = []


_named: Final = msgspec.json.Decoder(list[_Named]).decode
_pack: Final = msgspec.msgpack.Encoder().encode
decode_entries: Final = msgspec.json.Decoder(list[Entry]).decode
decode_stream: Final = msgspec.json.Decoder(list[StoredEvent]).decode


def add_checksum(data: bytes) -> bytes:
    return data + zlib.crc32(data).to_bytes(4)


def verify_checksum(data: bytes, what: str) -> memoryview:
    body = memoryview(data)[:-4]
    if len(data) <= 4 or zlib.crc32(body).to_bytes(4) != data[-4:]:
        raise JournalError(f"{what} is damaged: its checksum is wrong. Restore a backup")
    return body


def pack(value: Struct) -> bytes:
    """A batch or a snapshot, as it is stored: MessagePack, compressed if it is large, with a checksum."""
    return seal(_pack(value))


def seal(body: bytes) -> bytes:
    """The part of `pack` that lets other threads run."""
    return add_checksum(lz4.frame.compress(body) if len(body) > _COMPRESS_BYTES else body)


def unpack(data: bytes, what: str) -> Batch:
    return unpack_as(Batch, data, what)


def unpack_as(kind: type[T], data: bytes, what: str) -> T:
    body = verify_checksum(data, what)
    try:
        plain = lz4.frame.decompress(body) if data.startswith(_LZ4_MAGIC) else body
        return msgspec.msgpack.decode(plain, type=kind)
    except (msgspec.DecodeError, RuntimeError) as error:  # the second is LZ4's
        raise JournalError(f"{what} cannot be read by this version: {error}") from None


def named_ids(batch: Batch) -> list[str]:
    """The ids that a stored batch's member events name, by which it is indexed."""
    events = [event for member in batch.seqs for event in _named(batch.streams[member])]
    ids = {event.id for event in events} | {contra.id for event in events for contra in event.contras}
    return list(filter(None, ids))


def steps(batch: Batch) -> Iterator[Step]:
    """Put a batch back in the order in which it happened."""
    try:
        streams = {name: iter(decode_stream(data)) for name, data in batch.streams.items()}
        entries = decode_entries(batch.commands)
    except msgspec.DecodeError as error:
        raise JournalError(f"batch {batch.number} cannot be read by this version: {error}") from None
    start = 0
    for entry in entries:
        names = batch.order[start : entry.events]
        start = entry.events
        events = [(PUBLIC if is_topic(name) else name, next(streams[name])) for name in names]
        yield Step(entry, [(to, event) for to, event in events if isinstance(event, EngineEvent)])
