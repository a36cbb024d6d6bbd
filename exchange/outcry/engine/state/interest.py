"""What orders and quotes have in common: size that is open until it fills or is cancelled."""

from __future__ import annotations

from typing import NotRequired, TypedDict, TypeVar

from outcry.engine.book.book import Book, BookSide
from outcry.engine.book.level import BookEntry
from outcry.engine.book.ranks import signed
from outcry.engine.state.account import Account
from outcry.engine.state.common_events import FILL
from outcry.protocol.fees import fee
from outcry.protocol.prices import cents, dollars
from outcry.protocol.terms import Liquidity, Origin, Side, Via


class SavedInterest(TypedDict):
    member: str
    id: str
    origin: Origin
    book: str
    book_side: Side
    rank: int
    sign: int
    session: int
    priority: int
    is_turner: bool
    is_booked: bool
    filled: int
    leaves: int
    working: int
    resting: int
    hidden: NotRequired[int]
    lent: int
    cancelling: str | None


class Interest(BookEntry):
    """Its open quantity, `leaves`, can be in several places at once.

    - `working`: being worked now; in a flash, the uncommitted part.
    - `resting`: on the book, or standing in an auction.
    - `lent`: off the book, as a response to a flash.
    - An order's can also be routed, held at a desk, or printed in its flash.
    """

    __slots__ = (
        "account", "book_side", "cancelling", "filled", "leaves", "lent", "session", "sign", "working",
    )  # fmt: skip

    def __init__(
        self, account: Account, id: str, origin: Origin, book_side: BookSide[Interest], rank: int, qty: int
    ) -> None:
        super().__init__(account.member.id, id, origin, rank)
        self.account = account
        self.book_side = book_side
        self.sign = book_side.sign  # as the member wrote it: a mirrored package rests on the other side
        self.session = account.shared.session
        self.filled = 0
        self.leaves = qty
        self.working = qty
        self.lent = 0
        self.cancelling: str | None = None  # why to cancel what is lent or routed, if it comes back

    @property
    def book(self) -> Book[Interest]:
        return self.book_side.book

    @property
    def side(self) -> Side:
        return "buy" if self.sign > 0 else "sell"

    def price_at(self, rank: int) -> str:
        """A rank on its own side of the book, as a price in the terms that its member wrote."""
        return dollars(signed(rank, self.sign))

    def take_priority(self) -> None:
        """Go to the back of the queue."""
        self.priority = self.account.shared.next_priority()
        self.is_turner = False

    def rest(self) -> None:
        """Put what is being worked on the book, in the place that its priority gives it."""
        self.book_side.add(self, self.working)
        self.working = 0

    # Fills and cancels. Where a quantity is given, the caller has taken it from wherever it was.

    def fill(
        self, qty: int, price: str, trade: int, via: Via, rule: str, liquidity: Liquidity,
        auction: int | None = None, venue: str | None = None,
    ) -> None:  # fmt: skip
        self.count_filled(qty)
        self.report_fill(self.book_side, qty, price, trade, via, rule, liquidity, auction, venue, None)

    def count_filled(self, qty: int) -> None:
        self.filled += qty
        self.leaves -= qty
        if self.leaves == 0:
            self.retire()

    def report_fill(
        self, side: BookSide[Interest], qty: int, price: str, trade: int, via: Via, rule: str,
        liquidity: Liquidity, auction: int | None, venue: str | None, net: str | None,
    ) -> None:  # fmt: skip
        """Every fill passes here, a package's once for each leg."""
        account, book, charged = self.account, side.book, "0.00"
        account.buy(book.symbol, signed(qty, side.sign), cents(price) * book.multiplier)
        if account.fee_rates:
            amount = fee(account.fee_rates, self.origin, liquidity, qty, book.is_stock)
            account.charge(amount)
            charged = dollars(amount)
        account.tell(
            FILL(
                self.id, self.order_id_in_events(), book.symbol, side.side, qty, price, self.filled,
                self.leaves, trade, via, rule, auction, venue, net, liquidity, charged,
            )
        )  # fmt: skip

    def cancel(self, qty: int, reason: str, rule: str | None = None, request_id: str | None = None) -> None:
        if qty:
            self.leaves -= qty
            self.report_cancel(qty, reason, rule, request_id)
            if self.leaves == 0:
                self.retire()

    def cancel_working(self, reason: str, rule: str | None = None) -> None:
        qty = self.working
        self.working = 0
        self.cancel(qty, reason, rule)

    # What an order and a quote each do in their own way

    def withdraw(self, reason: str, rule: str | None = None, request_id: str | None = None) -> int:
        """Cancel all that can be cancelled now, and say how much. The rest follows if it comes back."""
        raise NotImplementedError

    def report_cancel(self, qty: int, reason: str, rule: str | None, request_id: str | None) -> None:
        raise NotImplementedError

    def refill(self) -> None:
        """Show more of what is hidden, if all that was shown has traded."""

    def retire(self) -> None:
        """Leave the member's open orders or standing quotes."""
        raise NotImplementedError

    def order_id_in_events(self) -> int | None:
        raise NotImplementedError

    def save(self) -> SavedInterest:
        return {
            "member": self.member,
            "id": self.id,
            "origin": self.origin,
            "book": self.book.symbol,
            "book_side": self.book_side.side,
            "rank": self.rank,
            "sign": self.sign,
            "session": self.session,
            "priority": self.priority,
            "is_turner": self.is_turner,
            "is_booked": self.level is not None,
            "filled": self.filled,
            "leaves": self.leaves,
            "working": self.working,
            "resting": self.resting,
            "hidden": self.hidden,
            "lent": self.lent,
            "cancelling": self.cancelling,
        }

    def book_again(self, saved: SavedInterest) -> None:
        """Go back on the book, once `load` has been called."""
        self.resting = 0
        self.book_side.add(self, saved["resting"])
        if self.level is not None:
            self.level.hide(self, saved.get("hidden", 0))

    def load(self, saved: SavedInterest) -> None:
        """Take up what the constructor was not given. It is not yet back on the book."""
        self.sign = saved["sign"]
        self.session = saved["session"]
        self.priority = saved["priority"]
        self.is_turner = saved["is_turner"]
        self.filled = saved["filled"]
        self.working = saved["working"]
        self.resting = saved["resting"]
        self.lent = saved["lent"]
        self.cancelling = saved["cancelling"]


T = TypeVar("T", bound=Interest)


class Places:
    """A class's orders and quotes are saved once each, in a list. All else names them by their places."""

    def __init__(self, interests: list[Interest]) -> None:
        self.interests = interests
        self._places: dict[Interest, int] = {}

    def of(self, interest: Interest) -> int:
        if interest not in self._places:
            self._places[interest] = len(self.interests)
            self.interests.append(interest)
        return self._places[interest]

    def at(self, place: int, kind: type[T]) -> T:
        interest = self.interests[place]
        assert isinstance(interest, kind)
        return interest
