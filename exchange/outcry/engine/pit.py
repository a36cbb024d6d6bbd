"""One option class: its settings, books, phase and numbering."""

from __future__ import annotations

import datetime as dt
from collections import deque
from typing import TYPE_CHECKING, Final

import msgspec

from outcry.engine.allocation import Policy
from outcry.engine.book import Book
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.errors import Refusal
from outcry.protocol.events import ClassStatus, EngineEvent, LastSale
from outcry.protocol.prices import TICK_BREAK, TICKS, cents, dollars, tick_down, tick_up
from outcry.protocol.settings import ClassSettings
from outcry.protocol.terms import Desk, Phase, Via

if TYPE_CHECKING:
    from outcry.engine.auctions.base import Auction
    from outcry.engine.floor import Floor
    from outcry.engine.linkage import Route
    from outcry.engine.orders import Order
    from outcry.engine.seat import Seat

SALES_KEPT: Final = 1000


class Pit:
    def __init__(self, floor: Floor, settings: ClassSettings, date: dt.date) -> None:
        self.floor = floor
        self.symbol = settings.symbol
        self.date = date
        self.has_begun = True  # False while a new class waits, closed, for its first day's bell
        self.opened_at = 0
        self.books: dict[str, Book] = {}  # in the order of their symbols
        self.symbols: list[str] = []
        self.packages: dict[str, Book] = {}
        self.auctions: dict[int, Auction] = {}
        self.routes: dict[int, Route] = {}
        self.held: dict[Order, tuple[Desk, int]] = {}
        self.sales: deque[LastSale] = deque(maxlen=SALES_KEPT)
        self.last_auction = 0
        self.last_linkage = 0
        self.last_trade = 0
        self.enter(settings.start)
        self.configure(settings)

    def enter(self, phase: Phase) -> None:
        self.phase: Phase = phase
        self.is_open = phase == "open"

    def configure(self, settings: ClassSettings) -> None:
        """`settings.series` only says how the class is listed: None by rule, else empty."""
        self.settings = settings
        self.hal = settings.hal
        self.low_tick, self.high_tick = TICKS[settings.ticks]
        self.increment = cents(settings.auction_increment)
        self.max_width = cents(settings.max_quote_width or 0) * settings.width_relief
        limits = (
            settings.max_order_qty,
            settings.max_order_value,
            settings.price_band,
            settings.price_band_percent,
        )
        self.limits_orders = any(limit is not None for limit in limits)
        self.policy = Policy(settings, settings.overlays)
        # Rule 2.7: no auction has an entitlement or a turner.
        self.flash_policy = Policy(settings, ("customer",) if "customer" in settings.overlays else ())
        self.customers_first = Policy(settings, ("customer",))

    def status(self) -> ClassStatus:
        settings = msgspec.json.decode(msgspec.json.encode(self.settings))
        return ClassStatus(self.phase, self.date, settings, class_=self.symbol, time=self.floor.clock.now)

    def send(self, address: str, event: EngineEvent) -> None:
        event.class_ = self.symbol
        self.floor.send(address, event)

    def seats(self) -> list[Seat]:
        members = self.floor.members.values()
        return [member.seats[self.symbol] for member in members if self.symbol in member.seats]

    def makers(self) -> list[str]:
        """The appointed market-makers. The list is shared: do not change it."""
        known = self.floor.appointed
        if self.symbol not in known:
            members = self.floor.active_members()
            known[self.symbol] = [each.id for each in members if self.symbol in each.settings.appointments]
        return known[self.symbol]

    def report_sale(self, book: Book, qty: int, price: str, via: Via) -> int:
        """Publish a last sale, and return its trade number."""
        self.last_trade += 1
        sale = LastSale(book.symbol, qty, price, self.last_trade, via)
        self.sales.append(sale)
        self.send(PUBLIC, sale)
        return self.last_trade

    def unhold(self, order: Order) -> int:
        held = self.held.pop(order, None)
        return held[1] if held else 0

    def on_tick(self, price: object) -> int:
        """Rule 1.1: a price in a series, in cents. One that is off tick is refused, never rounded."""
        amount = positive(price)
        tick = self.low_tick if amount < TICK_BREAK else self.high_tick
        if amount % tick:
            near = [tick_down(self.settings.ticks, amount), tick_up(self.settings.ticks, amount)]
            where = "under" if amount < TICK_BREAK else "from"
            raise Refusal(
                "off_tick",
                f"price {dollars(amount)} is off tick: {self.symbol} trades in {dollars(tick)} steps {where} "
                f"3.00 (try {' or '.join([dollars(each) for each in near if each])})",
                "1.1",
            )
        return amount

    def on_increment(self, price: object, book: Book) -> int:
        """Rule 1.1: an auction's or a package's price, in cents. Only a net price may be zero or less."""
        amount = cents(price) if book.legs else positive(price)
        if amount % self.increment:
            text = f"price {dollars(amount)} is off tick: it must be a multiple of {dollars(self.increment)}"
            raise Refusal("off_tick", text, "1.1")
        return amount

    def require_open(self, what: str) -> None:
        if not self.is_open:
            raise Refusal(
                "not_open", f"{self.symbol} is {self.phase}: {what} must wait for the opening", "13.1"
            )

    def refuse_if_closed(self) -> None:
        if self.phase == "closed":
            raise Refusal("closed", f"{self.symbol} is closed: wait for the next pre-open", "13.1")


def positive(price: object) -> int:
    amount = cents(price)
    if amount <= 0:
        raise Refusal("bad_price", f"price {dollars(amount)} must be above zero")
    return amount
