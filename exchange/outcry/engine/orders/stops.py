"""Rule 17.1: a stop order waits unseen until the market reaches its stop, and then arrives."""

from __future__ import annotations

from collections import deque
from typing import ClassVar, Final, TypedDict

from sortedcontainers import SortedList

from outcry.engine.book.book import Book, BookSide, Watcher
from outcry.engine.orders.admission import check_against_market
from outcry.engine.orders.arrival import arrive
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.option_class import OptionClass, Part
from outcry.engine.state.order import Order, Waiting
from outcry.engine.trading.limits import check_size_and_value
from outcry.engine.trading.position_limit import check_position
from outcry.engine.trading.terms import acceptance, limit_price
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Elected
from outcry.protocol.prices import dollars

_IN_SLICE: Final = 100  # orders. Journals replay by this number, so it must not change.
_NUMBERS: Final = 1 << 42  # more than a unit will ever hand out


def read_stop(option_class: OptionClass, book: Book[Interest], stop: object) -> int:
    try:
        return limit_price(option_class, book, stop)
    except Refusal as refusal:
        raise Refusal(refusal.reason, f"stop: {refusal.text}", refusal.rule) from None


def check_stop_order(option_class: OptionClass, order: Order) -> None:
    """What does not depend on the market. The rest of an order's checks wait for its election."""
    if option_class.limits_orders:
        check_size_and_value(option_class, order, order.instructions.stop)
    if order.account.member.max_position:
        check_position(order)


class SavedStop(TypedDict):
    order: int
    number: int


class SavedStops(TypedDict):
    waiting: list[SavedStop]
    line: list[int]
    is_unfinished: bool


class Stops(Part):
    """A class's stop orders. Each has a number, in the order of entry, and all its size stays `working`.

    Its *key* sorts it among those on its side of the book: by the stop's rank, and then by that number.
    """

    def __init__(self, option_class: OptionClass) -> None:
        super().__init__(option_class)
        self._orders: dict[int, Order] = {}  # by number, until they arrive
        self._keys: dict[BookSide[Interest], SortedList[int]] = {}  # of those that are not yet elected
        self._elected: list[int] = []  # by the command, deadline or stop order in hand
        self._line: deque[int] = deque()  # those elected before; some may since have been cancelled
        self._is_working = False
        self._watcher = _MarketWatcher(self)
        self._follow_ups = option_class.shared.follow_ups

    # Waiting

    def add(self, order: Order) -> None:
        number = self.option_class.shared.next_priority()
        self._keep(order, number, True)
        order.book.call_for_review()

    def _keep(self, order: Order, number: int, is_watched: bool) -> None:
        key, book = order.instructions.stop * order.sign * _NUMBERS + number, order.book
        self._orders[number] = order
        order.waiting = _Place(self, key)
        if is_watched:
            if book.bids not in self._keys:
                self._keys[book.bids], self._keys[book.asks] = SortedList(), SortedList()
                book.watchers[self._watcher] = None
            self._keys[order.book_side].add(key)

    def remove(self, key: int) -> None:
        order = self._orders.pop(key % _NUMBERS)
        order.waiting = None
        if order.book_side in self._keys:
            self._keys[order.book_side].discard(key)
            self._unwatch_if_empty(order.book)

    def _unwatch_if_empty(self, book: Book[Interest]) -> None:
        if not self._keys[book.bids] and not self._keys[book.asks]:
            del self._keys[book.bids], self._keys[book.asks], book.watchers[self._watcher]

    # Election

    def elect_by_sale(self, book: Book[Interest], price: int) -> None:
        self._elect(book.bids, price)
        self._elect(book.asks, -price)
        book.call_for_review()

    def elect_by_quote(self, book: Book[Interest]) -> None:
        if book.bids in self._keys:
            self._elect(book.bids, book.bids.national())
            self._elect(book.asks, book.asks.national())
            self._unwatch_if_empty(book)

    def _elect(self, side: BookSide[Interest], rank: int) -> None:
        keys, beyond = self._keys[side], (rank + 1) * _NUMBERS
        if keys and keys[0] < beyond and self.option_class.is_open:
            if not self._elected:
                self._follow_ups.after_reviews(self._line_up)
            count = keys.bisect_left(beyond)
            self._elected += [key % _NUMBERS for key in keys[:count]]
            del keys[:count]

    def on_opened(self) -> None:
        for book in self.option_class.books_and_stock() if self._keys else []:
            if book.bids in self._keys:
                book.call_for_review()
        if self._line:
            self._follow_ups.after_reviews(self._line_up)

    def _line_up(self) -> None:
        self._line.extend(sorted(self._elected))
        self._elected = []
        if not self._is_working and self.option_class.symbol not in self._follow_ups.unfinished:
            self._work_slice()

    def _work_slice(self) -> None:
        """A long cascade is worked a slice at a time, so that other commands get in between."""
        option_class, left = self.option_class, _IN_SLICE
        self._is_working = True
        while self._line and left and option_class.is_open:
            order = self._orders.pop(self._line.popleft(), None)
            if order is not None:
                left -= 1
                self._arrive(order)
        self._is_working = False
        if self._line and option_class.is_open:
            self._follow_ups.unfinished[option_class.symbol] = self._work_slice

    def _arrive(self, order: Order) -> None:
        option_class, shared = self.option_class, self.option_class.shared
        sender, shared.sender = shared.sender, order.member
        order.waiting = None
        order.renew()
        stop, met = dollars(order.instructions.stop), acceptance(order, "order")
        market = (met.bid, met.ask, met.away_bid, met.away_ask)
        order.account.tell(Elected(order.id, order.order_id, order.leaves, stop, "17.1", *market))
        try:
            check_against_market(option_class, order)
        except Refusal as refusal:
            order.cancel_working(refusal.reason, refusal.rule)
        else:
            arrive(option_class, order)
        self._follow_ups.between_commands()
        shared.sender = sender

    def abandon(self) -> None:
        for number in self._line:
            if number in self._orders:
                self._orders[number].withdraw("abandon", "13.5")

    # The snapshot

    def save(self, places: Places) -> SavedStops:
        return {
            "waiting": [
                {"order": places.of(each), "number": number} for number, each in self._orders.items()
            ],
            "line": list(self._line),
            "is_unfinished": self.option_class.symbol in self._follow_ups.unfinished,
        }

    def load(self, saved: SavedStops, places: Places) -> None:
        self._line.extend(saved["line"])
        in_line = set(self._line)
        for each in saved["waiting"]:
            self._keep(places.at(each["order"], Order), each["number"], each["number"] not in in_line)
        if saved["is_unfinished"]:
            self._follow_ups.unfinished[self.option_class.symbol] = self._work_slice


class _Place(Waiting):
    def __init__(self, stops: Stops, key: int) -> None:
        self._stops = stops
        self._key = key

    def leave(self) -> None:
        self._stops.remove(self._key)


class _MarketWatcher(Watcher):
    precedence: ClassVar[int] = 2  # a bid counts once auctions and resting packages have had their turn at it

    def __init__(self, stops: Stops) -> None:
        self._stops = stops

    def note_sale(self, book: Book[Interest], price: int) -> None:
        self._stops.elect_by_sale(book, price)

    def review(self, book: Book[Interest]) -> bool:
        self._stops.elect_by_quote(book)
        return False
