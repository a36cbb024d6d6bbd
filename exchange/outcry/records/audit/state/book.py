"""Orders, quotes and books, as the journal's events leave them.

A *rank* is a price in cents, negated for a seller. So a higher rank goes first on either side, and two
ranks on opposite sides can trade when their sum is zero or more.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Final, Literal, get_args

from sortedcontainers import SortedList

from outcry.protocol.errors import shown
from outcry.protocol.prices import dollars
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Origin, TimeInForce
from outcry.records.audit.findings import ImpossibleEvent

ANY_PRICE: Final = 10**15
NO_PRICE: Final = -(10**16)
next_place: Final = count(1).__next__

Kind = Literal["order", "quote", "response", "contra"]
Capacity = Literal["agency", "firm", "solicited", "other"]  # as section 6 tells orders apart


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
    waiting: int = 0  # for its stop
    filled: int = 0
    qty: int = 0  # as accepted
    order_id: int | None = None
    written_sign: int = 1  # a mirrored package rests opposite the side that its member wrote
    tif: TimeInForce = "day"
    solicited: bool = False
    improves: bool = False
    is_turner: bool = False
    has_rested: bool = False  # at its present price
    place: int = 0  # in its queue, where the lower is the older
    class_: str = ""  # of an order
    edge: int = ANY_PRICE  # the highest rank that the price band allows it
    arrived_at: int = 0  # when it took its price or last grew
    exposed_from: int = 0  # later than that by the time that it has spent away from the book
    changed_at: int = 0
    session: int = 0
    auction: int | None = None  # the running auction in which its working part waits
    lender: Interest | None = None  # whose size a response is
    came_on_arrival: bool = False  # a response that is part of a maker's order, lent before that could rest
    stop: int = NO_PRICE  # as a rank
    display: int = 0  # 0 if it shows all
    hidden: int = 0  # the part of `booked` that it does not show
    is_refilled: bool = False  # its place is that of a refill
    post_only: bool = False
    min_qty: int = 0
    sweep: bool = False
    was_auctioned: bool = False  # since it last arrived

    @property
    def leaves(self) -> int:
        return self.working + self.booked + self.held + self.routed + self.lent + self.printed + self.waiting

    @property
    def shown(self) -> int:
        return self.booked - self.hidden

    @property
    def away_limit(self) -> int:
        """Rules 1.6, 17.5 and 17.7: the best rank among the facing venues that it may not trade through."""
        quotes = {} if self.sweep else self.side.opposite.away
        return max([quote.rank for venue, quote in quotes.items() if venue != self.member], default=NO_PRICE)

    @property
    def is_limited(self) -> bool:
        return self.rank != ANY_PRICE

    @property
    def reach(self) -> int:
        return min(self.rank, self.edge)

    @property
    def is_customer(self) -> bool:
        """A contra side has no priority, whoever it is for."""
        return self.origin == "customer" and self.kind != "contra"

    @property
    def is_agency(self) -> bool:
        return self.origin in ("customer", "broker_dealer", "professional")

    @property
    def is_principal(self) -> bool:
        return self.solicited or self.origin == "firm"

    @property
    def capacities(self) -> tuple[Capacity, ...]:
        if self.solicited:
            return ("agency", "solicited") if self.is_agency else ("solicited",)
        return ("agency",) if self.is_agency else ("firm",) if self.origin == "firm" else ("other",)

    def make_young(self, now: int) -> None:
        self.arrived_at = self.exposed_from = self.changed_at = now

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
    hidden: int = 0  # these two are parts of the two above
    customer_hidden: int = 0
    # By member and capacity, in the order of booking. Quotes are not here.
    orders: dict[tuple[str, Capacity], dict[Interest, None]] = field(default_factory=dict)

    def has_orders_of(self, member: str) -> bool:
        return any((member, capacity) in self.orders for capacity in get_args(Capacity))

    def add(self, order: Interest) -> None:
        for capacity in order.capacities:
            self.orders.setdefault((order.member, capacity), {})[order] = None

    def remove(self, order: Interest) -> None:
        for capacity in order.capacities:
            own = self.orders[order.member, capacity]
            del own[order]
            if not own:
                del self.orders[order.member, capacity]


@dataclass(slots=True)
class AwayQuote:
    rank: int
    qty: int
    session: int


class BookSide:
    """One side of a series, stock or package. `legs` has a package's ratios, negative for what it sells."""

    __slots__ = (
        "__weakref__", "away", "best", "is_stock", "legs", "levels", "name", "opposite", "queue", "ranks",
        "sign",
    )  # fmt: skip
    opposite: BookSide

    def __init__(self, name: str, sign: int, legs: dict[str, int]) -> None:
        self.name = name
        self.sign = sign
        self.legs = legs
        self.levels: dict[int, Level] = {}
        self.ranks: SortedList[int] = SortedList()
        self.best = NO_PRICE
        self.away: dict[str, AwayQuote] = {}
        self.is_stock = is_stock(name)
        self.queue: SortedList[tuple[int, int]] | None = (
            SortedList() if self.is_stock else None
        )  # rank, place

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

    def shown_customers_at(self, rank: int) -> int:
        level = self.levels.get(rank)
        return level.customer_qty - level.customer_hidden if level is not None else 0

    def orders(self) -> Iterator[Interest]:
        for level in self.levels.values():
            yield from {order: None for own in level.orders.values() for order in own}

    def orders_of(self, member: str, capacity: Capacity, least: int) -> Iterator[dict[Interest, None]]:
        """The member's booked orders of rank `least` or more, a level at a time."""
        for rank in self.ranks.irange(minimum=least) if self.best >= least else ():
            if own := self.levels[rank].orders.get((member, capacity)):
                yield own

    def has_older_than(self, interest: Interest) -> bool:
        """Whether anything that shows at its price in a stock was there before it."""
        rank, queue = interest.rank, self.queue
        return queue is not None and any(queue.irange((rank, 0), (rank, interest.place - 1)))

    def set_booked(self, interest: Interest, qty: int, place: int = 0) -> None:
        """Make `qty` all that it has on the book. If that is more, it goes to `place`, or to the back.

        Rule 17.2: the hidden part takes the change, so long as any is shown.
        """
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
            if qty == 0:
                level.remove(interest)
            elif interest.booked == 0:
                level.add(interest)
        if change > 0:
            self._requeue(interest, place or next_place())
        elif qty == 0 and self.queue is not None:
            self.queue.discard((rank, interest.place))
        if interest.display:
            shown = interest.shown or (interest.display if change > 0 else 0)
            self._hide(interest, max(0, qty - shown))
        interest.booked = qty
        level.qty += change
        if level.qty == 0:
            del self.levels[rank]
            self.ranks.remove(rank)
            if rank == self.best:
                self.best = self.ranks[-1] if self.levels else NO_PRICE

    def fill(self, interest: Interest, qty: int) -> int:
        """Take it from the shown part first, and return how much of it was hidden."""
        hidden = max(0, qty - interest.shown)
        if not interest.display:
            self.set_booked(interest, interest.booked - qty)
            return hidden
        left_hidden = interest.hidden - hidden
        self.set_booked(interest, interest.booked - qty)
        if interest.booked:
            self._hide(interest, left_hidden)
        if self.queue is not None and interest.shown == 0:
            self.queue.discard((interest.rank, interest.place))
        return hidden

    def refill(self, order: Interest) -> None:
        booked = order.booked
        self.set_booked(order, 0)
        self.set_booked(order, booked)
        order.is_refilled, order.is_turner = True, False

    def _hide(self, order: Interest, qty: int) -> None:
        level, change = self.levels[order.rank], qty - order.hidden
        order.hidden = qty
        level.hidden += change
        if order.origin == "customer":
            level.customer_hidden += change

    def _requeue(self, interest: Interest, place: int) -> None:
        if self.queue is not None:
            self.queue.discard((interest.rank, interest.place))
            self.queue.add((interest.rank, place))
        interest.place, interest.is_refilled = place, False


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
