"""Section 8: the solicitation auction (CBOE Rule 6.74B), a large all-or-none cross."""

from itertools import takewhile

from outcry.engine.allocation import Share
from outcry.engine.auctions.crossing import Crossing
from outcry.engine.auctions.instruments import Tier
from outcry.engine.orders import Order
from outcry.engine.seat import Seat
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.roles import RIGHTS


class Sam(Crossing):
    def __init__(self, order: Order, contra: Order) -> None:
        members = order.seat.floor.active_members()
        super().__init__(
            "sam", order, contra, [each.id for each in members if "auctions" in RIGHTS[each.role].sees]
        )

    def period(self) -> float:
        return self.pit.settings.sam_period

    def check_entry(self, command: c.Cross) -> None:
        """Rules 8.1 and 8.3."""
        settings, price = self.pit.settings, self.order.price
        if not settings.sam:
            raise Refusal("mechanism_off", f"{self.pit.symbol} does not offer SAM")
        if self.market.contracts(command.qty) < settings.sam_min_size:
            raise Refusal(
                "too_small", f"SAM needs {settings.sam_min_size} contracts or more in each series", "8.1"
            )
        if not self.order.seat.member.settings.sam_disclosure:
            raise Refusal("no_disclosure", "SAM needs sam_disclosure on file: ask an operator", "8.1")
        if self.contra.origin == "firm":
            raise Refusal(
                "bad_origin", "SAM's contra side is solicited, not firm: use AIM to facilitate", "8.1"
            )
        if command.auto_match:
            raise Refusal("bad_field", "auto_match is for AIM only: leave it out")
        if self.is_outside_quote():
            raise Refusal("outside_quote", f"price {price} is outside our quote", "8.1")
        if self.is_through_away():
            text = f"price {price} is worse than the away price of {self.opposite.away_price}"
            raise Refusal("trade_through", text, "8.3")

    def is_outside_quote(self) -> bool:
        return self.order.rank < self.market.best(self.own) or self.contra.rank < self.market.best(
            self.opposite
        )

    def is_through_away(self) -> bool:
        return self.pit.settings.sam_protects_away and self.contra.rank < self.opposite.away_best

    def respond(self, seat: Seat, command: c.Respond) -> None:
        if command.origin == "away_market_maker":
            raise Refusal(
                "bad_origin", "a SAM response may not be for another exchange's market-maker", "8.1"
            )
        super().respond(seat, command)

    def covers(self, tiers: list[Tier]) -> bool:
        return sum([tier.size() for tier in tiers]) >= self.order.free

    def allocate(self, ender: Order | None) -> str:
        """Rule 8.2: the first outcome that applies."""
        rank, tiers = self.contra.rank, self.tiers()
        if self.is_through_away():
            tiers = [tier for tier in tiers if tier.rank >= self.opposite.away_best]
        better = list(takewhile(lambda tier: tier.rank > rank, tiers))
        in_legs = [each for tier in tiers if tier.rank == rank for each in tier.in_legs]
        if self.covers(better):
            self.take(better, "8.2")
        elif self.is_through_away():
            return "trade_through"
        elif self.market.has_customer(self.opposite, rank) or any(each.is_customer for each in in_legs):
            if not self.covers(tiers):
                return "customer_priority"
            self.take(tiers, "8.2")
        elif self.is_outside_quote():
            return "outside_quote"
        elif self.market.has_customer(self.own, self.order.rank):
            return "customer_priority"
        else:
            self.trade(rank, [Share(self.contra, self.order.free, "8.2")], "8.2")
        return "no_leg_prices"
