"""The rebuilt market: classes, members, and whatever is open in them. Nothing finished is kept."""

import datetime as dt
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple
from weakref import WeakValueDictionary

from outcry.journal.batch import Entry
from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.errors import shown
from outcry.protocol.mechanisms import MECHANISMS
from outcry.protocol.prices import cents
from outcry.protocol.revisions import CORRECTED, FIRST, SETTLING
from outcry.protocol.settings import ClassSettings, micros
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Leg, Mechanism, Phase, Side, Via
from outcry.records.audit.findings import ImpossibleEvent, Log
from outcry.records.audit.state.accounts import Account, size_of
from outcry.records.audit.state.book import NO_PRICE, BookSide, Interest, new_book, next_place, sign_of
from outcry.records.audit.state.stops import Stops


@dataclass(slots=True, eq=False)
class Auction:
    number: int
    mechanism: Mechanism
    order: Interest
    qty: int
    started: int
    deadline: int = 0
    has_printed: bool = False
    allocation_period: int = 0
    notified: frozenset[str] = frozenset()
    contras: list[Interest] = field(default_factory=list)
    responses: list[Interest] = field(default_factory=list)
    prints: dict[int, int] = field(default_factory=dict)  # unallocated: trade -> the responses' rank
    others_at: int = NO_PRICE  # the last rank at which a flash's allocation served a non-customer
    top_response: int = NO_PRICE  # the best that there has been, though it may be cancelled
    declined: int = NO_PRICE  # the best response when a SizeQuote was cancelled
    starting_rank: int = NO_PRICE  # of a COA, on its order's side
    place: int = field(default_factory=next_place)  # whatever was booked before it began has a lower one

    def best_response(self) -> int:
        facing = [each for each in self.responses if each.working and each.side is not self.order.side]
        return max([each.rank for each in facing], default=NO_PRICE)

    def __str__(self) -> str:
        return f"{MECHANISMS[self.mechanism].name} {self.number} in {self.order.side.name}"


class Route(NamedTuple):
    order: Interest
    venue: str
    rank: int  # of the venue's quote
    qty: int


@dataclass(slots=True)
class Conduct:
    """One member's day in one class, for the alerts."""

    orders: int = 0
    early_ends: int = 0
    last_early_end: tuple[int, int] = (0, 0)
    declined: dict[BookSide, int] = field(default_factory=dict)
    firm_fills: deque[e.Fill] = field(default_factory=deque)  # the latest, for its own account


@dataclass(slots=True)
class OptionClass:
    """One class."""

    settings: ClassSettings
    date: dt.date
    phase: Phase = "pre_open"
    opened_at: int = 0
    last_trade: int = 0
    books: dict[str, BookSide] = field(default_factory=dict)  # each series' bids, and the stock's
    packages: WeakValueDictionary[str, BookSide] = field(default_factory=WeakValueDictionary)
    quotes: dict[str, dict[BookSide, Interest]] = field(default_factory=dict)  # by market-maker
    held: dict[tuple[str, str], Interest] = field(default_factory=dict)  # by member and id
    auctions: dict[int, Auction] = field(default_factory=dict)
    flashes: dict[BookSide, dict[Auction, None]] = field(default_factory=dict)  # by the flashed order's side
    routes: dict[int, Route] = field(default_factory=dict)
    sales: dict[int, e.LastSale] = field(default_factory=dict)  # whose fills are still to come
    conduct: dict[str, Conduct] = field(default_factory=dict)
    accounts: dict[str, Account] = field(default_factory=dict)
    stock_sale: str | None = None  # the last price
    stops: Stops = field(default_factory=Stops)

    @property
    def is_open(self) -> bool:
        return self.phase == "open"

    def book_side(self, series: str | None, side: Side | None) -> BookSide:
        bids = self.books.get(series or "")
        if bids is None:
            raise ImpossibleEvent(f"series {shown(series)} is not listed in {self.settings.symbol}")
        return bids if side == "buy" else bids.opposite

    def package(self, legs: list[Leg], side: Side | None) -> BookSide:
        """Rule 10.1: the order of the legs makes no difference, and a mirror image is the other side."""
        ratios = sorted((leg.series.replace(" ", ""), leg.ratio * sign_of(leg.side)) for leg in legs)
        mirror = 1 if ratios[0][1] > 0 else -1
        bought = {series: ratio * mirror for series, ratio in ratios}
        name = " ".join(f"{ratio:+d} {series}" for series, ratio in bought.items())
        bids = self.packages.get(name) or self.packages.setdefault(name, new_book(name, bought))
        return bids if mirror == sign_of(side) else bids.opposite

    def legs(self, side: BookSide) -> list[tuple[BookSide, int]]:
        """The sides that a package joins in its legs' books, with its ratios. A series is its own leg."""
        legs = [(self.book_side(name, "buy" if n > 0 else "sell"), abs(n)) for name, n in side.legs.items()]
        return legs or [(side, 1)]

    def net(self, side: BookSide, best: Callable[[BookSide], int]) -> int:
        """Rule 10.2: the rank that the legs' `best` ranks add up to, if each has one."""
        ranks = [(best(leg), self.weight(side, leg.name, ratio)) for leg, ratio in self.legs(side)]
        if any(rank == NO_PRICE for rank, _ in ranks):
            return NO_PRICE
        return sum([rank * weight for rank, weight in ranks])

    def weight(self, package: BookSide, series: str, ratio: int) -> int:
        """Rule 20.2: how often a leg's price counts in the net. A stock's counts once for each lot."""
        if not is_stock(series):
            return ratio
        return ratio // max([size_of(self.settings, each) for each in package.legs], default=1)

    def best(self, side: BookSide) -> int:
        """Rule 10.4: for a package, the better of the complex book and the derived quote."""
        return max(side.best, self.net(side, lambda leg: leg.best))

    def next_increment(self, rank: int) -> int:
        step = cents(self.settings.auction_increment)
        return (rank // step + 1) * step

    def flashes_facing(self, order: Interest) -> Iterable[Auction]:
        """Oldest first."""
        return self.flashes.get(order.side.opposite, ())

    def auction(self, number: int | None) -> Auction:
        if number not in self.auctions:
            raise ImpossibleEvent(f"auction {number} is not running in {self.settings.symbol}")
        return self.auctions[number]

    def account(self, member: str) -> Account:
        return self.accounts.get(member) or self.accounts.setdefault(member, Account())

    def conduct_of(self, member: str) -> Conduct:
        return self.conduct.get(member) or self.conduct.setdefault(member, Conduct())


class Part(NamedTuple):
    """One party's share of a trade. A `taker` came to the others; one that `rested` was on the book."""

    interest: Interest
    fill: e.Fill
    is_taker: bool
    rested: bool = False
    is_arriving: bool = False  # its contracts were neither booked nor a response
    hidden: int = 0  # how many of them were hidden


class Trade(NamedTuple):
    """The fills of one trade number. It is judged once they have been taken off the books."""

    option_class: OptionClass
    bids: BookSide
    price: int
    qty: int
    via: Via
    auction: Auction | None
    parts: list[Part]

    def __str__(self) -> str:
        fill = self.parts[0].fill
        return f"trade {fill.trade} ({self.qty} {fill.series} at {fill.price})"


@dataclass(slots=True)
class Execution:
    """A package's trade, while its legs are being reported."""

    packages: int
    rested: bool
    prices: dict[str, int] = field(default_factory=dict)


@dataclass(slots=True)
class QuoteMessage:
    """How far the quote message in hand has got."""

    worked: list[int]  # the entries of the sides that still await their `Quoted`
    next_entry: int = 0
    arriving: Interest | None = None
    was_pulled: bool = False
    too_large: list[BookSide] | None = None  # of the entry that is being worked, for rule 14.6


class Market:
    entry: Entry  # the command in hand
    events: list[tuple[str, e.EngineEvent]]
    position: int  # of the event in hand

    def __init__(self, log: Log) -> None:
        self.log = log
        self.revision = FIRST  # of the rules in force
        self.revised_at = 0
        self.holidays: frozenset[dt.date] = frozenset()
        self.in_file: set[str] = set()  # the classes of the market file
        self.classes: dict[str, OptionClass] = {}
        self.members: dict[str, record.MemberStatus] = {}
        self.orders: dict[int, Interest] = {}
        self.flashes: dict[Auction, None] = {}  # those that are running, and not yet known to be late
        self.first_deadline = 0  # none of them is due before this
        self.crosses: dict[Auction, None] = {}  # AIMs and SAMs that are running, and not yet known to be late
        self.with_stops: dict[str, OptionClass] = {}
        self.coas: dict[Auction, None] = {}  # likewise

        # These last for one command.
        self.changed: list[Interest] = []
        self.arrived: Interest | None = None
        self.returned: Interest | None = None  # the last to have size back from a flash
        self.returning = 0  # how much of that size has not traded
        self.message: QuoteMessage | None = None
        self.notice: tuple[str, e.AuctionNotice] | None = (
            None  # a flash's or a COA's, until its order is known
        )
        self.sale: e.LastSale | None = None  # the latest, until its fills or its print
        self.turner: record.Share | None = None  # whom the latest allocation served as one, until its trade
        self.cross: list[Interest] = []  # the two sides of an immediate one
        self.ended: list[Auction] = []
        self.executions: dict[Interest, Execution] = {}
        self.at_limit: dict[tuple[str, str], None] = {}  # the makers and classes in which a quote reached it

    @property
    def is_corrected(self) -> bool:
        return self.revision >= CORRECTED

    @property
    def is_settling(self) -> bool:
        return self.revision >= SETTLING

    def is_maker(self, member: str, class_: str) -> bool:
        status = self.members.get(member)
        return status is not None and status.role == "market_maker" and class_ in status.appointments

    @property
    def actor(self) -> str:
        """The member whose order, or other command, is in hand. A stop's may follow anyone's command."""
        return self.entry.sender if self.arrived is None else self.arrived.member

    def is_venue(self, member: str) -> bool:
        return member in self.members and self.members[member].role == "away"

    def cancelled_by_command(self) -> set[int]:
        """The numbers of the orders that the command in hand has cancelled, or will."""
        return {each.order_id for _, each in self.events if type(each) is e.Cancelled}

    def best_response_allowed(self, cross: Auction) -> int:
        """Rule 7.2: the rank of a response at our bid, or just above it while a customer bids there."""
        own = cross.order.side
        if self.is_corrected and own.customers_at(own.best):
            return -self.classes[cross.order.class_].next_increment(own.best)
        return -own.best

    def discount_time_away(self, order: Interest) -> None:
        """Section 6: a young order gets no older while any of it is held, routed or lent."""
        if (order.held or order.routed or order.lent) and self.is_corrected and order.kind == "order":
            option_class, now = self.classes[order.class_], self.log.time
            start = max(order.exposed_from, option_class.opened_at)
            age = max(order.changed_at, self.revised_at, start) - start
            if age < micros(option_class.settings.crossing_exposure):
                order.exposed_from = now - age
            order.changed_at = now

    def touch(self, order: Interest) -> None:
        """An order is about to change. Its books are balanced once the command is done."""
        self.discount_time_away(order)
        order.changed_at = self.log.time
        self.changed.append(order)

    def class_of(self, event: e.EngineEvent) -> OptionClass:
        option_class = self.classes.get(event.class_)
        if option_class is None:
            raise ImpossibleEvent(f"there is no class {shown(event.class_)}")
        return option_class

    def order(self, member: str, order_id: int) -> Interest:
        """The open order that an event is about."""
        order = self.orders.get(order_id)
        if order is None or order.member != member:
            raise ImpossibleEvent(f"{member} has no open order numbered {order_id}")
        self.touch(order)
        return order
