"""What a session must remember of its orders, across logouts and crashes. It is stored in its log."""

from itertools import islice
from typing import Any, Final, Generic, TypeVar

import msgspec
from msgspec import Raw

from outcry.journal.batch import JournalError
from outcry.server.fix.trading.rows import Order, Quoted, Request, Saved, Totals, UsedId
from outcry.server.fix.wire.message import SOH

K = TypeVar("K")
V = TypeVar("V")

_MOST_FINISHED: Final = 50_000
_MOST_IDS: Final = 100_000
_MOST_QUOTED: Final = 200_000  # series, or sides
_MOST_QUOTE_IDS: Final = 20_000


def quote_key(quote_id: str, series: str = "") -> str:
    """No ClOrdID can be the same."""
    return f"{quote_id}{SOH}{series}"


class Table(Generic[K, V]):
    """A mapping that knows what has changed. With a limit, it keeps at least so many of the latest rows."""

    def __init__(self, limit: int = 0) -> None:
        self.rows: dict[K, V] = {}
        self._limit = limit
        self._changed: dict[K, V | None] = {}

    def get(self, key: K) -> V | None:
        return self.rows.get(key)

    def put(self, key: K, value: V) -> None:
        """Also after a change inside the value."""
        self._changed[key] = value
        self._set(key, value)

    def pop(self, key: K) -> V | None:
        value = self.rows.get(key)
        if value is not None:
            del self.rows[key]
            self._changed[key] = None
        return value

    def save(self, whole: bool) -> dict[K, V] | dict[K, V | None]:
        changed, self._changed = self._changed, {}
        return self.rows if whole else changed

    def load(self, saved: dict[K, V | None]) -> None:
        for key, value in saved.items():
            if value is None:
                self.rows.pop(key, None)
            else:
                self._set(key, value)

    def _set(self, key: K, value: V) -> None:
        rows, limit = self.rows, self._limit
        if limit and key in rows:
            del rows[key]
        rows[key] = value
        if limit and len(rows) > limit + limit // 16:  # many at once: a dict is slow to give up its first
            for old in list(islice(rows, len(rows) - limit)):
                del rows[old]


_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(Saved).decode


class Memory:
    def __init__(self) -> None:
        self.open: Table[int, Order] = Table()  # by order_id
        self.finished: Table[int, Order] = Table(_MOST_FINISHED)
        self.used_ids: Table[str, UsedId] = Table(_MOST_IDS)
        self.pending: Table[str, Request] = Table()  # by ClOrdID, or `quote_key`
        self.lost: Table[str, Request] = Table()
        self.quotes: Table[str, Quoted] = Table(_MOST_QUOTED)  # by series
        self.lent_quotes: Table[str, str] = Table(_MOST_QUOTE_IDS)  # `quote_key` -> QuoteEntryID
        self.quote_fills: Table[str, Totals] = Table(_MOST_QUOTED)  # by series and side
        self.others_quotes: Table[str, bool] = Table(_MOST_QUOTE_IDS)  # `quote_key` of a QuoteID and a class
        self.quoted_classes: Table[str, bool] = Table()
        self._tables: dict[str, Table[Any, Any]] = {
            name: getattr(self, name) for name in Saved.__struct_fields__
        }
        self._open_ids: dict[str, Order] = {}  # by latest ClOrdID, however long ago `used_ids` forgot it

    def find(self, client_id: str) -> Order | None:
        """The order that has this ClOrdID, or once had it."""
        if (order := self._open_ids.get(client_id)) is None and (used := self.used_ids.get(client_id)):
            return self.open.get(used[0]) or self.finished.get(used[0])
        return order

    def has_open(self, latest_id: str) -> bool:
        return latest_id in self._open_ids

    def update(self, order: Order) -> None:
        if order.leaves:
            self.open.put(order.order_id, order)
            self._open_ids[order.client_id] = order
        else:
            order.described = ""  # it is seldom needed again
            self.open.pop(order.order_id)
            self._open_ids.pop(order.client_id, None)
            self.finished.put(order.order_id, order)

    def rename(self, order: Order, client_id: str) -> None:
        self._open_ids.pop(order.client_id, None)
        order.previous_id, order.client_id = order.client_id, client_id

    def forget_numbers(self) -> None:
        """After a reset of the numbers, no request's message can be asked for again."""
        for table in (self.pending, self.lost):
            for key, request in list(table.rows.items()):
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
