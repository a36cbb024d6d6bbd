"""Prices and trades for one request: a W for each series, and then an X for what changes."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import partial
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.errors import Refusal
from outcry.server.fix.market_data.pages import Page, Pages
from outcry.server.fix.market_data.requests import BID, OFFER, TRADE, Request, Target
from outcry.server.fix.wire.writing import timestamp, written

Send = Callable[[str, str], None]  # a message's type and body
Levels = dict[tuple[str, str], int]  # (MDEntryType, price) -> size

NEW: Final = 0
CHANGE: Final = 1
DELETE: Final = 2
SIDES: Final = {"buy": BID, "sell": OFFER}
_PAST_EVERY_SYMBOL: Final = "~"
_ENTRIES_IN_MESSAGE: Final = 200
_MOST_REFRESHED_LEVELS: Final = 1000
_SALES_KEPT: Final = 1000  # by a class


class Books:
    """It keeps what the client holds, since the exchange's updates are new values and FIX wants changes."""

    def __init__(self, request: Request, send: Send) -> None:
        self.request = request
        self.is_open = True
        self._send = send
        self._levels: dict[str, Levels] = {}  # by series; none is empty
        self._sales: dict[str, e.LastSale] = {}  # the latest, by series
        self._sent_up_to = dict.fromkeys(request.targets, "")  # the last symbol to have had its W

    # Snapshots

    async def send_snapshot(self, target: Target, pages: Pages) -> None:
        if TRADE in self.request.entry_types:
            for sale in (await pages.sales(target, 1 if target.series else _SALES_KEPT)).events:
                if isinstance(sale, e.LastSale):
                    self._note_sale(sale)
        channel = "depth" if "depth" in self.request.channels else "top"
        after: str | None = ""
        while after is not None and self.is_open:
            symbols = [target.series] if target.series else []
            if channel == "depth" and not symbols:  # its pages leave out the empty books
                tops = await pages.snapshot("top", target, after)
                symbols = [each.series for each in tops.events if isinstance(each, e.Top)]
            use = partial(self._send_page, target, symbols)
            after = (await pages.snapshot(channel, target, after, use)).next

    def _send_page(self, target: Target, symbols: list[str], page: Page) -> None:
        if not self.is_open:
            return
        last = page.next or _PAST_EVERY_SYMBOL
        books: defaultdict[str, Levels] = defaultdict(dict, {each: {} for each in symbols if each <= last})
        for event in page.events:
            if isinstance(event, e.Top | e.Depth):
                books[event.series].update(self._levels_in(event))
        for series, levels in books.items():
            self._send_book(series, levels, [self._sales[series]] if series in self._sales else [])
            if self.request.streams:
                self._keep(series, levels)
        self._sent_up_to[target] = max(self._sent_up_to[target], last)

    def _send_book(self, series: str, levels: Levels, sales: list[e.LastSale]) -> None:
        entries = [
            written((269, side), (270, price), (271, levels[side, price]))
            for side, price in sorted(levels, key=_best_first)
        ]
        entries += [written((269, TRADE)) + _sale_fields(sale) for sale in sales]
        self._send("W", written((262, self.request.id), (55, series), (268, len(entries))) + "".join(entries))

    # Updates

    def take(self, updates: Iterable[tuple[Target, e.Event]]) -> None:
        """Raises `Refusal` if the request cannot go on."""
        entries: list[str] = []
        changed: dict[str, list[e.LastSale]] = {}
        for target, event in updates:
            if not isinstance(event, e.Top | e.Depth | e.LastSale):
                continue
            if isinstance(event, e.LastSale) and not self._note_sale(event):
                continue
            if event.series > self._sent_up_to[target]:  # its W is still to come, and will have this
                continue
            more = [_trade_entry(event)] if isinstance(event, e.LastSale) else self._apply(event)
            if more and self.request.refreshes:
                changed.setdefault(event.series, []).extend([event] if isinstance(event, e.LastSale) else [])
                continue
            entries += more
            if len(entries) >= _ENTRIES_IN_MESSAGE:
                self._send("X", incremental(self.request.id, entries))
                entries = []
        if entries:
            self._send("X", incremental(self.request.id, entries))
        for series, sales in changed.items():
            if len(levels := self._levels.get(series, {})) > _MOST_REFRESHED_LEVELS:
                text = f"{series} has over {_MOST_REFRESHED_LEVELS} levels, too many to repeat: send 265=1"
                raise Refusal("unsupported_update", text)
            self._send_book(series, levels, sales)

    def _apply(self, event: e.Top | e.Depth) -> list[str]:
        """The entries that bring the client's book up to date. Deletes come first, so it is never crossed."""
        series, new = event.series, self._levels_in(event)
        levels = self._levels.get(series, {})
        stale = list(levels) if isinstance(event, e.Top) else [(SIDES[event.side], event.price)]
        entries = []
        for side, price in stale:
            if (side, price) not in new and levels.pop((side, price), 0):
                entries.append(written((279, DELETE), (269, side), (55, series), (270, price)))
        for (side, price), qty in new.items():
            if (held := levels.get((side, price))) != qty:
                action, levels[side, price] = NEW if held is None else CHANGE, qty
                entries.append(written((279, action), (269, side), (55, series), (270, price), (271, qty)))
        self._keep(series, levels)
        return entries

    def _levels_in(self, event: e.Top | e.Depth) -> Levels:
        if isinstance(event, e.Top):
            sides = [(BID, event.bid, event.bid_qty), (OFFER, event.ask, event.ask_qty)]
        else:
            sides = [(SIDES[event.side], event.price, event.qty)]
        wanted = self.request.entry_types
        return {(side, price): qty for side, price, qty in sides if price and qty and side in wanted}

    def _keep(self, series: str, levels: Levels) -> None:
        if levels:
            self._levels[series] = levels
        else:
            self._levels.pop(series, None)

    def _note_sale(self, sale: e.LastSale) -> bool:
        """Whether it is news. A stock's latest sale comes again with each subscription to it."""
        known = self._sales.get(sale.series)
        if is_new := known is None or sale.trade > known.trade:
            self._sales[sale.series] = sale
        return is_new


def incremental(ident: str, entries: list[str]) -> str:
    """The body of a MarketDataIncrementalRefresh (X)."""
    return written((262, ident), (268, len(entries))) + "".join(entries)


def _best_first(level: tuple[str, str]) -> tuple[str, float]:
    side, price = level
    return side, -float(price) if side == BID else float(price)


def _trade_entry(sale: e.LastSale) -> str:
    return written((279, NEW), (269, TRADE), (55, sale.series)) + _sale_fields(sale)


def _sale_fields(sale: e.LastSale) -> str:
    day, _, time = timestamp(sale.time).partition("-")
    return written((270, sale.price), (271, sale.qty), (272, day), (273, time))
