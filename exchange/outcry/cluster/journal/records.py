"""What a unit's stream holds, as MessagePack: a header, batches, and what spares readers a scan of them."""

import struct
import zlib
from typing import Final, TypeVar

import msgspec
from msgspec import Struct

from outcry.cluster.journal.stream import Record
from outcry.engine.state.unit import UnitState
from outcry.journal.batch import JournalError
from outcry.protocol.settings import MemberSettings

T = TypeVar("T")

_BATCHES_IN_PAGE: Final = 256
_BYTES_IN_PAGE: Final = 4 << 20
_GATEWAYS_REMEMBERED: Final = 256

encode_record: Final = msgspec.msgpack.Encoder().encode


class Header(Struct):
    """The first record. A migrated journal is not whole until it holds batch `migrated`."""

    format: int
    epoch: str
    migrated: int = 0


class Receipt(Struct, array_like=True):
    """A gateway's commands are stored up to a bundle, except for the last few of those members who wait."""

    bundle: int = 0
    waiting: dict[str, int] = {}


class Stored(Struct, array_like=True):
    """A batch. `receipts` and `waiting` are the two parts of each `Receipt` that it changes, by gateway."""

    number: int
    seqs: dict[str, int]
    ids: bytes  # their fingerprints
    receipts: dict[int, int]
    packed: bytes
    waiting: dict[int, dict[str, int]] = {}


class UnitStatus(Struct):
    """What others must know of a unit even while it is down.

    It is written whenever it changes, as a record of the kind "standing".
    """

    members: list[MemberSettings]
    killed: list[str]
    classes: list[str]


class IndexEntry(Struct, array_like=True):
    """Where a batch lies, and whom and what it is about."""

    number: int
    start: int
    end: int
    seqs: dict[str, int]
    ids: bytes


class IndexPage(Struct):
    """An index of the batches since the page before, with the totals as of the last, `number`."""

    number: int = 0
    seqs: dict[str, int] = {}
    receipts: dict[int, int] = {}
    entries: list[IndexEntry] = msgspec.field(default_factory=list, name="places")
    waiting: dict[int, dict[str, int]] = {}

    def receipt(self, gateway: int) -> Receipt:
        return Receipt(self.receipts.get(gateway, 0), self.waiting.get(gateway, {}))


class IndexTail:
    """The page that has yet to be written, as far as `position`."""

    def __init__(self, last_page: Record | None) -> None:
        self.page = IndexPage() if last_page is None else decode_record(last_page, IndexPage)
        self.position = 0
        self._bytes = 0
        if last_page is not None:
            self.add(last_page)

    @property
    def is_full(self) -> bool:
        return len(self.page.entries) >= _BATCHES_IN_PAGE or self._bytes >= _BYTES_IN_PAGE

    def add(self, record: Record, stored: Stored | None = None) -> None:
        self.position, page = record.end, self.page
        if record.kind == "page":
            page.entries, self._bytes = [], 0
        elif record.kind == "batch":
            stored = stored or decode_record(record, Stored)
            self._bytes += len(record.data)
            page.number = stored.number
            page.seqs.update(stored.seqs)
            page.entries.append(IndexEntry(stored.number, record.start, record.end, stored.seqs, stored.ids))
            for gateway, bundle in stored.receipts.items():
                page.receipts.pop(gateway, None)  # so that the longest silent comes first
                page.receipts[gateway] = bundle
                page.waiting.pop(gateway, None)
            page.waiting.update(stored.waiting)
            while len(page.receipts) > _GATEWAYS_REMEMBERED:
                forgotten = next(iter(page.receipts))
                del page.receipts[forgotten]
                page.waiting.pop(forgotten, None)


def decode_record(record: Record, kind: type[T]) -> T:
    try:
        return msgspec.msgpack.decode(record.data, type=kind)
    except msgspec.DecodeError as error:
        raise JournalError(f"message {record.start} of the journal cannot be read: {error}") from None


def fingerprints(ids: list[str]) -> bytes:
    return struct.pack(f"!{len(ids)}I", *map(zlib.crc32, map(str.encode, ids)))


def status_of(state: UnitState) -> UnitStatus:
    members = state.members.active()
    killed = [each.id for each in members if each.killed]
    return UnitStatus([each.settings for each in members], killed, list(state.classes))
