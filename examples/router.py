"""A smart order router: it takes the best prices after fees, and splits an order over the exchanges.

outcry simulate --exchanges 3 --bot examples/router.py
"""

from typing import NamedTuple

from outcry.clients.bots import Scenario
from outcry.clients.national import MultiBot
from outcry.protocol.prices import cents
from outcry.protocol.terms import Side


class Offer(NamedTuple):
    cost: float  # cents a share, with the fee. A sale's is negative, so that the least is always the best.
    before_fee: int
    exchange: str
    price: str
    size: int


class Router(MultiBot):
    """Every `pause` seconds, a customer wants to buy or sell `qty` contracts of a busy option."""

    def __init__(self, member: str, scenario: Scenario, *, qty: int = 50, pause: float = 2.0) -> None:
        super().__init__(member, scenario)
        self.qty = qty
        self.pause = pause

    def on_start_at(self, exchange: str) -> None:
        self.exchanges[exchange].subscribe("top")
        if self.exchanges[exchange] is self:
            self.every(self.pause, self.take_a_call)

    def take_a_call(self) -> None:
        class_ = self.random.choice(sorted(self.view.classes))
        option = self.random.choice(self.model(class_).by_interest[:10])
        self.route(option.series, "buy" if self.random.random() < 0.5 else "sell", self.qty)

    def route(self, series: str, side: Side, qty: int) -> None:
        """Whatever the exchanges' best prices cannot fill is left undone."""
        offers, sizes = sorted(self.offers(series, side)), []
        for offer in offers:
            sizes.append(min(qty - sum(sizes), offer.size))
        left = [offer for offer, size in zip(offers, sizes, strict=True) if size < offer.size]
        for offer, size in zip(offers, sizes, strict=True):
            if size:
                # An exchange protects the others' better prices, unless we say that we take those too.
                sweep = all(offer.before_fee <= each.before_fee for each in left)
                self.exchanges[offer.exchange].order(series, side, size, offer.price, "ioc", sweep=sweep)

    def offers(self, series: str, side: Side) -> list[Offer]:
        found = []
        for name, exchange in self.exchanges.items():
            top = exchange.view.tops.get(series)
            if top and exchange.view.classes[top.class_].phase == "open":
                price, size = (top.ask, top.ask_qty) if side == "buy" else (top.bid, top.bid_qty)
                if price:
                    signed = cents(price) if side == "buy" else -cents(price)
                    found.append(Offer(signed + self.fee(name, top.class_) / 100, signed, name, price, size))
        return found
