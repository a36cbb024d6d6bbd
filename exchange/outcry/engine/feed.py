"""Market data that is read off the books: tops, depth and expected openings.

It is no part of the record, and is worked out only for the classes that someone has asked about.
"""

from bisect import bisect_right
from typing import Final

from outcry.engine.book import EMPTY, MARKET, Book, Half, Level
from outcry.engine.floor import Floor
from outcry.engine.listing import PAGE
from outcry.engine.opening import opening_trade
from outcry.engine.packages.legs import written
from outcry.engine.pit import Pit
from outcry.protocol import events as e
from outcry.protocol.prices import dollars

_BOOKS_IN_PAGE: Final = 500
_NO_TOP: Final = (EMPTY, 0, EMPTY, 0, EMPTY, EMPTY)


class _Published:
    """What subscribers were last told of a book."""

    __slots__ = ("asks", "bids", "opening", "top")

    def __init__(self) -> None:
        self.top: tuple[int, int, int, int, int, int] = _NO_TOP
        self.opening: tuple[int, int] = (0, 0)
        self.bids: dict[int, int] | None = None  # None until someone asks for depth
        self.asks: dict[int, int] | None = None


class Feed:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.tops: set[str] = set()  # the classes that are watched
        self.depths: set[str] = set()  # the classes, or series, whose depth is
        self._published: dict[str, _Published] = {}

    def watch(self, pit: Pit) -> None:
        if pit.symbol not in self.tops:
            self.tops.add(pit.symbol)
            for book in [*pit.books.values(), *pit.packages.values()]:
                if book.bids.national() != EMPTY or book.asks.national() != EMPTY:
                    self._update(book, [])

    def updates(self) -> list[e.EngineEvent]:
        """What has changed since the last call."""
        events: list[e.EngineEvent] = []
        for book in self.floor.changed:
            book.changed = False
            if book.pit.symbol in self.tops:
                self._update(book, events)
        self.floor.changed = []
        return events

    def _update(self, book: Book, events: list[e.EngineEvent]) -> None:
        published = self._published.get(book.symbol)
        if published is None:
            published = self._published[book.symbol] = _Published()
        bid, ask = _shown(book.bids), _shown(book.asks)
        top = (
            EMPTY if bid is None else bid.rank, 0 if bid is None else bid.qty,
            EMPTY if ask is None else ask.rank, 0 if ask is None else ask.qty,
            _national(book.bids, bid), _national(book.asks, ask),
        )  # fmt: skip
        if self.depths and not book.legs and (book.symbol in self.depths or book.pit.symbol in self.depths):
            events += self._depth_changes(book, published)
        if top != published.top:
            published.top = top
            events.append(self.top(book))
        if not book.pit.is_open or published.opening[1]:
            opening = _expected(book)
            if opening != published.opening:
                published.opening = opening
                events.append(self._expected_open(book, opening))
        if top == _NO_TOP and published.opening[1] == 0:
            del self._published[book.symbol]  # so that expired series and spent packages leave nothing

    def _depth_changes(self, book: Book, published: _Published) -> list[e.EngineEvent]:
        """Emptied levels come first, so that a reader's book is never crossed between two events."""
        changes: list[e.Depth] = []
        bids, asks = _ladder(book.bids), _ladder(book.asks)
        for half, old, new in (
            (book.bids, published.bids or {}, bids),
            (book.asks, published.asks or {}, asks),
        ):
            changes += [self._depth(half, rank, 0) for rank in old if rank not in new]
            changes += [self._depth(half, rank, qty) for rank, qty in new.items() if old.get(rank) != qty]
        published.bids, published.asks = bids, asks
        return [*[each for each in changes if each.qty == 0], *[each for each in changes if each.qty]]

    def _depth(self, half: Half, rank: int, qty: int) -> e.Depth:
        book, price = half.book, dollars(abs(rank))
        return e.Depth(book.symbol, half.side, price, qty, class_=book.pit.symbol, time=self.floor.clock.now)

    def _expected_open(self, book: Book, opening: tuple[int, int]) -> e.ExpectedOpen:
        price = dollars(opening[0]) if opening[1] else None
        return e.ExpectedOpen(
            book.symbol, price, opening[1], class_=book.pit.symbol, time=self.floor.clock.now
        )

    def top(self, book: Book) -> e.EngineEvent:
        bids, asks = book.bids, book.asks
        bid, ask = _shown(bids), _shown(asks)
        bid_price, bid_qty = (None, 0) if bid is None else (bid.price, bid.qty)
        ask_price, ask_qty = (None, 0) if ask is None else (ask.price, ask.qty)
        event: e.EngineEvent
        if book.legs:
            event = e.ComplexTop(written(book), bid_price, bid_qty, ask_price, ask_qty)
        else:
            national_bid = bid_price if bid is not None and bid.rank >= bids.away_best else bids.away_price
            national_ask = ask_price if ask is not None and ask.rank >= asks.away_best else asks.away_price
            event = e.Top(book.symbol, bid_price, bid_qty, ask_price, ask_qty, national_bid, national_ask)
        event.class_ = book.pit.symbol
        event.time = self.floor.clock.now
        return event

    def page(
        self, channel: str, pit: Pit, only: Book | None, after: str
    ) -> tuple[list[e.EngineEvent], str | None]:
        """One page of a snapshot, and where the next starts. Call it right after `updates`."""
        symbols = (
            sorted(pit.packages) if channel == "complex" else pit.symbols if only is None else [only.symbol]
        )
        start, size = bisect_right(symbols, after), PAGE if channel == "classes" else _BOOKS_IN_PAGE
        page = symbols[start : start + size]
        events: list[e.EngineEvent] = []
        if channel == "classes":
            events += [] if after else [pit.status()]
            events += [e.Listed(page, class_=pit.symbol, time=self.floor.clock.now)] if page else []
        else:
            self.watch(pit)
            for symbol in page:
                events += self._state(
                    channel, pit.packages[symbol] if channel == "complex" else pit.books[symbol]
                )
        if channel == "depth" and not after and pit.symbol not in self.depths:
            self._watch_depth(pit, only)
        return events, page[-1] if start + size < len(symbols) else None

    def _watch_depth(self, pit: Pit, only: Book | None) -> None:
        self.depths.add(pit.symbol if only is None else only.symbol)
        for book in pit.books.values() if only is None else [only]:
            if book.bids.ranks or book.asks.ranks:
                self._update(book, [])

    def _state(self, channel: str, book: Book) -> list[e.EngineEvent]:
        if channel == "depth":
            halves = (book.bids, book.asks)
            return [self._depth(half, rank, qty) for half in halves for rank, qty in _ladder(half).items()]
        opening = _expected(book)
        return [self.top(book), self._expected_open(book, opening)] if opening[1] else [self.top(book)]


def _shown(half: Half) -> Level | None:
    """The best priced level. Market orders that wait for an opening have no price to show."""
    if half.best != MARKET:
        return half.top
    return half.levels[half.ranks[-2]] if len(half.ranks) > 1 else None


def _national(half: Half, shown: Level | None) -> int:
    return half.away_best if shown is None else max(shown.rank, half.away_best)


def _ladder(half: Half) -> dict[int, int]:
    return {rank: half.levels[rank].qty for rank in reversed(half.ranks) if rank != MARKET}


def _expected(book: Book) -> tuple[int, int]:
    return opening_trade(book) if book.pit.phase in ("pre_open", "halted") and not book.legs else (0, 0)
