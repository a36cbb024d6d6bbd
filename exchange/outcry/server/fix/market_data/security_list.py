"""The listed series: pages of y for an x in FIX 4.4, and of d for a c in 4.2."""

import asyncio
from collections.abc import Iterator
from decimal import Decimal
from typing import Final

from outcry.protocol.errors import Refusal
from outcry.protocol.events import Listed
from outcry.protocol.symbols import is_stock, parse_series
from outcry.server.fix.instruments import INSTRUMENT, series_in
from outcry.server.fix.market_data.books import Send
from outcry.server.fix.market_data.pages import Pages
from outcry.server.fix.market_data.requests import ANY_SYMBOL, Target, check_id
from outcry.server.fix.wire.message import FIX42, Message
from outcry.server.fix.wire.writing import written
from outcry.server.router import Router

_SERIES_IN_MESSAGE: Final = 100
_NOT_FOUND: Final = ("unknown_class", "unknown_series")
_SERVED: Final = {15: "USD", 167: "OPT", 263: "0", 336: None, 625: None, 460: None, 827: None}


class SecurityList:
    """The answer to one request."""

    def __init__(self, message: Message, send: Send, response_ids: Iterator[str]) -> None:
        self._id = message.values[320]
        self._is_list = message.type == "x"
        self._send = send
        self._response_ids = response_ids

    async def send(self, target: Target, pages: Pages) -> None:
        try:
            listed = await _listed(target, pages)
        except Refusal as refusal:
            self.refuse(refusal)
            return
        total = left = sum(each.count(" ") + 1 for each in listed)
        for each in listed:
            symbols = each.split()
            for start in range(0, len(symbols), _SERIES_IN_MESSAGE):
                await asyncio.sleep(0)
                await pages.wait_for_turn()
                some = symbols[start : start + _SERIES_IN_MESSAGE]
                left -= len(some)
                self._send_page(some, total, is_last=not left)

    def _send_page(self, symbols: list[str], total: int, is_last: bool) -> None:
        if self._is_list:
            head = written((560, 0), (393, total), (893, "Y" if is_last else "N"), (146, len(symbols)))
            self._answer(head + "".join(map(_instrument, symbols)))
        else:
            head = written((323, 4), (393, total), (146, len(symbols)))
            self._answer(head + "".join(map(_underlying, symbols)))

    def refuse(self, refusal: Refusal) -> None:
        is_missing, text = refusal.reason in _NOT_FOUND, f"{refusal.reason}: {refusal.text}"
        if self._is_list:  # a SecurityList has no place for a text
            is_passing = refusal.reason in ("unit_down", "too_many_subscriptions")
            self._answer(written((560, 2 if is_missing else 4 if is_passing else 1), (393, 0), (893, "Y")))
        else:
            total = None if refusal.reason == "wrong_version" else 0  # which only 4.2 has in a d
            self._answer(written((323, 6 if is_missing else 5), (393, total), (58, text)))

    def _answer(self, fields: str) -> None:
        ids = written((320, self._id), (322, next(self._response_ids)))
        self._send("y" if self._is_list else "d", ids + fields)


def read_target(message: Message, router: Router) -> Target:
    values, symbol = message.values, message.values.get(55, ANY_SYMBOL[0])
    if message.type == "c" and message.version != FIX42:
        raise Refusal("wrong_version", "in FIX 4.4, ask with a SecurityListRequest (35=x)")
    check_id(message, 320)
    if message.type == "c" and int(values[321]) != 3:
        raise Refusal("unsupported", "321 must be 3, for a list of securities")
    if message.type == "x" and int(values[559]) not in ((0, 4) if 55 in values else (4,)):
        raise Refusal("unsupported", "559 is 0 with a class in 55, or 4")
    for tag, served in _SERVED.items():
        if values.get(tag, served) != served:
            raise Refusal("unsupported", f"the list is of options, and is sent once: leave {tag} out")
    has_parts = any(tag in values for tag in INSTRUMENT.parts)
    if any(message.groups.values()) or (has_parts and symbol in ANY_SYMBOL):
        raise Refusal("unsupported", "only a class or a series in 55 can narrow the list")
    if symbol in ANY_SYMBOL:
        return Target()
    if is_stock(symbol) and not has_parts:
        return Target(router.class_of(symbol, None))
    series = series_in(message)
    return Target(router.class_of(None, series), series)


async def _listed(target: Target, pages: Pages) -> list[str]:
    """All are read first, since each message gives the total. They are joined, to take less memory."""
    listed = []
    for each in pages.classes_in(target):
        after: str | None = ""
        while after is not None:
            page = await pages.snapshot("classes", each, after)
            listed += [" ".join(event.series) for event in page.events if isinstance(event, Listed)]
            after = page.next
    if not listed:
        raise Refusal("unknown_series", "no series is listed")
    return listed


def _instrument(symbol: str) -> str:
    series = parse_series(symbol)
    day, strike = f"{series.expiry:%Y%m%d}", Decimal(series.strike_mills) / 1000
    return written(
        (55, symbol), (461, f"O{series.right}XXXX"), (167, "OPT"), (200, day[:6]), (541, day), (202, strike)
    )


def _underlying(symbol: str) -> str:
    """FIX 4.2 lists securities under the tags of an underlying."""
    series = parse_series(symbol)
    day, strike = f"{series.expiry:%Y%m%d}", Decimal(series.strike_mills) / 1000
    right = 1 if series.right == "C" else 0
    return written((311, symbol), (310, "OPT"), (313, day[:6]), (314, day[6:]), (315, right), (316, strike))
