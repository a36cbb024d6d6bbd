"""Section 7: what AIM and SAM share. An agency order comes with its contra side, and others may better it."""

from typing import ClassVar

from outcry.engine.auctions.base import Auction
from outcry.engine.auctions.instruments import Tier, instrument_of
from outcry.engine.book.allocation import Share
from outcry.engine.book.book import Book, BookSide, Watcher
from outcry.engine.book.crowd import Crowd
from outcry.engine.book.ranks import EMPTY
from outcry.engine.packages.matching import trade_legs
from outcry.engine.state.interest import Interest
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.quote import StandingQuotes
from outcry.engine.trading.self_trade import cancel_own, own_among
from outcry.engine.trading.trades import Shares, allocate
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.prices import dollars


class CrossAuction(Auction):
    outcome_rule: ClassVar[str]  # the rule that cancels whatever the allocation leaves

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(option_class, order, contras)
        self.contra = contras[0]
        self.instrument = instrument_of(option_class, order)
        self._watcher = _MarketWatcher(self)

    # What each mechanism must say, besides `entitled`

    def check_entry(self, command: c.Cross) -> None:
        """Take the mechanism's own terms from the command, and raise if its conditions are not met.

        Nothing else checks the cross's price against the market.
        """
        raise NotImplementedError

    def period(self) -> float:
        raise NotImplementedError

    def allocate(self, ender: Order | None) -> str | None:
        """Trade what the mechanism's rules give. If they forbid the trade, return the reason."""
        raise NotImplementedError

    def on_accepted(self) -> None:
        """The cross is in, and its notice is about to go out."""

    # Its life

    def enlist(self, number: int) -> None:
        super().enlist(number)
        if self.option_class.is_corrected:
            for book in self.book.with_legs():
                book.watchers[self._watcher] = None

    def stop(self) -> None:
        for book in self.book.with_legs():
            book.watchers.pop(self._watcher, None)
        super().stop()

    # Rule 7.1: the cross is firm

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order is self.order or order is self.contra:
            return Refusal("firm_cross", "a cross cannot be cancelled or changed once it has started", "7.1")
        return None

    def check_principal(self, order: Order) -> None:
        if order.account is self.order.account:
            text = "you may not send a firm or solicited order in the series while your cross runs"
            raise Refusal("cross_running", text, "7.1")

    # Rule 7.2: responses

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        price = self.option_class.ticks.on_increment(command.price, bool(self.book.legs))
        response = self.draft_response(responder, command, price)
        bid = self.our_bid()
        if response.rank < self.contra.rank:
            text = f"price {response.price} is worse than the cross's {self.order.price}"
            raise Refusal("bad_response_price", text, "7.2")
        if response.rank + bid > 0:
            text = f"price {response.price} is through our quote of {self.order.price_at(bid)}"
            raise Refusal("bad_response_price", text, "7.2")
        if response.rank > self.instrument.best_allowed():
            response.rank = self.instrument.best_allowed()
            if response.rank < self.contra.rank:
                text = f"price {response.price} is that of a customer's booked order, which has priority"
                raise Refusal("bad_response_price", text, "7.2")
            response.price = dollars(response.rank * response.sign)
        self.admit_response(response)
        if response.rank + bid == 0:
            self.conclude("response_matched_quote")

    def our_bid(self) -> int:
        """Our quote on the agency order's side. As in the rules, the words are those for a buyer."""
        return self.instrument.best(self.own_side)

    def response_ranks(self) -> list[int]:
        """A response that our bid has passed is moved up."""
        best = self.instrument.best_allowed()
        return [min(each.rank, best) for each in self.responses if each.resting]

    # Rule 7.3: the end

    def ended_by(self, incoming: Order) -> str | None:
        facing = incoming.book_side.opposite
        ours, ranks = self.instrument.best(facing), self.response_ranks()
        if ours + incoming.rank >= 0 and ours >= incoming.away_best():
            return "marketable_order"
        if incoming.book_side is self.own_side:
            return "marketable_order" if max(ranks, default=EMPTY) + incoming.rank >= 0 else None
        if ranks and incoming.price is not None and incoming.rank > min(ranks):
            return "better_order"
        return None

    def on_order(self, incoming: Order) -> None:
        reason = self.ended_by(incoming)
        if reason is not None:
            self.conclude(reason, incoming)

    def on_remainder(self, remainder: Order) -> None:
        self.on_order(remainder)

    def on_quote(self, maker: StandingQuotes, side: BookSide[Interest], rank: int, qty: int) -> None:
        if side is self.own_side and self.option_class.is_corrected and self._reaches_response(rank):
            self.conclude("response_matched_quote")

    def on_market_moved(self) -> None:
        """CBOE 6.74B(b)(2)(iv) and (v) hold at any time, however our quote has come to move."""
        if self._reaches_response(self.our_bid()):
            self.conclude("response_matched_quote")
        elif self.has_quote_lock():
            self.conclude("quote_lock")

    def _reaches_response(self, bid: int) -> bool:
        return any(each.resting and each.rank + bid >= 0 for each in self.responses)

    def has_quote_lock(self) -> bool:
        return any(book.is_locked() for book in self.instrument.series_books())

    def on_lock(self) -> None:
        self.conclude("quote_lock")

    def on_deadline(self) -> None:
        self.conclude("timer")

    def interrupt(self, cause: str) -> None:
        self.stop()
        self.finish(cause, "13.3", cause, "13.3")

    def conclude(self, reason: str, ender: Order | None = None) -> None:
        self.finish(reason, "7.3", self.stop_and_allocate(ender), self.outcome_rule)

    def stop_and_allocate(self, ender: Order | None) -> str:
        """Any flashes in the series are ended first."""
        self.stop()
        self.option_class.tell_auctions(self.book, lambda other: other.make_way())
        return self.allocate(ender) or "no_leg_prices"  # rule 10.3 alone can leave part of an allowed trade

    def finish(self, reason: str, rule: str, cancel_reason: str, cancel_rule: str) -> None:
        self.dismiss(self.contra, cancel_reason if self.order.working else "auction_ended", cancel_rule)
        self.order.cancel_working(cancel_reason, cancel_rule)
        self.traded = self.order.filled
        self.announce_end(reason, rule)

    # Rule 7.4: who takes part

    def tiers(self) -> list[Tier]:
        """Booked interest and responses, by price, best first."""
        best = self.instrument.best_allowed()
        for response in self.responses:
            response.rank = min(response.rank, best)
        responses = self.counted_responses(self.order.leaves + self.order.filled)
        while True:
            tiers = self.instrument.tiers(responses)
            own = self._first_own(tiers) if self.order.account.member.prevents_self_trade else []
            if not own:
                return tiers
            cancel_own(own)

    def _first_own(self, tiers: list[Tier]) -> list[Interest]:
        """The sender's own interest, at the best price that has any."""
        for tier in tiers:
            if own := own_among(self.order, [tier.crowd, *tier.in_legs]):
                return own
        return []

    def share(self, tier: Tier, crowd: Crowd[Interest], qty: int) -> Shares:
        """Public customers first, then the class's algorithm."""
        option_class, price = self.option_class, self.order.price_at(-tier.rank)
        return allocate(option_class, crowd, qty, option_class.customers_first, price, self.number)

    def trade_legs(self, tier: Tier, qty: int, rule: str) -> None:
        packages = min(qty, tier.from_legs)
        if packages:
            tier.from_legs -= packages
            trade_legs(self.option_class, self.order, packages, self.mechanism, rule, self.number)

    def trade(self, rank: int, shares: Shares, rule: str) -> None:
        self.instrument.trade(shares, rank, self.mechanism, rule, self.number)

    def trade_with_contra(self, rule: str) -> None:
        """All that is left, at the cross's price."""
        self.trade(self.contra.rank, [Share(self.contra, self.order.working, rule)], rule)


class _MarketWatcher(Watcher):
    def __init__(self, auction: CrossAuction) -> None:
        self._auction = auction

    def review(self, book: Book[Interest]) -> bool:
        if self._auction.is_running:
            self._auction.on_market_moved()
        return False
