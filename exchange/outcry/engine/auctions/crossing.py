"""Section 7: what AIM and SAM share. An agency order comes with its contra side, and others may better it."""

from outcry.engine.allocation import Share, allocate
from outcry.engine.auctions.base import Auction
from outcry.engine.auctions.instruments import Tier, instrument
from outcry.engine.book import EMPTY
from outcry.engine.matching import SELF_TRADE_RULE, own_among
from outcry.engine.orders import Order
from outcry.engine.packages.matching import leg_in
from outcry.engine.protections import pull_breached
from outcry.engine.seat import Seat
from outcry.protocol import commands as c
from outcry.protocol.errors import Refusal
from outcry.protocol.terms import Mechanism


class Crossing(Auction):
    def __init__(self, mechanism: Mechanism, order: Order, contra: Order, entitled: list[str]) -> None:
        super().__init__(mechanism, order, entitled)
        self.contra = contra
        self.market = instrument(self.book)
        self.own = order.half
        self.opposite = order.half.opposite

    def check_entry(self, command: c.Cross) -> None:
        """Raise if the mechanism's own conditions are not met."""
        raise NotImplementedError

    def period(self) -> float:
        raise NotImplementedError

    def allocate(self, ender: Order | None) -> str:
        """Trade what the mechanism's rules give. Return the reason for cancelling any rest of the order."""
        raise NotImplementedError

    def price_text(self, rank: int) -> str:
        """A rank on the contra side, as the price that the sender would write."""
        return self.order.net(-rank)

    def objection_to_cancel(self, order: Order) -> Refusal | None:
        if order is self.order or order is self.contra:
            return Refusal("firm_cross", "a cross cannot be cancelled or changed once it has started", "7.1")
        return None

    def screen_principal(self, order: Order) -> None:
        if order.seat is self.order.seat:
            text = "you may not send a firm or solicited order in the series while your cross runs"
            raise Refusal("cross_running", text, "7.1")

    def respond(self, seat: Seat, command: c.Respond) -> None:
        """Rule 7.2."""
        response = self.draft_response(seat, command, self.pit.on_increment(command.price, self.book))
        bid = self.market.best(self.own)
        if response.rank < self.contra.rank:
            text = f"price {response.price} is worse than the cross's {self.order.price}"
            raise Refusal("bad_response_price", text, "7.2")
        if response.rank + bid > 0:
            text = f"price {response.price} is through our quote of {self.order.net(bid)}"
            raise Refusal("bad_response_price", text, "7.2")
        self.admit_response(response)
        if response.rank + bid == 0:
            self.conclude("response_matched_quote")

    def response_ranks(self) -> list[int]:
        """Rule 7.2: a response that our bid has passed counts as priced at our bid."""
        bid = self.market.best(self.own)
        return [min(each.rank, -bid) for each in self.responses if each.size]

    # Rule 7.3: the early ends

    def ended_by(self, incoming: Order) -> str | None:
        facing = incoming.half.opposite
        ours, ranks = self.market.best(facing), self.response_ranks()
        if ours + incoming.rank >= 0 and ours >= facing.away_best:
            return "marketable_order"
        if incoming.half is self.own:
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

    def on_lock(self) -> None:
        self.conclude("quote_lock")

    def on_deadline(self) -> None:
        self.conclude("timer")

    def interrupt(self, cause: str) -> None:
        self.stop()
        self.finish(cause, "13.3", cause)

    def conclude(self, reason: str, ender: Order | None = None) -> None:
        self.stop()
        for other in list(self.book.auctions):
            if other.is_running:
                other.make_way()
        pull_breached(self.pit.floor)
        self.finish(reason, "7.3", self.allocate(ender))

    def finish(self, reason: str, rule: str, cancel_reason: str) -> None:
        outcome_rule = rule if rule != "7.3" else "8.2" if self.mechanism == "sam" else "9.4"
        self.dismiss(self.contra, cancel_reason if self.order.free else "auction_ended", outcome_rule)
        self.order.cancel_free(cancel_reason, outcome_rule)
        self.traded = self.order.filled
        self.announce_end(reason, rule)

    # Rule 7.4: the end

    def tiers(self) -> list[Tier]:
        """Booked interest and responses, by price, best first."""
        bid = self.market.best(self.own)
        for response in self.responses:
            response.rank = min(response.rank, -bid)
        responses = self.counted_responses(self.order.leaves + self.order.filled)
        while True:
            tiers = self.market.tiers(self.order, responses)
            own = self._first_own(tiers) if self.order.seat.member.avoids_itself else []
            if not own:
                return tiers
            for each in own:
                each.withdraw("self_trade", SELF_TRADE_RULE)

    def _first_own(self, tiers: list[Tier]) -> list[Order]:
        """The sender's own interest, at the best price that has any."""
        for tier in tiers:
            if own := own_among(self.order, tier.orders + tier.in_legs):
                return own
        return []

    def share(self, tier: Tier, crowd: list[Order], qty: int) -> list[Share]:
        """Public customers first, then the class's algorithm."""
        return allocate(crowd, qty, self.pit.customers_first, self.price_text(tier.rank), self.number)

    def leg(self, tier: Tier, qty: int, rule: str) -> None:
        packages = min(qty, tier.legged)
        if packages:
            tier.legged -= packages
            leg_in(self.order, packages, self.mechanism, rule, self.number)

    def trade(self, rank: int, shares: list[Share], rule: str) -> None:
        self.market.trade(self.order, shares, rank, self.mechanism, rule, self.number)

    def take(self, tiers: list[Tier], rule: str) -> None:
        for tier in tiers:
            self.leg(tier, self.order.free, rule)
            self.trade(tier.rank, self.share(tier, tier.orders, self.order.free), rule)
