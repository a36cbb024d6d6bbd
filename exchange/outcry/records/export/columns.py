"""Each table's columns, in order, with the kind of value that each holds."""

import datetime as dt
from collections.abc import Callable
from typing import Any, Final, Literal

# A time is in microseconds, and dollars are decimal text. `text` is a member's, and `word` the exchange's.
Kind = Literal["time", "count", "dollars", "text", "word", "rule"]
Row = tuple[Any, ...]
Sink = Callable[[Row], object]

_EPOCH: Final = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)

COLUMNS: Final[dict[str, dict[str, Kind]]] = {
    "fills": {
        "time": "time", "class": "word", "trade": "count", "series": "word", "member": "word", "id": "text",
        "order_id": "count", "side": "word", "qty": "count", "price": "dollars", "via": "word",
        "rule": "rule", "auction": "count", "venue": "word", "liquidity": "word", "fee": "dollars",
    },
    "orders": {
        "time": "time", "class": "word", "order_id": "count", "member": "word", "id": "text", "kind": "word",
        "series": "word", "side": "word", "qty": "count", "price": "dollars", "origin": "word", "tif": "word",
        "national_bid": "dollars", "national_ask": "dollars", "filled": "count", "average_price": "dollars",
        "status": "word", "stop": "dollars", "display": "count", "min_qty": "count", "flags": "word",
    },
    "quotes": {
        "time": "time", "class": "word", "member": "word", "id": "text", "series": "word", "bid": "dollars",
        "bid_qty": "count", "ask": "dollars", "ask_qty": "count",
    },
    "sales": {
        "time": "time", "class": "word", "trade": "count", "series": "word", "qty": "count",
        "price": "dollars", "via": "word", "side": "word",
    },
    "accounts": {
        "member": "word", "role": "word", "pnl": "dollars", "cash": "dollars", "fees": "dollars",
        "contracts": "count", "shares": "count",
    },
}  # fmt: skip


def as_datetime(micros: int) -> dt.datetime:
    return _EPOCH + dt.timedelta(microseconds=micros)


def by_column(table: str, rows: list[Row]) -> dict[str, list[Any]]:
    """Dollars become floats, which is what an analysis wants."""
    columns = {}
    for place, (name, kind) in enumerate(COLUMNS[table].items()):
        values = [row[place] for row in rows]
        columns[name] = [x if x is None else float(x) for x in values] if kind == "dollars" else values
    return columns
