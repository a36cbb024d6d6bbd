"""An order, a side of a quote or a response, and what its owner is told about it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from outcry.engine.book import MARKET, Half, Level
from outcry.protocol import events as e
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Origin, Side, TimeInForce, Via

if TYPE_CHECKING:
    from outcry.engine.auctions.base import Auction
    from outcry.engine.seat import Seat


class Order:
    """Its open quantity, `leaves`, can be in several places at once.

    - `free`: being worked now; in a flash, the uncommitted part.
    - `size`: available to others, on the book or as a response.
    - `out`: routed away, or lent to a flash.
    - The rest is held at a desk, or printed in a flash.
    """

    __slots__ = (
        "ahead", "auction", "behind", "booth", "cancelling", "filled", "free", "half", "id", "is_customer",
        "is_turner", "leaves", "level", "order_id", "origin", "out", "price", "priority", "quoted", "rank",
        "seat", "session", "sign", "since", "size", "solicited", "tif",
    )  # fmt: skip

    def __init__(
        self, seat: Seat, id: str, half: Half, rank: int, qty: int, price: str | None, origin: Origin
    ) -> None:
        self.seat = seat
        self.id = id
        self.order_id = 0  # stays 0 for a quote
        self.half = half
        self.sign = half.sign  # as the member wrote it: a mirrored package rests on the other half
        self.rank = rank
        self.price = price  # None for a market order, even when a price band limits its rank
        self.origin: Origin = origin
        self.is_customer = origin == "customer"
        self.tif: TimeInForce = "day"
        self.solicited = False
        self.booth = False
        self.session = 0
        self.quoted = qty  # a quote's size as last sent, for rule 14.1
        self.filled = 0
        self.leaves = qty
        self.free = qty
        self.size = 0
        self.out = 0
        self.cancelling: str | None = None  # why to cancel what is `out`, if it comes back
        self.auction: Auction | None = None
        self.priority = 0
        self.since = 0  # rule 6: when it took its price or last grew
        self.is_turner = False
        self.level: Level | None = None
        self.ahead: Order | None = None
        self.behind: Order | None = None

    @property
    def is_quote(self) -> bool:
        return self.order_id == 0

    @property
    def is_agency(self) -> bool:
        return self.is_customer or self.origin == "broker_dealer"

    @property
    def is_principal(self) -> bool:
        """Firm or solicited: the orders that rule 6 keeps away from their member's agency orders."""
        return self.solicited or self.origin == "firm"

    @property
    def side(self) -> Side:
        return "buy" if self.sign > 0 else "sell"

    @property
    def member(self) -> str:
        return self.seat.member.id

    @property
    def limit(self) -> int:
        return MARKET if self.price is None else self.rank

    def net(self, rank: int) -> str:
        """A rank on this order's own half, as a price in the terms that its member wrote."""
        return dollars(rank * self.sign)

    def fill(
        self, qty: int, price: str, trade: int, via: Via, rule: str, auction: int | None = None,
        venue: str | None = None,
    ) -> None:  # fmt: skip
        """Report a fill in a series. The caller has taken the quantity from wherever it was."""
        seat, half = self.seat, self.half
        series = half.book.symbol
        self.count_filled(qty)
        seat.add_position(series, qty * half.sign)
        seat.tell(
            e.Fill(
                self.id, self.order_id or None, series, half.side, qty, price, self.filled, self.leaves,
                trade, via, rule, auction, venue,
            )
        )  # fmt: skip
        if self.order_id == 0:
            seat.monitor_fill(qty, self.quoted)

    def count_filled(self, qty: int) -> None:
        self.filled += qty
        self.leaves -= qty
        if self.leaves == 0:
            self.retire()

    def report_cancelled(
        self, qty: int, reason: str, rule: str | None = None, request_id: str | None = None
    ) -> None:
        """Report a cancel. The caller has taken the quantity from wherever it was."""
        self.leaves -= qty
        if self.order_id:
            self.seat.tell(e.Cancelled(self.id, self.order_id, qty, self.leaves, reason, rule, request_id))
        else:
            series, text = self.half.book.symbol, f"the quote was pulled: {reason.replace('_', ' ')}"
            self.seat.tell(e.QuoteAdjusted(self.id, series, self.side, 0, reason, text, None, rule))
        if self.leaves == 0:
            self.retire()

    def cancel_free(self, reason: str, rule: str | None = None) -> None:
        qty = self.free
        if qty:
            self.free = 0
            self.report_cancelled(qty, reason, rule)

    def withdraw(self, reason: str, rule: str | None = None, request_id: str | None = None) -> int:
        """Cancel all that can be cancelled now, and say how much. What is out follows if it comes back."""
        qty = self.free + self.size
        if qty < self.leaves:
            qty += self.seat.pit.unhold(self)
        self.free = 0
        if self.size:
            self.half.reduce(self, self.size)
        if self.out:
            self.cancelling = reason
        if qty:
            self.report_cancelled(qty, reason, rule, request_id)
        if self.auction is not None:
            self.auction.on_withdrawn(self)
        return qty

    def take_priority(self) -> None:
        """Go to the back of the queue."""
        self.priority = self.seat.floor.next_priority()
        self.is_turner = False

    def book_free(self, rule: str) -> None:
        """Rest what is free. Any part already booked joins it, and ranks from now (rule 5.4)."""
        half = self.half
        qty = self.free
        improves = self.rank > half.best
        if self.size:
            qty += self.size
            half.reduce(self, self.size)
        self.free = 0
        self.take_priority()
        self.is_turner = improves and self.seat.pit.is_open  # rule 2.5
        half.add(self, qty)
        self.seat.tell(e.Booked(self.id, self.order_id, qty, self.price, rule))

    def retire(self) -> None:
        if self.order_id:
            self.seat.forget(self)
        elif self.half.quotes.get(self.seat.member.id) is self:
            del self.half.quotes[self.seat.member.id]


def by_priority(order: Order) -> int:
    return order.priority


def best_first(order: Order) -> tuple[int, int]:
    return -order.rank, order.priority
