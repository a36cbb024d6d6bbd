"""The order book of one series or package.

Prices are held as *ranks*: a buy's rank is its price in cents, a sell's is minus that. So on either side
the higher rank is the better, two orders meet when their ranks sum to zero or more, and one code path serves
buys and sells.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from typing import TYPE_CHECKING, Final

from outcry.protocol.prices import dollars
from outcry.protocol.terms import Side

if TYPE_CHECKING:
    from outcry.engine.auctions.base import Auction
    from outcry.engine.clock import Timer
    from outcry.engine.orders import Order
    from outcry.engine.pit import Pit

MARKET: Final = 10**12  # a market order's rank: it meets any price
EMPTY: Final = -(10**15)  # the best rank of an empty side: it meets nothing, not even a market order


class Level:
    """All that rests at one price, oldest first, in a linked list so that a cancel scans nothing."""

    __slots__ = ("_agents", "customer_qty", "first", "last", "price", "qty", "rank")

    def __init__(self, rank: int, price: str | None) -> None:
        self.rank = rank
        self.price = price
        self.qty = 0
        self.customer_qty = 0
        self.first: Order | None = None
        self.last: Order | None = None
        self._agents: dict[str, int] | None = None  # counted from when a flash first asks

    def orders(self) -> list[Order]:
        orders = []
        order = self.first
        while order is not None:
            orders.append(order)
            order = order.behind
        return orders

    def agents(self) -> list[str]:
        """The members with an agency order here."""
        if self._agents is None:
            self._agents = {}
            for order in self.orders():
                _count_agent(self._agents, order, 1)
        return list(self._agents)

    def link(self, order: Order) -> None:
        if self._agents is not None:
            _count_agent(self._agents, order, 1)
        ahead = self.last
        behind = None
        while ahead is not None and ahead.priority > order.priority:  # only for size that regains its place
            behind = ahead
            ahead = ahead.ahead
        order.level = self
        order.ahead = ahead
        order.behind = behind
        if ahead is None:
            self.first = order
        else:
            ahead.behind = order
        if behind is None:
            self.last = order
        else:
            behind.ahead = order

    def unlink(self, order: Order) -> None:
        if self._agents is not None:
            _count_agent(self._agents, order, -1)
        ahead = order.ahead
        behind = order.behind
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead
        order.level = None
        order.ahead = None
        order.behind = None


def _count_agent(agents: dict[str, int], order: Order, change: int) -> None:
    if order.is_agency:
        member = order.member
        count = agents[member] = agents.get(member, 0) + change
        if count == 0:
            del agents[member]


class AwayQuote:
    """Our copy of one side of another exchange's quote."""

    __slots__ = ("priority", "qty", "rank", "session", "venue")

    def __init__(self, venue: str, rank: int, qty: int, priority: int, session: int) -> None:
        self.venue = venue
        self.rank = rank
        self.qty = qty
        self.priority = priority
        self.session = session


class Half:
    """The bids or the offers of a book, with the away quotes on that side."""

    __slots__ = (
        "away", "away_best", "away_price", "best", "book", "levels", "opposite", "quotes", "ranks", "side",
        "sign", "top",
    )  # fmt: skip

    def __init__(self, book: Book, sign: int) -> None:
        self.book = book
        self.sign = sign
        self.side: Side = "buy" if sign > 0 else "sell"
        self.opposite: Half = self
        self.levels: dict[int, Level] = {}
        self.ranks: list[int] = []  # ascending, so the best is the cheapest to add and remove
        self.top: Level | None = None
        self.best = EMPTY
        self.quotes: dict[str, Order] = {}
        self.away: dict[str, AwayQuote] = {}
        self.away_best = EMPTY
        self.away_price: str | None = None

    def price(self, rank: int) -> str | None:
        return dollars(rank * self.sign) if -MARKET < rank < MARKET else None

    def national(self) -> int:
        return max(self.best, self.away_best)

    def national_priced(self) -> int:
        """As `national`, but past any market orders that wait for an opening."""
        if self.best != MARKET:
            return self.national()
        return max(self.ranks[-2] if len(self.ranks) > 1 else EMPTY, self.away_best)

    def within(self, limit: int) -> list[Level]:
        """The levels that an opposite order of rank `limit` reaches, best first."""
        return [self.levels[rank] for rank in reversed(self.ranks[bisect_left(self.ranks, -limit) :])]

    def add(self, order: Order, qty: int) -> None:
        """Show `qty` more of an order, in the place that its priority gives it."""
        level = order.level
        if level is None:
            rank = order.rank
            level = self.levels.get(rank)
            if level is None:
                level = self.levels[rank] = Level(rank, self.price(rank))
                if rank > self.best:
                    self.ranks.append(rank)
                    self.best = rank
                    self.top = level
                else:
                    insort(self.ranks, rank)
            level.link(order)
        order.size += qty
        level.qty += qty
        if order.is_customer:
            level.customer_qty += qty
        self.book.touch()

    def reduce(self, order: Order, qty: int) -> None:
        """Take `qty` off an order's size, whether it rests here or waits in an auction."""
        order.size -= qty
        level = order.level
        if level is None:
            return
        level.qty -= qty
        if order.is_customer:
            level.customer_qty -= qty
        if order.size == 0:
            level.unlink(order)
            if level.first is None:
                self._drop(level.rank)
        self.book.touch()

    def _drop(self, rank: int) -> None:
        del self.levels[rank]
        ranks = self.ranks
        if rank != self.best:
            del ranks[bisect_left(ranks, rank)]
            return
        ranks.pop()
        self.best = ranks[-1] if ranks else EMPTY
        self.top = self.levels.get(self.best)

    def set_away(self, venue: str, quote: AwayQuote | None) -> None:
        if quote is None:
            self.away.pop(venue, None)
        else:
            self.away[venue] = quote
        best = EMPTY
        for each in self.away.values():
            if each.rank > best:
                best = each.rank
        if best != self.away_best:
            self.away_best = best
            self.away_price = self.price(best)
            self.book.touch()


class PackageLeg:
    """One leg of a package. `ratio` is negative if buying the package sells the leg."""

    __slots__ = ("book", "ratio")

    def __init__(self, book: Book, ratio: int) -> None:
        self.book = book
        self.ratio = ratio

    def half_for(self, package: Half) -> Half:
        """The side of this leg that makes up that side of the package."""
        return self.book.bids if self.ratio * package.sign > 0 else self.book.asks


class Book:
    __slots__ = ("asks", "auctions", "bids", "changed", "legs", "lock", "packages", "pit", "symbol")

    def __init__(self, pit: Pit, symbol: str, legs: tuple[PackageLeg, ...] = ()) -> None:
        self.pit = pit
        self.symbol = symbol
        self.legs = legs
        self.changed = False
        self.auctions: list[Auction] = []
        self.packages: list[Book] = []  # those with resting orders that use this series as a leg
        self.lock: Timer | None = None
        self.bids = Half(self, 1)
        self.asks = Half(self, -1)
        self.bids.opposite = self.asks
        self.asks.opposite = self.bids

    def half(self, side: Side) -> Half:
        return self.bids if side == "buy" else self.asks

    def series(self) -> list[str]:
        """A package's legs, or else the series itself."""
        return [leg.book.symbol for leg in self.legs] or [self.symbol]

    def is_locked(self) -> bool:
        return self.bids.best + self.asks.best >= 0

    def touch(self) -> None:
        """Note a change, for market data and for the packages that may now trade."""
        if not self.changed:
            self.changed = True
            self.pit.floor.changed.append(self)
        if self.packages:
            for package in self.packages:
                self.pit.floor.stirred[package] = None
