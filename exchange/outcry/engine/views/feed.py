"""Market data that is read off the books: tops, depth and expected openings.

It is worked out only for the classes that someone has asked about, and never counts hidden size.
"""

from collections.abc import Iterator
from itertools import islice
from typing import Final

from outcry.engine.auctions.base import Auctions
from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.legs import written_legs
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.day.listing import SERIES_IN_EVENT
from outcry.engine.day.opening_price import Opening
from outcry.engine.packages.complex_book import ComplexBook
from outcry.engine.state.interest import Interest
from outcry.engine.state.members import Member
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.unit import UnitState
from outcry.engine.views.accounts import account_page
from outcry.protocol import events as e
from outcry.protocol.prices import dollars

_BOOKS_IN_PAGE: Final = 500
_SHALLOW_BOOK: Final = 200  # levels
_MICROS_PER_LEVEL: Final = 100
_NO_TOP: Final = (EMPTY, 0, EMPTY, 0, EMPTY, EMPTY)


class _Published:
    """What subscribers were last told of a book."""

    __slots__ = ("depth", "opening", "opening_due", "top")

    def __init__(self) -> None:
        self.top: tuple[int, int, int, int, int, int] = _NO_TOP
        self.opening: tuple[int, int] = (0, 0)
        self.opening_due = 0  # the earliest time at which to work it out again
        self.depth: dict[int, int] = {}  # by rank, which is positive for a bid and negative for an offer


class Feed:
    def __init__(self, state: UnitState) -> None:
        self.state = state
        self._tops: set[str] = set()  # the classes that are watched
        self._class_depths: set[str] = set()  # those whose depth is, in every series
        self._depths: set[str] = set()  # the single series and the stocks whose depth is
        self._published: dict[str, _Published] = {}
        self._lagging: dict[Book[Interest], None] = {}  # those whose expected opening is out of date

    def watch(self, option_class: OptionClass) -> None:
        if option_class.symbol not in self._tops:
            self._tops.add(option_class.symbol)
            for book in [*option_class.books_and_stock(), *option_class.part(ComplexBook).books.values()]:
                if book.bids.national() != EMPTY or book.asks.national() != EMPTY:
                    self._update(book, [])

    def updates(self) -> list[e.EngineEvent]:
        """What has changed since the last call."""
        events: list[e.EngineEvent] = []
        lagging, self._lagging = self._lagging, {}
        for book in [*self.state.shared.changes.take_books(), *lagging]:
            if book.class_ in self._tops:
                self._update(book, events)
        return events

    def _update(self, book: Book[Interest], events: list[e.EngineEvent]) -> None:
        published = self._published.get(book.symbol)
        if published is None:
            published = self._published[book.symbol] = _Published()
        is_series = not (book.legs or book.is_stock)
        if book.symbol in self._depths or (is_series and book.class_ in self._class_depths):
            events += self._depth_changes(book, published)
        bid, ask = book.bids.top_priced(), book.asks.top_priced()
        top = (
            EMPTY if bid is None else bid.rank, 0 if bid is None else bid.qty - bid.hidden,
            EMPTY if ask is None else ask.rank, 0 if ask is None else ask.qty - ask.hidden,
            book.bids.national_priced(), book.asks.national_priced(),
        )  # fmt: skip
        if top != published.top:
            published.top = top
            events.append(self.top(book))
        self._update_opening(book, published, events)
        if top == _NO_TOP and published.opening[1] == 0:
            del self._published[book.symbol]  # so that expired series and spent packages leave nothing

    def _update_opening(
        self, book: Book[Interest], published: _Published, events: list[e.EngineEvent]
    ) -> None:
        """Finding the price reads every level. So in a very deep book it is found less often, and may lag."""
        now, levels = self.state.clock.now, book.bids.depth() + book.asks.depth()
        if levels > _SHALLOW_BOOK and self._awaits_opening(book):
            if now < published.opening_due:
                self._lagging[book] = None
                return
            published.opening_due = now + levels * _MICROS_PER_LEVEL
        opening = self._expected(book)
        if opening != published.opening:
            published.opening = opening
            events.append(self._expected_open(book, opening))

    def _depth_changes(self, book: Book[Interest], published: _Published) -> list[e.EngineEvent]:
        """Emptied levels come first, so that a reader's book is never crossed between two events."""
        emptied: list[e.EngineEvent] = []
        changed: list[e.EngineEvent] = []
        for side in (book.bids, book.asks):
            ranks = _ladder(side) if side.changed_ranks is None else side.changed_ranks
            side.changed_ranks = set()
            for rank in sorted(ranks, reverse=True):
                level = side.level_at(rank)
                qty = 0 if level is None or rank == MARKET else level.qty - level.hidden
                if qty != published.depth.pop(rank, 0):
                    (changed if qty else emptied).append(self._depth(side, rank, qty))
                if qty:
                    published.depth[rank] = qty
        return emptied + changed

    def _stamped(self, book: Book[Interest], event: e.EngineEvent) -> e.EngineEvent:
        event.class_ = book.class_
        event.time = self.state.clock.now
        return event

    def _depth(self, side: BookSide[Interest], rank: int, qty: int) -> e.EngineEvent:
        return self._stamped(side.book, e.Depth(side.book.symbol, side.side, dollars(abs(rank)), qty))

    def _awaits_opening(self, book: Book[Interest]) -> bool:
        if book.legs or not book.is_locked():
            return False
        return self.state.classes[book.class_].phase in ("pre_open", "halted")

    def _expected(self, book: Book[Interest]) -> tuple[int, int]:
        if not self._awaits_opening(book):
            return 0, 0
        opening = Opening(self.state.classes[book.class_], book, counts_hidden=False)
        return opening.price, opening.qty

    def _expected_open(self, book: Book[Interest], opening: tuple[int, int]) -> e.EngineEvent:
        price, qty = opening
        return self._stamped(book, e.ExpectedOpen(book.symbol, dollars(price) if qty else None, qty))

    def top(self, book: Book[Interest]) -> e.EngineEvent:
        bids, asks = book.bids, book.asks
        bid, ask = bids.top_priced(), asks.top_priced()
        bid_price, bid_qty = (None, 0) if bid is None else (bid.price, bid.qty - bid.hidden)
        ask_price, ask_qty = (None, 0) if ask is None else (ask.price, ask.qty - ask.hidden)
        if book.legs:
            return self._stamped(
                book, e.ComplexTop(written_legs(book), bid_price, bid_qty, ask_price, ask_qty)
            )
        national_bid = bid_price if bid is not None and bid.rank >= bids.away_best else bids.away_price
        national_ask = ask_price if ask is not None and ask.rank >= asks.away_best else asks.away_price
        top = e.Top(book.symbol, bid_price, bid_qty, ask_price, ask_qty, national_bid, national_ask)
        return self._stamped(book, top)

    def page(
        self, channel: str, option_class: OptionClass, only: Book[Interest] | None, after: str,
        member: Member | None,
    ) -> tuple[list[e.EngineEvent], str | None]:  # fmt: skip
        """One page of a snapshot, and where the next starts. Call it right after `updates`."""
        if channel == "last_sale":
            is_stock = only is not None and only.is_stock
            return [option_class.stock_sales[-1]] if is_stock and option_class.stock_sales else [], None
        if channel == "account":
            return ([], None) if member is None else account_page(self.state, option_class, member, after)
        if channel == "auctions":
            notices = [] if member is None else option_class.part(Auctions).notices_for(member)
            return [each for each in notices if only is None or each.series == only.symbol], None
        size = SERIES_IN_EVENT if channel == "classes" else _BOOKS_IN_PAGE
        later = list(islice(_symbols_after(channel, option_class, only, after), size + 1))
        page = later[:size]
        events: list[e.EngineEvent] = []
        if channel == "classes":
            events += [] if after else [option_class.status()]
            events += [e.Listed(page, class_=option_class.symbol, time=self.state.clock.now)] if page else []
        else:
            self.watch(option_class)
            packages = option_class.part(ComplexBook).books
            for symbol in page:
                events += self._snapshot(channel, option_class.book_of(symbol) or packages[symbol])
        if channel == "depth" and not after:
            self._watch_depth(option_class, only)
        return events, page[-1] if len(later) > size else None

    def _watch_depth(self, option_class: OptionClass, only: Book[Interest] | None) -> None:
        if option_class.symbol in self._class_depths and not (only is not None and only.is_stock):
            return
        if only is None:
            self._class_depths.add(option_class.symbol)
        else:
            self._depths.add(only.symbol)
        for book in option_class.books.values() if only is None else [only]:
            if not book.is_empty():
                self._update(book, [])

    def _snapshot(self, channel: str, book: Book[Interest]) -> list[e.EngineEvent]:
        if channel == "depth":
            sides = (book.bids, book.asks)
            return [self._depth(side, rank, qty) for side in sides for rank, qty in _ladder(side).items()]
        published = self._published.get(book.symbol)
        opening = (0, 0) if published is None else published.opening
        return [self.top(book), self._expected_open(book, opening)] if opening[1] else [self.top(book)]


def _symbols_after(
    channel: str, option_class: OptionClass, only: Book[Interest] | None, after: str
) -> Iterator[str]:
    if channel == "complex":
        symbols = option_class.part(ComplexBook).symbols[only is not None and only.is_stock]
        return symbols.irange(after, inclusive=(False, True))
    if only is not None:
        return iter([only.symbol] if only.symbol > after else [])
    return option_class.books.irange(after, inclusive=(False, True))


def _ladder(side: BookSide[Interest]) -> dict[int, int]:
    return {level.rank: level.qty - level.hidden for level in side.levels() if level.rank != MARKET}
