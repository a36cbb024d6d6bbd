"""What a report remembers of an order while it is open."""

from outcry.protocol import events as e
from outcry.protocol.mechanisms import AUCTIONS
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock


class TrackedOrder:
    """An order, cross or request, from its acceptance until it is done."""

    def __init__(self, member: str, accepted: e.Accepted) -> None:
        self.member = member
        self.accepted = accepted
        self.sign = 1 if accepted.side == "buy" else -1
        self.bid = max((cents(each) for each in (accepted.bid, accepted.away_bid) if each), default=None)
        self.ask = min((cents(each) for each in (accepted.ask, accepted.away_ask) if each), default=None)
        self.far = self.ask if self.sign > 0 else self.bid
        is_one_option = accepted.series is not None and not is_stock(accepted.series)
        self.is_plain = accepted.command == "order" and is_one_option
        self.is_customers = self.is_plain and accepted.origin == "customer"
        self.is_measured = self.far is not None and (
            accepted.command == "cross"
            or accepted.command in AUCTIONS
            or (
                self.is_plain
                and (accepted.price is None or self.sign * (cents(accepted.price) - self.far) >= 0)
            )
        )
        self.qty = accepted.qty or 0  # the most that it has ever been for
        self.filled = self.cost = 0
        self.flashed = self.stepped_up = self.routed = self.booked = 0
        self.sent_away = 0  # less what came back, so that what is sent again counts once
        self.status = "open"
        self._has_reached_market = not self.is_plain

    def reach_market(self, time: int) -> None:
        """An order that waited unseen met another market than the one at its acceptance."""
        if not self._has_reached_market:
            self._has_reached_market = True
            self.is_measured &= time == self.accepted.time
