"""The stock's liquidity: a tight quote around the true price, and more size at ever worse prices."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Final

from outcry.clients.bots.bot import Bot
from outcry.clients.bots.model import Scenario
from outcry.clients.bots.surface import TRADING_SECONDS_IN_YEAR
from outcry.clients.world.world import World
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Side, sign

_WIDTH: Final = 0.00005  # of the price, and a cent at least
_TOP_SIZE: Final = 5000  # shares
# Each deeper level: its distance in a second's usual moves, the least distance in cents, and its shares.
_LEVELS: Final = ((3, 3, 10_000), (8, 7, 20_000), (25, 20, 50_000))
_REFILL: Final = 0.2  # seconds
_SIDES: Final[tuple[Side, Side]] = ("buy", "sell")


@dataclass(slots=True)
class _Book:
    bid: int = 0  # as last quoted
    is_whole: bool = False  # most of it is still there
    orders: dict[tuple[Side, int], tuple[str, int]] = field(default_factory=dict)  # each level's id and price


class StockProvider(Bot):
    def __init__(self, member: str, scenario: Scenario, world: World) -> None:
        super().__init__(member, scenario)
        self._world = world
        self._books: dict[str, _Book] = {}

    def on_start(self) -> None:
        if self.welcome.role != "away":
            raise OutcryError(f"{self.member} cannot supply the stock: its role is {self.welcome.role}")
        for class_, listing in self.view.classes.items():
            if listing.settings.stock:
                self._take_up(class_)

    def on_event(self, event: e.Event) -> None:
        match event:
            case e.Top() | e.Accepted() | e.Replaced() | e.Booked():
                pass
            case e.LastSale() if event.class_ not in self._world.paths:  # carry on from where it last traded
                self._world.path(event.class_, self.model(event.class_).surface, self.now, cents(event.price))
            case e.SnapshotEnd(channel="last_sale") if event.series and event.series not in self._books:
                self._books[event.series] = _Book()
                self._step(event.series)
            case e.ClassStatus() if event.settings.get("stock"):
                self.after(1, partial(self._take_up, event.class_))  # by then its series have come
            case e.Welcome():
                self._books = {class_: _Book() for class_ in self._books}
            case e.Fill() | e.Cancelled() | e.Rejected() | e.QuotesPulled() if event.class_ in self._books:
                book, id = self._books[event.class_], getattr(event, "id", None)
                if book.is_whole and isinstance(event, e.Fill) and event.leaves < _TOP_SIZE / 2:
                    self.after(_REFILL, partial(self._quote, event.class_))
                book.is_whole &= isinstance(event, e.Fill) and event.leaves >= _TOP_SIZE / 2
                if (event.class_, id) not in self.view.orders:
                    book.orders = {level: each for level, each in book.orders.items() if each[0] != id}

    def _take_up(self, class_: str) -> None:
        self.subscribe("last_sale", class_, class_)

    def _step(self, class_: str) -> None:
        listing = self.view.classes.get(class_)
        has_stock = self.ready and listing is not None and listing.settings.stock
        # With no close and no series, nothing yet says what the stock is worth.
        if not has_stock or not (class_ in self._world.paths or self.model(class_).close):
            self.after(1, partial(self._step, class_))
            return
        path = self._world.path(class_, self.model(class_).surface, self.now)
        self.at(path.next_change(self.now), partial(self._step, class_))
        self._quote(class_)

    def _quote(self, class_: str) -> None:
        listing, book = self.view.classes.get(class_), self._books[class_]
        if not self.ready or listing is None or listing.phase == "closed" or self.view.killed:
            return
        price = self._world.paths[class_].at(self.now).stock
        width = max(1, round(price * _WIDTH))
        bid = round(price - width / 2)
        if bid == book.bid and book.is_whole:
            return
        # What retreats moves before the quote and what advances after it, so that they never meet.
        rises = bid > book.bid
        self._move_levels(class_, book, "sell" if rises else "buy", price)
        entry = c.QuoteEntry(class_, dollars(bid), _TOP_SIZE, dollars(bid + width), _TOP_SIZE)
        self.send(c.Quote(id=self.new_id(), class_=class_, quotes=[entry]))
        self._move_levels(class_, book, "buy" if rises else "sell", price)
        book.bid, book.is_whole = bid, True

    def _move_levels(self, class_: str, book: _Book, side: Side, price: float) -> None:
        """A level stays put until the price has moved by two thirds of its distance."""
        move = price * self._world.surfaces[class_].volatility / math.sqrt(TRADING_SECONDS_IN_YEAR)
        for level, (moves, least, size) in enumerate(_LEVELS):
            distance = max(moves * move, least)
            wanted = round(price - sign(side) * distance)
            id, standing = book.orders.get((side, level), ("", 0))
            if (id and abs(standing - wanted) <= distance * 2 / 3) or wanted < 1:
                continue
            if id:
                order = self.view.orders.get((class_, id))
                qty = size + (order.filled if order and order.filled < size else 0)
                self.send(c.Replace(id=id, class_=class_, qty=qty, price=dollars(wanted)))
            else:
                id = self.order(class_, side, size, dollars(wanted))
            book.orders[side, level] = id, wanted
