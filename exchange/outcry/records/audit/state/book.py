"""Orders, quotes and books, as the journal's events leave them.

A *rank* is a price in cents, negated for a seller. So a higher rank goes first on either side, and two
ranks on opposite sides can trade when their sum is zero or more.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Final, Literal

from sortedcontainers import SortedList

from outcry.protocol.errors import shown
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Origin, TimeInForce
from outcry.records.audit.findings import ImpossibleEvent

ANY_PRICE: Final = 10**15
NO_PRICE: Final = -(10**16)

Kind = Literal["order", "quote", "response", "contra"]


@dataclass(slots=True, eq=False)
class Interest:
    """Anything that can trade. Each of its open contracts is in exactly one place."""

    kind: Kind
    member: str
    id: str
    side: BookSide
    rank: int
    origin: Origin
    working: int = 0  # in the exchange's hands: arriving, or waiting in an auction
    booked: int = 0
    held: int = 0
    routed: int = 0
    lent: int = 0
    printed: int = 0
    filled: int = 0
    qty: int = 0  # as accepted
    order_id: int | None = None
    written_sign: int = 1  # a mirrored package rests opposite the side that its member wrote
    tif: TimeInForce = "day"
    solicited: bool = False
    improves: bool = False
    is_turner: bool = False
    since: int = 0  # when it took its price or last grew
    session: int = 0
    auction: int | None = None  # the running auction in which its working part waits
    lender: Interest | None = None  # whose size a response is

    @property
    def leaves(self) -> int:
        return self.working + self.booked + self.held + self.routed + self.lent + self.printed

    @property
    def is_customer(self) -> bool:
        """A contra side has no priority, whoever it is for."""
        return self.origin == "customer" and self.kind != "contra"

    @property
    def is_agency(self) -> bool:
        return self.origin == "customer" or self.origin == "broker_dealer"

    @property
    def is_principal(self) -> bool:
        return self.solicited or self.origin == "firm"

    def take_working(self, qty: int, doing: str) -> None:
        if not 0 < qty <= self.working:
            raise ImpossibleEvent(f"{qty} of {self} were {doing}, but it had {self.working} to work")
        self.working -= qty

    def __str__(self) -> str:
        return f"{self.member}'s {self.kind} {shown(self.id)}"


@dataclass(slots=True)
class Level:
    qty: int = 0
    customer_qty: int = 0
    orders: dict[str, dict[Interest, None]] = field(default_factory=dict)  # by member; quotes are not here


@dataclass(slots=True)
class AwayQuote:
    rank: int
    qty: int
    session: int


class BookSide:
    """One side of a series or package. `legs` gives a package's ratios, negative for what this side sells."""

    __slots__ = ("__weakref__", "away", "best", "legs", "levels", "name", "opposite", "ranks", "sign")
    opposite: BookSide

    def __init__(self, name: str, sign: int, legs: dict[str, int]) -> None:
        self.name = name
        self.sign = sign
        self.legs = legs
        self.levels: dict[int, Level] = {}
        self.ranks: SortedList[int] = SortedList()
        self.best = NO_PRICE
        self.away: dict[str, AwayQuote] = {}

    @property
    def away_best(self) -> int:
        return max([quote.rank for quote in self.away.values()]) if self.away else NO_PRICE

    @property
    def national(self) -> int:
        return max(self.best, self.away_best)

    @property
    def noun(self) -> str:
        return "bid" if self.sign > 0 else "offer"

    def price(self, rank: int) -> str:
        return "none" if rank == NO_PRICE else "market" if rank == ANY_PRICE else dollars(rank * self.sign)

    def customers_at(self, rank: int) -> int:
        level = self.levels.get(rank)
        return level.customer_qty if level is not None else 0

    def orders_of(self, member: str, least: int) -> list[Interest]:
        """The member's booked orders of rank `least` or more."""
        ranks = self.ranks.irange(minimum=least)
        return [order for rank in ranks for order in self.levels[rank].orders.get(member, ())]

    def set_booked(self, interest: Interest, qty: int) -> None:
        """Make `qty` all that the interest has on the book."""
        change, rank = qty - interest.booked, interest.rank
        if change == 0:
            return
        level = self.levels.get(rank)
        if level is None:
            level = self.levels[rank] = Level()
            self.ranks.add(rank)
            self.best = max(self.best, rank)
        if interest.kind == "order":
            if interest.origin == "customer":
                level.customer_qty += change
            own = level.orders.setdefault(interest.member, {})
            if qty:
                own[interest] = None
            else:
                del own[interest]
        interest.booked = qty
        level.qty += change
        if level.qty == 0:
            del self.levels[rank]
            self.ranks.remove(rank)
            if rank == self.best:
                self.best = self.ranks[-1] if self.levels else NO_PRICE


def new_book(name: str, legs: dict[str, int]) -> BookSide:
    """The buying side of an empty book."""
    bids, offers = (
        BookSide(name, 1, legs),
        BookSide(name, -1, {series: -ratio for series, ratio in legs.items()}),
    )
    bids.opposite, offers.opposite = offers, bids
    return bids


def sign_of(side: str | None) -> int:
    return 1 if side == "buy" else -1
