"""Trades and orders as CSV. A member's text is kept from being read as a formula."""

import csv
import datetime as dt
import re
from typing import Final, TextIO

from outcry.protocol.events import Fill
from outcry.protocol.prices import dollars
from outcry.records.report.orders import TrackedOrder
from outcry.records.text import printable

ENCODING: Final = "utf-8-sig"  # the mark tells a spreadsheet that it is Unicode
_FORMULA: Final = re.compile(
    r"""(^|;)(?=[ "]*[=+\-@\uff1d\uff0b\uff0d\uff20])"""
)  # full-width signs count too
_TRADE_COLUMNS: Final = """time class trade series member id order_id side qty price via rule auction venue
    liquidity fee"""
_ORDER_COLUMNS: Final = """time class order_id member id kind series side qty price origin tif
    national_bid national_ask filled average_price status"""


def _text(value: str) -> str:
    """Some locales part cells at a semicolon, so a formula may begin there too."""
    return _FORMULA.sub(r"\1'", printable(value))


def _time(micros: int) -> str:
    return (dt.datetime(1970, 1, 1) + dt.timedelta(microseconds=micros)).isoformat(
        timespec="microseconds"
    ) + "Z"


class TradeSheet:
    """One row for each fill. The rows of one `trade` in a class are its buyers and sellers."""

    def __init__(self, out: TextIO) -> None:
        self._write = csv.writer(out).writerow
        self._write(_TRADE_COLUMNS.split())

    def add(self, member: str, f: Fill) -> None:
        whose = [member, _text(f.id), f.order_id]
        rule = f"rule {f.rule}"  # bare, 4.10 would be read as the number 4.1
        terms = [f.side, f.qty, f.price, f.via, rule, f.auction, f.venue, f.liquidity, f.fee]
        self._write([_time(f.time), f.class_, f.trade, f.series, *whose, *terms])


class OrderSheet:
    def __init__(self, out: TextIO) -> None:
        self._write = csv.writer(out).writerow
        self._write(_ORDER_COLUMNS.split())

    def add(self, order: TrackedOrder) -> None:
        a = order.accepted
        series = a.series or " / ".join(f"{leg.side} {leg.ratio} {leg.series}" for leg in a.legs or ())
        terms = [a.command, series, a.side, a.qty, a.price, a.origin, a.tif]
        nbbo = [None if each is None else dollars(each) for each in (order.bid, order.ask)]
        average = f"{order.cost / order.filled / 100:.4f}" if order.filled else None
        outcome = [order.filled, average, order.status]
        self._write([_time(a.time), a.class_, a.order_id, order.member, _text(a.id), *terms, *nbbo, *outcome])
