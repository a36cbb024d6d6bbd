"""Section 9: the Automated Improvement Mechanism (CBOE Rule 6.74A), a guaranteed fill put up for bids."""

from typing import ClassVar, Final, TypedDict

from outcry.engine.auctions.base import makers_and_agents
from outcry.engine.auctions.cross import CrossAuction
from outcry.engine.auctions.instruments import Tier
from outcry.engine.book.allocation import Share, total_shared
from outcry.engine.book.book import BookSide
from outcry.engine.book.crowd import crowd_of
from outcry.engine.book.legs import LegWalk
from outcry.engine.book.ranks import EMPTY, MARKET
from outcry.engine.state.interest import Interest, Places
from outcry.engine.state.option_class import OptionClass
from outcry.engine.state.order import Order
from outcry.engine.state.quote import StandingQuotes
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal
from outcry.protocol.terms import Mechanism

_SMALL_ORDER: Final = 50
_LARGE_ORDER: Final = 500


class SavedAim(TypedDict):
    auto_match: bool


class Aim(CrossAuction):
    mechanism: ClassVar[Mechanism] = "aim"
    outcome_rule: ClassVar[str] = "9.4"

    def __init__(self, option_class: OptionClass, order: Order, contras: list[Order]) -> None:
        super().__init__(option_class, order, contras)
        self.auto_match = False

    def entitled(self) -> list[str]:
        """Rule 9.2."""
        return makers_and_agents(self)

    def period(self) -> float:
        return self.option_class.settings.aim_period

    def save_own(self, places: Places) -> SavedAim:
        return {"auto_match": self.auto_match}

    def load_own(self, saved: SavedAim, places: Places) -> None:
        self.auto_match = saved["auto_match"]

    # Rule 9.1: entry

    def check_entry(self, command: c.Cross) -> None:
        self.auto_match = command.auto_match
        if not self.option_class.settings.aim:
            raise Refusal("mechanism_off", f"{self.option_class.symbol} does not offer AIM")
        if self.book.legs:
            self._check_package()
        self._check_quoters()
        self._check_stop()

    def _check_package(self) -> None:
        """Rule 10.4: the class says which packages may use AIM."""
        settings, order = self.option_class.settings, self.order
        origins = {order.origin, "broker_dealer"} if order.origin == "professional" else {order.origin}
        if origins.isdisjoint(settings.complex_aim_origins):
            what = f"origin {order.origin}"
        elif len(self.book.legs) not in settings.complex_aim_legs:
            what = f"{len(self.book.legs)} legs"
        elif not settings.complex_aim_marketable and self.instrument.best(self.other_side) + order.rank >= 0:
            what = "a marketable package"
        else:
            return
        raise Refusal("not_eligible", f"{settings.symbol} does not offer complex AIM for {what}", "10.4")

    def _check_quoters(self) -> None:
        option_class, needed = self.option_class, self.option_class.settings.aim_min_quoters
        for book in self.instrument.series_books():
            quotes = option_class.quotes_on(book.bids) + option_class.quotes_on(book.asks)
            quoters = len({quote.member for quote in quotes})
            if quoters < needed:
                text = f"AIM needs {needed} market-makers quoting {book.symbol}, not {quoters}"
                raise Refusal("too_few_quoters", text, "9.1")

    def _check_stop(self) -> None:
        order, instrument, increment = self.order, self.instrument, self.option_class.ticks.increment
        contracts = instrument.contracts()
        ignores_away = self.option_class.settings.aim_ignore_away and contracts >= _LARGE_ORDER
        offer = instrument.best(self.other_side) if ignores_away else instrument.national(self.other_side)
        is_small = contracts < _SMALL_ORDER
        if self.contra.rank < offer + (increment if is_small else 0):
            why = f"for under {_SMALL_ORDER} contracts it must better" if is_small else "it must match"
            text = f"stop {order.price} is not good enough: {why} the best price of {order.price_at(-offer)}"
            raise Refusal("bad_stop", text, "9.1")
        bid = self.our_bid()
        has_customer = instrument.has_customer(self.own_side, bid)
        if order.rank < bid + (increment if has_customer else 0):
            whose = "must better a customer's booked order at" if has_customer else "is through our quote of"
            raise Refusal("bad_stop", f"stop {order.price} {whose} {order.price_at(bid)}", "9.1")

    # Rule 7.3: AIM's own early ends

    def ended_by(self, incoming: Order) -> str | None:
        reason = super().ended_by(incoming)
        if reason is not None:
            return reason
        if incoming.book_side is self.own_side:
            return "same_side_order" if incoming.rank > self.order.rank else None
        return "order_reached_stop" if incoming.rank >= self.contra.rank else None

    def would_trade_with(self, incoming: Order) -> bool:
        return incoming.book_side is self.other_side and incoming.rank >= self.contra.rank

    def on_quote(self, maker: StandingQuotes, side: BookSide[Interest], rank: int, qty: int) -> None:
        if side is self.own_side and rank > self.order.rank:
            self.conclude("same_side_quote")
        else:
            super().on_quote(maker, side, rank, qty)

    def interrupt(self, cause: str) -> None:
        """Rule 13.3: the fill was guaranteed, so a halt or the close does not take it away."""
        if cause in ("halt", "close"):
            self.finish(cause, "13.3", self.stop_and_allocate(None), "13.3")
        else:
            super().interrupt(cause)

    # The allocation

    def allocate(self, ender: Order | None) -> str | None:
        """Rule 9.3: best price first, until the final price."""
        order = self.order
        if ender is not None and ender.book_side is self.other_side:
            self._trade_at_midpoint(ender)
        final = Tier(self.contra.rank, crowd_of([]))
        for tier in self.tiers():
            size = tier.size()
            if tier.rank == self.contra.rank or (self.auto_match and 2 * size >= order.working):
                final = tier
                break
            self.trade_legs(tier, order.working, "9.3")
            shares = self.share(tier, tier.crowd, order.working)
            if self.auto_match:
                shares.append(Share(self.contra, size, "9.3"))
            self.trade(tier.rank, shares, "9.3")
        self._share_final_price(final)
        if order.working:  # a package that the legs kept from a better price still has its stop
            self.trade_with_contra("9.4")
        return None

    def _share_final_price(self, tier: Tier) -> None:
        """Rule 9.4: customers, the contra side's percentage, the others, and the contra side again."""
        order = self.order
        if tier.from_legs:
            self.trade_legs(tier, min(order.working, LegWalk(self.other_side).for_customers()), "9.4")
            if not self.instrument.can_price(tier.rank):  # the contra side cannot have this net
                self.trade_legs(tier, order.working, "9.4")
        customers = tier.crowd.first_customers(order.working)
        shares = self.share(tier, crowd_of(customers), order.working)
        left = order.working - total_shared(shares)
        others = tier.crowd.without(customers)  # if anything is left, those were all the customers
        crowds = [others, *tier.in_legs] if tier.from_legs else [others]
        rivals = {member for crowd in crowds for member in crowd.sizes_by_member()} - {order.member}
        percent = 50 if len(rivals) == 1 else 40
        guaranteed = min(left, max(1, left * percent // 100))
        for_legs = min(tier.from_legs, left - guaranteed)
        for_others = min(left - guaranteed - for_legs, others.size())
        if left:
            shares.append(Share(self.contra, left - for_legs - for_others, "9.4"))
            self._record_guarantee(tier, left, percent, shares[-1].qty)
        self.trade(tier.rank, shares + self.share(tier, others, for_others), "9.4")
        self.trade_legs(tier, for_legs, "9.4")

    def _record_guarantee(self, tier: Tier, left: int, percent: int, qty: int) -> None:
        contra, price = self.contra, self.order.price_at(-tier.rank)
        share = record.Share(contra.member, contra.id, False, contra.resting, qty)
        steps = [record.Step("contra", "9.4", left, [share], percent)]
        self.option_class.send(
            RECORD, record.Allocation(self.book.symbol, contra.side, price, left, steps, self.number)
        )

    def _trade_at_midpoint(self, ender: Order) -> None:
        """Rule 9.5: the order that ended the auction splits the difference with the best response."""
        order, increment = self.order, self.option_class.ticks.increment
        best = max([*self.response_ranks(), self.contra.rank])
        bid, offer = self.instrument.national(self.own_side), self.instrument.national(self.other_side)
        reach = min(ender.limit, MARKET if bid == EMPTY else -bid)
        is_self_trade = ender.account is order.account and order.account.member.prevents_self_trade
        may_trade = ender.working > 0 and not (ender.minimum or ender.instructions.post_only)
        if not may_trade or reach == MARKET or is_self_trade:
            return
        rank = max(best, -(-(best + reach) // (2 * increment)) * increment)
        if self.option_class.is_corrected and rank + bid == 0:
            rank = self.instrument.best_allowed()  # rule 7.2: not ahead of a booked customer
            if rank < self.contra.rank:
                return
        if rank > ender.rank or rank + bid > 0 or rank < offer or not self.instrument.can_price(rank):
            return
        self.trade(rank, [Share(ender, min(order.working, ender.working), "9.5", is_arriving=True)], "9.5")
