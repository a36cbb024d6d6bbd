"""One option class: its settings, phase and books, and what its members and mechanisms have in it."""

from __future__ import annotations

import datetime as dt
from collections import deque
from collections.abc import Callable
from typing import Any, Final, NotRequired, TypedDict, TypeVar, cast

import msgspec
from sortedcontainers import SortedDict

from outcry.engine.book.allocation import Policy
from outcry.engine.book.book import Book, BookSide, PackageLeg
from outcry.engine.state.account import Account
from outcry.engine.state.auction_hooks import AuctionHooks
from outcry.engine.state.common_events import LAST_SALE
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.marks import Marks, SavedMark
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.order import Order
from outcry.engine.state.quote import Quote
from outcry.engine.state.shared import Shared
from outcry.engine.state.ticks import Ticks
from outcry.protocol.addresses import PUBLIC
from outcry.protocol.contracts import multiplier
from outcry.protocol.errors import Refusal
from outcry.protocol.events import Alert, ClassStatus, EngineEvent, LastSale
from outcry.protocol.fees import schedule
from outcry.protocol.limits import MAX_AUCTIONS_IN_SERIES
from outcry.protocol.prices import cents
from outcry.protocol.revisions import CORRECTED, SETTLING
from outcry.protocol.settings import ClassSettings
from outcry.protocol.terms import Phase, Side, Via

_SALES_KEPT: Final = 1000


class Part:
    """What one mechanism keeps for a class. It is defined beside that mechanism's rules."""

    def __init__(self, option_class: OptionClass) -> None:
        self.option_class = option_class

    def start_day(self) -> None:
        """A new trading day begins."""

    def on_opened(self) -> None:
        """Every series has been through an opening."""

    def abandon(self) -> None:
        """After a fault in the engine, give up whatever might raise it again."""

    def save(self, places: Places) -> object:
        raise NotImplementedError

    def load(self, saved: Any, places: Places) -> None:
        raise NotImplementedError


P = TypeVar("P", bound=Part)


class SavedNumbers(TypedDict):
    auction: int
    linkage: int
    trade: int


class Numbers:
    """The last of each that a class has used. They never restart, even if it is removed and added again."""

    def __init__(self) -> None:
        self.auction = 0
        self.linkage = 0
        self.trade = 0

    def save(self) -> SavedNumbers:
        return {"auction": self.auction, "linkage": self.linkage, "trade": self.trade}

    def load(self, saved: SavedNumbers) -> None:
        self.auction = saved["auction"]
        self.linkage = saved["linkage"]
        self.trade = saved["trade"]


class SavedStanding(TypedDict):
    phase: Phase
    has_begun: bool
    opened_at: int
    numbers: SavedNumbers
    sales: list[Any]
    stock_sales: NotRequired[list[Any]]
    marks: NotRequired[dict[str, SavedMark]]
    volumes: NotRequired[dict[str, int]]


class OptionClass:
    def __init__(
        self, shared: Shared, settings: ClassSettings, date: dt.date, parts: list[type[Part]]
    ) -> None:
        self.shared = shared
        self.symbol = settings.symbol
        self.date = date
        self.has_begun = True  # False while a new class waits, closed, for the market's hours to open it
        self.opened_at = 0
        self.numbers = Numbers()
        self.sales: deque[LastSale] = deque(maxlen=_SALES_KEPT)
        self.stock_sales: deque[LastSale] = deque(maxlen=_SALES_KEPT)
        self.volumes: dict[str, int] = {}  # what each book has traded today
        self.books: SortedDict[str, Book[Interest]] = SortedDict()
        self.stock: Book[Interest] | None = None  # apart from `books`, so that only those who name it meet it
        self.auctions: dict[Book[Interest], list[AuctionHooks]] = {}  # those that run, oldest first
        self.members: dict[str, MemberState] = {}
        self._latest: MemberState | None = None  # commands come in runs from one member
        self._latest_part: Part | None = None
        self.marks = Marks(self.symbol, shared.members, self.members)
        self.settings = settings
        self.enter(settings.start)
        self.configure(settings)
        self.parts: dict[type[Part], Part] = {kind: kind(self) for kind in parts}

    def configure(self, settings: ClassSettings) -> None:
        """`settings.series` only says how the class is listed: None by rule, else empty."""
        old, self.settings = self.settings, settings
        if settings.multipliers != old.multipliers:
            for book in self.books.values():
                book.multiplier = multiplier(settings, book.symbol)
        self.stock = (self.stock or self.new_book(self.symbol)) if settings.stock else None
        self.ticks = Ticks(settings)
        self.fee_rates = schedule(settings.fees, settings.ticks)
        for each in self.members.values():
            each.account.fee_rates = self.fee_rates
        self.max_quote_width = cents(settings.max_quote_width or 0) * settings.width_relief
        limits = (
            settings.max_order_qty,
            settings.max_order_value,
            settings.price_band,
            settings.price_band_percent,
        )
        self.limits_orders = any(limit is not None for limit in limits)
        self.book_policy = Policy(settings, settings.overlays)
        # Rule 2.7: only a series' own book has an entitlement or a turner.
        self.plain_policy = Policy(settings, ("customer",) if "customer" in settings.overlays else ())
        self.customers_first = Policy(settings, ("customer",))
        self.stock_policy = Policy(settings, (), "price_time")  # rule 15.2

    @property
    def is_corrected(self) -> bool:
        """False only while a journal from before revision 2 of the rules is replayed."""
        return self.shared.revision >= CORRECTED

    @property
    def is_settling(self) -> bool:
        """Likewise for revision 3."""
        return self.shared.revision >= SETTLING

    def part(self, kind: type[P]) -> P:
        part = self._latest_part
        if type(part) is not kind:
            part = self._latest_part = self.parts.get(kind)
        assert part is not None, "add it to PARTS in registry.py, or snapshots would lose it"
        return cast(P, part)

    def new_book(self, symbol: str, legs: tuple[PackageLeg[Interest], ...] = ()) -> Book[Interest]:
        book = Book(symbol, self.symbol, self.shared.changes, legs)
        if not legs:
            book.multiplier = multiplier(self.settings, symbol)
        return book

    def books_and_stock(self) -> list[Book[Interest]]:
        return [*([] if self.stock is None else [self.stock]), *self.books.values()]

    def book_of(self, symbol: str) -> Book[Interest] | None:
        """A listed series, or the stock."""
        return self.stock if symbol == self.symbol else self.books.get(symbol)

    # The phase

    def enter(self, phase: Phase) -> None:
        self.phase: Phase = phase
        self.is_open = phase == "open"

    def require_open(self, what: str) -> None:
        if not self.is_open:
            text = f"{self.symbol} is {self.phase}: {what} must wait for the opening"
            raise Refusal("not_open", text, "13.1")

    def status(self) -> ClassStatus:
        settings = msgspec.json.decode(msgspec.json.encode(self.settings))
        del settings["pinned"]
        return ClassStatus(self.phase, self.date, settings, class_=self.symbol, time=self.shared.clock.now)

    # Members

    def state_of(self, member: Member) -> MemberState:
        state = self._latest
        if state is not None and state.member is member:
            return state
        state = self.members.get(member.id)
        if state is None:
            account = Account(member, self.symbol, self.shared, self.fee_rates)
            state = self.members[member.id] = MemberState(account, self.marks.fix)
        self._latest = state
        return state

    def member_states(self) -> list[MemberState]:
        """In the order in which the members joined the exchange."""
        return [self.members[id] for id in self.shared.members.by_id if id in self.members]

    def worths(self, states: list[MemberState]) -> list[int]:
        """Each one's cash, and its positions at their marks."""
        values: dict[str, int] = {}
        for series in {series for each in states for series in each.account.positions}:
            book = self.book_of(series)
            assert book is not None
            values[series] = self.marks.value(book) * book.multiplier
        return [
            each.account.balance.cash
            + sum([qty * values[series] for series, qty in each.account.positions.items()])
            for each in states
        ]

    def restart_losses(self, states: list[MemberState]) -> None:
        """Rule 14.7: count their losses from here."""
        for each, worth in zip(states, self.worths(states), strict=True):
            each.account.worth_at_start = worth

    def makers(self) -> list[str]:
        return self.shared.members.makers(self.symbol)

    def is_maker(self, member: Member) -> bool:
        return self.symbol in member.settings.appointments

    def quotes_on(self, side: BookSide[Interest]) -> list[Quote]:
        quoters = self.shared.members.quoters(self.symbol) if side.book.is_stock else self.makers()
        quotes = [self.members[id].quotes.by_side.get(side) for id in quoters if id in self.members]
        return [quote for quote in quotes if quote is not None]

    # Auctions

    def has_auction_in(self, book: Book[Interest]) -> bool:
        return len(self.auctions) > 0 and book in self.auctions

    def auctions_in(self, book: Book[Interest]) -> list[AuctionHooks]:
        running = self.auctions.get(book)
        return [] if running is None else running.copy()

    def has_room_for_auction(self, order: Order) -> bool:
        """Every order in a series is shown to all its auctions, so one member may start only so many."""
        running = self.auctions.get(order.book)
        if running is None or len(running) < MAX_AUCTIONS_IN_SERIES or not self.is_corrected:
            return True
        return len([each for each in running if each.sender == order.member]) < MAX_AUCTIONS_IN_SERIES

    def tell_auctions(self, book: Book[Interest], hook: Callable[[AuctionHooks], None]) -> None:
        """Give the book's auctions news that may end them. Their orders then finish before the caller's."""
        for auction in self.auctions_in(book):
            if auction.is_running:
                hook(auction)
        self.shared.follow_ups.between_orders()

    # Events

    def send(self, address: str, event: EngineEvent) -> None:
        event.class_ = self.symbol
        self.shared.outbox.send(address, event)

    def alert(self, alert: Alert) -> None:
        alert.class_ = self.symbol
        self.shared.members.alert_operators(alert)

    def report_sale(
        self, book: Book[Interest], qty: int, price: str, via: Via, side: Side | None = None
    ) -> int:
        """Every trade here passes this way. Publish its last sale, and return its number."""
        self.numbers.trade += 1
        sale = LAST_SALE(book.symbol, qty, price, self.numbers.trade, via, side)
        (self.stock_sales if book.is_stock else self.sales).append(sale)
        self.volumes[book.symbol] = self.volumes.get(book.symbol, 0) + qty
        amount = cents(price)
        self.marks.note_sale(book, amount)
        if book.watchers:
            for watcher in book.watchers:
                watcher.note_sale(book, amount)
        self.send(PUBLIC, sale)
        return self.numbers.trade

    def save(self) -> SavedStanding:
        return {
            "phase": self.phase,
            "has_begun": self.has_begun,
            "opened_at": self.opened_at,
            "numbers": self.numbers.save(),
            "sales": msgspec.to_builtins(list(self.sales)),
            "stock_sales": msgspec.to_builtins(list(self.stock_sales)),
            "marks": self.marks.save(self.books_and_stock()),
            "volumes": self.volumes,
        }

    def load(self, saved: SavedStanding) -> None:
        self.enter(saved["phase"])
        self.has_begun = saved["has_begun"]
        self.opened_at = saved["opened_at"]
        self.numbers.load(saved["numbers"])
        self.sales.extend([msgspec.convert(each, LastSale) for each in saved["sales"]])
        self.stock_sales.extend([msgspec.convert(each, LastSale) for each in saved.get("stock_sales", [])])
        self.marks.load(saved.get("marks", {}), self.books_and_stock())
        self.volumes.update(saved.get("volumes", {}))
