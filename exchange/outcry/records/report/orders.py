"""What a report remembers of an order while it is open."""

from sys import intern
from typing import Final

from msgspec.structs import replace

from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock

_REPEATED: Final = ("class_", "command", "series", "price", "bid", "ask", "away_bid", "away_ask")


class TrackedOrder:
    """An order, cross or request, from its acceptance until it is done. A book may hold a million."""

    __slots__ = (
        "ask", "bid", "booked", "class_", "cost", "far", "filled", "flashed",
        "is_customers", "is_measured", "is_plain", "price", "qty", "routed", "sent_away", "sign", "status",
        "stepped_up", "time",
    )  # fmt: skip

    def __init__(self, accepted: e.Accepted) -> None:
        self.class_ = intern(accepted.class_)
        self.price = accepted.price and intern(accepted.price)
        self.sign = 1 if accepted.side == "buy" else -1
        is_one_option = accepted.series is not None and not is_stock(accepted.series)
        self.is_plain = accepted.command == "order" and is_one_option
        self.is_customers = self.is_plain and accepted.origin == "customer"
        self.meet(accepted, is_auctioned=accepted.command == "cross" or accepted.command in AUCTIONS)
        self.qty = accepted.qty or 0  # the most that it has ever been for
        self.filled = self.cost = 0
        self.flashed = self.stepped_up = self.routed = self.booked = 0
        self.sent_away = 0  # less what came back, so that what is sent again counts once
        self.status = "open"

    def meet(self, market: e.Accepted | e.Elected, is_auctioned: bool = False) -> None:
        """Take the market that it is measured against. A stop order meets another when it is elected."""
        self.time = market.time
        self.bid = max((cents(each) for each in (market.bid, market.away_bid) if each), default=None)
        self.ask = min((cents(each) for each in (market.ask, market.away_ask) if each), default=None)
        self.far = far = self.ask if self.sign > 0 else self.bid
        self.is_measured = far is not None and (
            is_auctioned
            or (self.is_plain and (self.price is None or self.sign * (cents(self.price) - far) >= 0))
        )


class WholeOrder(TrackedOrder):
    """With all its terms, for whoever lists the orders."""

    __slots__ = ("accepted", "member")

    def __init__(self, member: str, accepted: e.Accepted) -> None:
        super().__init__(accepted)
        self.member = member
        texts = {name: intern(text) for name in _REPEATED if (text := getattr(accepted, name))}
        self.accepted = replace(accepted, **texts)
