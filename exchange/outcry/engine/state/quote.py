"""One side of a market-maker's quote, and the quotes that a maker or a venue has standing in a class."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TypedDict

from outcry.engine.book.book import AwayQuote, Book, BookSide
from outcry.engine.state.account import Account
from outcry.engine.state.interest import Interest, Places, SavedInterest
from outcry.engine.state.risk import RiskMonitor, SavedRisk
from outcry.protocol.events import Alert, QuoteAdjusted, QuotesPulled
from outcry.protocol.marks import BidAsk
from outcry.protocol.terms import Liquidity, Side, Via


class SavedQuote(SavedInterest):
    quoted: int


class Quote(Interest):
    __slots__ = ("quoted", "quotes")

    def __init__(
        self, quotes: StandingQuotes, id: str, book_side: BookSide[Interest], rank: int, qty: int
    ) -> None:
        super().__init__(quotes.account, id, "market_maker", book_side, rank, qty)
        self.quotes = quotes
        self.quoted = qty  # its size as last sent, for rule 14.1

    @property
    def is_quote(self) -> bool:
        return True

    def fill(
        self, qty: int, price: str, trade: int, via: Via, rule: str, liquidity: Liquidity,
        auction: int | None = None, venue: str | None = None,
    ) -> None:  # fmt: skip
        super().fill(qty, price, trade, via, rule, liquidity, auction, venue)
        if not self.book_side.book.is_stock:  # rule 15.4
            self.quotes.monitor_fill(qty, self.quoted)
            if self.account.member.max_position:
                self.quotes.watch_position(self.book_side)

    def drop(self) -> None:
        """Take it down in silence. Rule 4.6: size lent to a flash stays firm, but will not come back."""
        self.leaves = self.lent
        self.cancelling = "replaced"
        self.book_side.remove(self)
        self.retire()

    def withdraw(self, reason: str, rule: str | None = None, request_id: str | None = None) -> int:
        qty = self.book_side.remove(self)
        if self.lent:
            self.cancelling = reason
        self.cancel(qty, reason, rule)
        return qty

    def report_cancel(self, qty: int, reason: str, rule: str | None, request_id: str | None) -> None:
        text = f"the quote was pulled: {reason.replace('_', ' ')}"
        self.account.tell(QuoteAdjusted(self.id, self.book.symbol, self.side, 0, reason, text, None, rule))

    def retire(self) -> None:
        side, standing = self.book_side, self.quotes.by_side
        if standing.get(side) is self:
            if self.cancelling is None and self._holds_mark():  # `drop` leaves the mark to its caller
                self.quotes.fix_mark(side.book)
            del standing[side]

    def _holds_mark(self) -> bool:
        """Rule 16.4: whether it is half of a quote that the previous mark lies outside."""
        side = self.book_side
        other, mark = self.quotes.by_side.get(side.opposite), side.book.mark
        return (
            other is not None and mark is not None and not self.rank <= mark.price * side.sign <= -other.rank
        )

    def order_id_in_events(self) -> int | None:
        return None

    def save(self) -> SavedQuote:
        return {**super().save(), "quoted": self.quoted}


class SavedAway(TypedDict):
    series: str
    side: Side
    rank: int
    qty: int
    priority: int
    session: int


class SavedQuotes(TypedDict):
    standing: list[int]
    away: list[SavedAway]
    risk: SavedRisk


class StandingQuotes:
    def __init__(self, account: Account, fix_mark: Callable[[Book[Interest]], None]) -> None:
        self.account = account
        self.fix_mark = fix_mark  # rule 16.4: to be called before a quote loses a side
        self.by_side: dict[BookSide[Interest], Quote] = {}
        self.risk = RiskMonitor()
        self._away_sides: set[BookSide[Interest]] = set()  # where a venue may have a quote

    def set_away(self, side: BookSide[Interest], rank: int, qty: int) -> None:
        """A venue's quote. Like any other, it keeps its age while its price stays and it does not grow."""
        venue, shared = self.account.member.id, self.account.shared
        if qty == 0:
            if venue in side.away:
                self.fix_mark(side.book)
            side.set_away(venue, None)
            return
        old = side.away.get(venue)
        if old is not None and old.rank == rank and qty <= old.qty:
            priority = old.priority
        else:
            priority = shared.next_priority()
            self._away_sides.add(side)
        side.set_away(venue, AwayQuote(venue, rank, qty, priority, shared.session))

    def prices_in(self, book: Book[Interest]) -> BidAsk:
        """0 for a side that it does not quote."""
        bid: Quote | AwayQuote | None
        ask: Quote | AwayQuote | None
        member = self.account.member
        if member.is_maker or book.is_stock:
            bid, ask = self.by_side.get(book.bids), self.by_side.get(book.asks)
        else:
            bid, ask = book.bids.away.get(member.id), book.asks.away.get(member.id)
        return 0 if bid is None else bid.rank, 0 if ask is None else -ask.rank

    def sides(self, session: int | None, only: Book[Interest] | None) -> list[BookSide[Interest]]:
        """Where it has a quote: anywhere, from one session, or in one series. By series, the bid first."""
        sides = self._away_sides.union(self.by_side) if only is None else {only.bids, only.asks}
        return sorted([side for side in sides if self._has_quote(side, session)], key=_by_series)

    def _has_quote(self, side: BookSide[Interest], session: int | None) -> bool:
        quote, away = self.by_side.get(side), side.away.get(self.account.member.id)
        if quote is not None:
            return session in (None, quote.session)
        return away is not None and session in (None, away.session)

    def pull(self, reason: str, session: int | None = None, only: Book[Interest] | None = None) -> None:
        """Take down all of them, one session's, or one series'."""
        sides = self.sides(session, only)
        for book in dict.fromkeys([side.book for side in sides]):
            self.fix_mark(book)
        for side in sides:
            if side in self.by_side:
                self.by_side[side].drop()
            else:
                side.set_away(self.account.member.id, None)
        if session is None and only is None:
            self._away_sides.clear()
        if sides or reason == "risk":
            self.account.tell(QuotesPulled(reason, len(sides), None if only is None else only.symbol))

    def monitor_fill(self, qty: int, quoted: int) -> None:
        """Rule 14.1: when the monitor trips, the order in hand finishes, and then the quotes are pulled."""
        member, shared = self.account.member, self.account.shared
        if member.is_monitored and not self.risk.is_tripped:
            self.risk.count(shared.clock.now, qty, quoted, member.settings)
            if self.risk.is_tripped:
                shared.follow_ups.after_this_order(self._pull_for_risk)

    def watch_position(self, side: BookSide[Interest]) -> None:
        """Rule 14.6: quotes are judged one by one, so they are all pulled when one fills up to the limit."""
        account = self.account
        has_grown = account.positions.get(side.book.symbol, 0) * side.sign > 0
        if has_grown and account.contracts >= account.member.max_position:
            account.shared.follow_ups.after_this_order(self._pull_for_position)

    def _pull_for_position(self) -> None:
        self.pull("position_limit")

    def _pull_for_risk(self) -> None:
        member, class_ = self.account.member.id, self.account.class_
        self.pull("risk")
        text = f"{member}'s risk monitor tripped in {class_}"
        self.account.shared.members.alert_operators(Alert("risk", text, member, "14.1", class_=class_))

    def save(self, places: Places) -> SavedQuotes:
        venue = self.account.member.id
        return {
            "standing": [places.of(quote) for quote in self.by_side.values()],
            "away": [
                _save_away(side, side.away[venue]) for side in self.sides(None, None) if venue in side.away
            ],
            "risk": self.risk.save(),
        }

    def load_quote(self, saved: SavedQuote, book_side: BookSide[Interest]) -> Quote:
        quote = Quote(self, saved["id"], book_side, saved["rank"], saved["leaves"])
        quote.load(saved)
        quote.quoted = saved["quoted"]
        return quote

    def load(self, saved: SavedQuotes, places: Places, books: Mapping[str, Book[Interest]]) -> None:
        for place in saved["standing"]:
            quote = places.at(place, Quote)
            self.by_side[quote.book_side] = quote
        venue = self.account.member.id
        for each in saved["away"]:
            side = books[each["series"]].side(each["side"])
            side.set_away(
                venue, AwayQuote(venue, each["rank"], each["qty"], each["priority"], each["session"])
            )
            self._away_sides.add(side)
        self.risk.load(saved["risk"])


def _by_series(side: BookSide[Interest]) -> tuple[str, str]:
    return side.book.symbol, side.side


def _save_away(side: BookSide[Interest], quote: AwayQuote) -> SavedAway:
    return {
        "series": side.book.symbol,
        "side": side.side,
        "rank": quote.rank,
        "qty": quote.qty,
        "priority": quote.priority,
        "session": quote.session,
    }
