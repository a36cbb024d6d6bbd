"""What a session must remember of its orders, across logouts and crashes. It is stored in its log."""

from collections import OrderedDict
from collections.abc import Mapping
from typing import Any, Final, Generic, TypeVar

import msgspec
from msgspec import Raw, Struct

from outcry.journal.batch import JournalError
from outcry.protocol import commands as c
from outcry.server.fix.wire.message import SOH

K = TypeVar("K")
V = TypeVar("V")

MOST_PENDING: Final = 2000
_MOST_FINISHED: Final = 50_000
_MOST_IDS: Final = 100_000
_MOST_QUOTED: Final = 200_000  # series, or sides
_MOST_LENT: Final = 20_000


class Totals(Struct, array_like=True, gc=False):
    """Of the fills that the session has seen. `cost` is in cents, times contracts."""

    qty: int = 0
    cost: int = 0


class Order(Struct, array_like=True, gc=False):
    """`terms` has the engine's id and class, and the latest size and price."""

    order_id: int
    terms: c.Order
    client_id: str
    echo: str  # fields that every report repeats
    leaves: int
    totals: Totals
    filled: int = 0
    previous_id: str | None = None
    is_cancelling: bool = False  # part of it is away, and is cancelled if it comes back
    is_cancelled: bool = False
    legs: dict[str, Totals] | None = None
    legs_reported: int = 0  # of a package's latest trade


class Entered(Struct, array_like=True, gc=False):
    """An order as the client wrote it, for the report that answers it."""

    client_id: str
    symbol: str
    side: str
    qty: str
    echo: str
    solicited: bool = False  # no event repeats it


class Request(Struct, array_like=True, gc=False):
    """A command that has not been answered. It is stored before it is handed over."""

    number: int  # of its message; 0 if that is not to be asked for again
    command: str
    orders: list[Entered] | None = None  # an order or a response, or both sides of a cross
    order_id: int = 0  # what a cancel or a replace is for
    previous_id: str = ""
    entries: dict[str, str] | None = None  # a quote's QuoteEntryID for each series
    scope: str = ""  # a mass cancel's MassCancelRequestType, or a quote's QuoteResponseLevel


class UsedId(Struct, array_like=True, gc=False):
    order_id: int  # 0 if the id is no order's
    day: int  # since 1970, by UTC


class Quoted(Struct, array_like=True, gc=False):
    """The ids of a series' latest quote, and of the one before, which can trade as it is being replaced."""

    quote_id: str
    entry_id: str
    previous: tuple[str, str] | None = None


def quote_key(quote_id: str, series: str = "") -> str:
    """No ClOrdID can be the same."""
    return f"{quote_id}{SOH}{series}"


class Table(Generic[K, V]):
    """A mapping that knows what has changed. Past its limit, it forgets what was put longest ago."""

    def __init__(self, limit: int | None = None) -> None:
        self.rows: OrderedDict[K, V] = OrderedDict()
        self.get = self.rows.get
        self._limit = limit
        self._changed: dict[K, V | None] = {}

    def put(self, key: K, value: V) -> None:
        """Also after a change inside the value."""
        rows = self.rows
        rows[key] = self._changed[key] = value
        rows.move_to_end(key)
        if self._limit is not None and len(rows) > self._limit:
            self._changed[rows.popitem(last=False)[0]] = None

    def pop(self, key: K) -> V | None:
        value = self.rows.pop(key, None)
        if value is not None:
            self._changed[key] = None
        return value

    def save(self, whole: bool) -> Mapping[K, V | None]:
        changed, self._changed = self._changed, {}
        return dict(self.rows) if whole else changed

    def load(self, saved: Mapping[K, V | None]) -> None:
        for key, value in saved.items():
            self.rows.pop(key, None)
            if value is not None:
                self.rows[key] = value


class _Saved(Struct, omit_defaults=True):
    open: dict[int, Order | None] = {}
    finished: dict[int, Order | None] = {}
    used_ids: dict[str, UsedId | None] = {}
    pending: dict[str, Request | None] = {}
    lost: dict[str, Request | None] = {}
    quotes: dict[str, Quoted | None] = {}
    lent_quotes: dict[str, str | None] = {}
    quote_fills: dict[str, Totals | None] = {}
    quoted_classes: dict[str, bool | None] = {}


_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(_Saved).decode


class Memory:
    def __init__(self) -> None:
        self.open: Table[int, Order] = Table()  # by order_id
        self.finished: Table[int, Order] = Table(_MOST_FINISHED)
        self.used_ids: Table[str, UsedId] = Table(_MOST_IDS)
        self.pending: Table[str, Request] = Table()  # by ClOrdID, or `quote_key`
        self.lost: Table[str, Request] = Table(2 * MOST_PENDING)  # pending at a crash, and never answered
        self.quotes: Table[str, Quoted] = Table(_MOST_QUOTED)  # by series
        self.lent_quotes: Table[str, str] = Table(_MOST_LENT)  # `quote_key` -> QuoteEntryID
        self.quote_fills: Table[str, Totals] = Table(_MOST_QUOTED)  # by series and side
        self.quoted_classes: Table[str, bool] = Table()
        self._tables: dict[str, Table[Any, Any]] = {
            name: getattr(self, name) for name in _Saved.__struct_fields__
        }
        self._open_ids: dict[str, Order] = {}  # by latest ClOrdID, however long ago `used_ids` forgot it

    def find(self, client_id: str) -> Order | None:
        """The order that has this ClOrdID, or once had it."""
        if (order := self._open_ids.get(client_id)) is None and (used := self.used_ids.get(client_id)):
            return self.open.get(used.order_id) or self.finished.get(used.order_id)
        return order

    def update(self, order: Order) -> None:
        if order.leaves:
            self.open.put(order.order_id, order)
            self._open_ids[order.client_id] = order
        else:
            self.open.pop(order.order_id)
            self._open_ids.pop(order.client_id, None)
            self.finished.put(order.order_id, order)

    def rename(self, order: Order, client_id: str) -> None:
        self._open_ids.pop(order.client_id, None)
        order.previous_id, order.client_id = order.client_id, client_id

    def take_request(self, key: str, command: str | None) -> Request | None:
        """The request that an event answers, if it is this session's."""
        for table in (self.pending, self.lost):
            if (request := table.get(key)) is not None and request.command == command:
                return table.pop(key)
        return None

    def give_up_pending(self) -> list[int]:
        """After the journal has been read to its end, what is still pending never got there."""
        for key, request in list(self.pending.rows.items()):
            self.pending.pop(key)
            self.lost.put(key, request)
        return [each.number for each in self.lost.rows.values() if each.number]

    def forget_numbers(self, *tables: Table[str, Request]) -> None:
        """These cannot be asked for again: the client has passed over them, or reset its numbers."""
        for table in tables:
            for key, request in list(table.rows.items()):
                if request.number:
                    request.number = 0
                    table.put(key, request)

    def clear(self) -> None:
        for table in self._tables.values():
            for key in list(table.rows):
                table.pop(key)
        self._open_ids.clear()

    def save(self, whole: bool) -> Raw:
        return Raw(_encode({name: rows for name, each in self._tables.items() if (rows := each.save(whole))}))

    def load(self, saved: Raw) -> None:
        try:
            tables = _decode(saved)
        except msgspec.DecodeError as error:
            raise JournalError(f"a FIX log cannot be read by this version: {error}") from None
        for order_id, order in tables.open.items():
            if (old := self.open.get(order_id)) is not None and self._open_ids.get(old.client_id) is old:
                del self._open_ids[old.client_id]
            if order is not None:
                self._open_ids[order.client_id] = order
        for name, table in self._tables.items():
            table.load(getattr(tables, name))
