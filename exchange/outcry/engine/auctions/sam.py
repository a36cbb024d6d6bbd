"""Section 8: the solicitation auction (CBOE Rule 6.74B), a large all-or-none cross."""

from itertools import takewhile
from typing import ClassVar

from outcry.engine.auctions.cross import CrossAuction
from outcry.engine.auctions.instruments import Tier
from outcry.engine.state.member_state import MemberState
from outcry.engine.state.members import Member
from outcry.engine.state.order import Order
from outcry.engine.trading.exposure import cancel_own_principal_orders
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal, shown
from outcry.protocol.events import Alert
from outcry.protocol.roles import RIGHTS
from outcry.protocol.terms import Mechanism


class Sam(CrossAuction):
    mechanism: ClassVar[Mechanism] = "sam"
    outcome_rule: ClassVar[str] = "8.2"

    def entitled(self) -> list[str]:
        """Rule 8.1: any other member can respond."""
        members = self.option_class.shared.members.active()
        return [each.id for each in members if "auctions" in RIGHTS[each.role].sees]

    def still_qualifies(self, member: Member) -> bool:
        return True

    def period(self) -> float:
        return self.option_class.settings.sam_period

    def check_entry(self, command: c.Cross) -> None:
        """Rules 8.1 and 8.3."""
        settings, price = self.option_class.settings, self.order.price
        if not settings.sam:
            raise Refusal("mechanism_off", f"{settings.symbol} does not offer SAM")
        if self.instrument.contracts() < settings.sam_min_size:
            text = f"SAM needs {settings.sam_min_size} contracts or more in each series"
            raise Refusal("too_small", text, "8.1")
        if not self.order.account.member.settings.sam_disclosure:
            raise Refusal("no_disclosure", "SAM needs sam_disclosure on file: ask an operator", "8.1")
        if self.contra.origin == "firm":
            text = "SAM's contra side is solicited, not firm: use AIM to facilitate"
            raise Refusal("bad_origin", text, "8.1")
        if self.order.origin == "firm" and self.option_class.is_corrected:
            raise Refusal("bad_origin", "SAM's agency side cannot be firm: it is for a client's order", "8.1")
        if command.auto_match:
            raise Refusal("bad_field", "auto_match is for AIM only: leave it out")
        if self._is_outside_quote():
            raise Refusal("outside_quote", f"price {price} is outside our quote", "8.1")
        if self._is_through_away():
            text = f"price {price} is worse than the away price of {self.other_side.away_price}"
            raise Refusal("trade_through", text, "8.3")

    def on_accepted(self) -> None:
        self._cancel_principal_orders()

    def _cancel_principal_orders(self) -> None:
        """Rule 8.1: SAM is no way round the rules on principal orders."""
        if self.option_class.is_corrected:
            cancel_own_principal_orders(self.option_class, self.order)

    def conclude(self, reason: str, ender: Order | None = None) -> None:
        super().conclude(reason, ender)
        # An order in a leg ends it through the derived quote, and is known only by its command.
        member = self.option_class.shared.sender if ender is None else ender.member
        if member == self.sender and self.option_class.is_corrected:
            text = f"an order from {member} ended its own SAM {shown(self.order.id)} early"
            self.option_class.alert(Alert("early_ends", text, member, "8.1"))

    def _is_outside_quote(self) -> bool:
        return self.order.rank < self.our_bid() or self.contra.rank < self.instrument.best(self.other_side)

    def _is_through_away(self) -> bool:
        return self.option_class.settings.sam_protects_away and self.contra.rank < self.other_side.away_best

    def respond(self, responder: MemberState, command: c.Respond) -> None:
        if command.origin == "away_market_maker":
            text = "a SAM response may not be for another exchange's market-maker"
            raise Refusal("bad_origin", text, "8.1")
        super().respond(responder, command)

    def allocate(self, ender: Order | None) -> str | None:
        """Rule 8.2: the first outcome that applies."""
        self._cancel_principal_orders()  # those that have come since, in a leg or back from a route
        rank, tiers = self.contra.rank, self.tiers()
        if self._is_through_away():
            tiers = [tier for tier in tiers if tier.rank >= self.other_side.away_best]
        better = list(takewhile(lambda tier: tier.rank > rank, tiers))
        in_legs = [each for tier in tiers if tier.rank == rank for each in tier.in_legs]
        if self._is_enough(better):
            self._take(better)
        elif self._is_through_away():
            return "trade_through"
        elif self.instrument.has_customer(self.other_side, rank) or any(
            each.first_customers(0) for each in in_legs
        ):
            if not self._is_enough(tiers):
                return "customer_priority"
            self._take(tiers)
        elif self._is_outside_quote():
            return "outside_quote"
        elif self.instrument.has_customer(self.own_side, self.order.rank):
            return "customer_priority"
        else:
            self.trade_with_contra("8.2")
        return None

    def _is_enough(self, tiers: list[Tier]) -> bool:
        return sum([tier.size() for tier in tiers]) >= self.order.working

    def _take(self, tiers: list[Tier]) -> None:
        for tier in tiers:
            self.trade_legs(tier, self.order.working, "8.2")
            self.trade(tier.rank, self.share(tier, tier.crowd, self.order.working), "8.2")
