"""Section 9: the Automated Improvement Mechanism (CBOE Rule 6.74A), a guaranteed fill up for bids."""

from typing import Final

from outcry.engine.allocation import Share, total_size
from outcry.engine.auctions.base import flash_crowd
from outcry.engine.auctions.crossing import Crossing
from outcry.engine.auctions.instruments import Tier
from outcry.engine.book import EMPTY, MARKET, Half
from outcry.engine.orders import Order
from outcry.engine.packages.legs import LegWalk
from outcry.engine.protections import pull_breached
from outcry.engine.seat import Seat
from outcry.protocol import commands as c
from outcry.protocol import record
from outcry.protocol.addresses import RECORD
from outcry.protocol.errors import Refusal

SMALL_ORDER: Final = 50
LARGE_ORDER: Final = 500


class Aim(Crossing):
    def __init__(self, order: Order, contra: Order, auto_match: bool) -> None:
        super().__init__("aim", order, contra, flash_crowd(order.half))
        self.auto_match = auto_match

    def period(self) -> float:
        return self.pit.settings.aim_period

    def check_entry(self, command: c.Cross) -> None:
        """Rule 9.1."""
        settings, order, increment = self.pit.settings, self.order, self.pit.increment
        if not settings.aim:
            raise Refusal("mechanism_off", f"{self.pit.symbol} does not offer AIM")
        if self.book.legs:
            self._check_package()
        for book in self.market.series_books():
            quoters = len(book.bids.quotes.keys() | book.asks.quotes.keys())
            if quoters < settings.aim_min_quoters:
                text = (
                    f"AIM needs {settings.aim_min_quoters} market-makers quoting {book.symbol}, not {quoters}"
                )
                raise Refusal("too_few_quoters", text, "9.1")

        contracts = self.market.contracts(command.qty)
        ignores_away = settings.aim_ignore_away and contracts >= LARGE_ORDER
        offer = self.market.best(self.opposite) if ignores_away else self.market.national(self.opposite)
        least = offer + (increment if contracts < SMALL_ORDER else 0)
        if self.contra.rank < least:
            why = f"for under {SMALL_ORDER} contracts it must better" if least != offer else "it must match"
            text = f"stop {order.price} is not good enough: {why} the best price of {self.price_text(offer)}"
            raise Refusal("bad_stop", text, "9.1")
        bid = self.market.best(self.own)
        has_customer = self.market.has_customer(self.own, bid)
        if order.rank < bid + (increment if has_customer else 0):
            whose = "must better a customer's booked order at" if has_customer else "is through our quote of"
            raise Refusal("bad_stop", f"stop {order.price} {whose} {order.net(bid)}", "9.1")

    def _check_package(self) -> None:
        """Rule 10.4: the class says which packages may use AIM."""
        settings = self.pit.settings
        if self.order.origin not in settings.complex_aim_origins:
            what = f"origin {self.order.origin}"
        elif len(self.book.legs) not in settings.complex_aim_legs:
            what = f"{len(self.book.legs)} legs"
        elif not settings.complex_aim_marketable and self.market.best(self.opposite) + self.order.rank >= 0:
            what = "a marketable package"
        else:
            return
        raise Refusal("not_eligible", f"{self.pit.symbol} does not offer complex AIM for {what}", "10.4")

    # Rule 7.3: AIM's own early ends

    def ended_by(self, incoming: Order) -> str | None:
        reason = super().ended_by(incoming)
        if reason is not None:
            return reason
        if incoming.half is self.own:
            return "same_side_order" if incoming.rank > self.order.rank else None
        return "order_reached_stop" if incoming.rank >= self.contra.rank else None

    def on_quote(self, seat: Seat, half: Half, rank: int, qty: int) -> None:
        if half is self.own and rank > self.order.rank:
            self.conclude("same_side_quote")

    def interrupt(self, cause: str) -> None:
        if cause in ("halt", "close"):
            self.stop()
            pull_breached(self.pit.floor)
            self.finish(cause, "13.3", self.allocate(None))
        else:
            super().interrupt(cause)

    # The allocation

    def allocate(self, ender: Order | None) -> str:
        """Rule 9.3: best price first, until the final price."""
        if ender is not None and ender.half is self.opposite:
            self._trade_at_midpoint(ender)
        final = Tier(self.contra.rank)
        for tier in self.tiers():
            if tier.rank == self.contra.rank or (self.auto_match and 2 * tier.size() >= self.order.free):
                final = tier
                break
            size = tier.size()
            self.leg(tier, self.order.free, "9.3")
            shares = self.share(tier, tier.orders, self.order.free)
            if self.auto_match:
                shares.append(Share(self.contra, size, "9.3"))
            self.trade(tier.rank, shares, "9.3")
        self._share_final_price(final)
        if self.order.free:  # a package that the legs kept from a better price still has its stop
            self.trade(self.contra.rank, [Share(self.contra, self.order.free, "9.4")], "9.4")
        return "no_leg_prices"

    def _share_final_price(self, tier: Tier) -> None:
        """Rule 9.4: customers, the contra side's percentage, the others, and the contra side again."""
        if tier.legged:
            self.leg(tier, min(self.order.free, LegWalk(self.opposite).for_customers()), "9.4")
            if not self.market.can_price(self.order, tier.rank):  # the contra side cannot have this net
                self.leg(tier, self.order.free, "9.4")
        in_legs = [each for each in tier.in_legs if each.size and tier.legged]
        customers = [each for each in tier.orders if each.is_customer]
        others = [each for each in tier.orders if not each.is_customer]
        shares = self.share(tier, customers, self.order.free)
        left = self.order.free - sum([share.qty for share in shares])
        rivals = {each.member for each in others + in_legs} - {self.order.member}
        percent = 50 if len(rivals) == 1 else 40
        guaranteed = min(left, max(1, left * percent // 100))
        legged = min(tier.legged, left - guaranteed)
        for_others = min(left - guaranteed - legged, total_size(others))
        if left:
            shares.append(Share(self.contra, left - legged - for_others, "9.4"))
            self._record_guarantee(tier, left, percent, shares[-1].qty)
        self.trade(tier.rank, shares + self.share(tier, others, for_others), "9.4")
        self.leg(tier, legged, "9.4")

    def _record_guarantee(self, tier: Tier, left: int, percent: int, qty: int) -> None:
        contra = self.contra
        step = record.Step(
            "contra", "9.4", left, [record.Share(contra.member, contra.id, False, contra.size, qty)], percent
        )
        price = self.price_text(tier.rank)
        self.pit.send(
            RECORD, record.Allocation(self.book.symbol, contra.side, price, left, [step], self.number)
        )

    def _trade_at_midpoint(self, ender: Order) -> None:
        """Rule 9.5: the order that ended the auction splits the difference with the best response."""
        order, increment = self.order, self.pit.increment
        best = max([*self.response_ranks(), self.contra.rank])
        bid, offer = self.market.national(self.own), self.market.national(self.opposite)
        reach = min(ender.limit, MARKET if bid == EMPTY else -bid)
        is_self_trade = ender.seat is order.seat and order.seat.member.avoids_itself
        if ender.tif == "fok" or ender.free == 0 or reach == MARKET or is_self_trade:
            return
        rank = max(best, -(-(best + reach) // (2 * increment)) * increment)
        if rank > ender.rank or rank + bid > 0 or rank < offer or not self.market.can_price(order, rank):
            return
        qty = min(order.free, ender.free)
        self.trade(rank, [Share(ender, qty, "9.5", is_arriving=True)], "9.5")
