"""A fast trader. It knows nothing secret: it takes the quotes that the stock has left behind."""

import math
from collections import defaultdict
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients.bots.model import Scenario
from outcry.clients.bots.surface import Option
from outcry.clients.bots.trader import Trader
from outcry.protocol import events as e
from outcry.protocol.prices import cents
from outcry.protocol.terms import Side

_WATCHED: Final = 40  # the busiest series of each class
_COSTS: Final = 0.7  # cents a share: about a fee, and the stock's spread


def takeable(top: e.Top) -> list[tuple[Side, str, int]]:
    """The side, price and size of each `ioc` that would trade: none may pass a better price elsewhere."""
    offers: list[tuple[Side, str | None, str | None, int]] = [
        ("buy", top.ask, top.national_ask, top.ask_qty),
        ("sell", top.bid, top.national_bid, top.bid_qty),
    ]
    return [(side, price, qty) for side, price, national, qty in offers if price and price == national]


class FastTrader(Trader):
    """`edge` is the profit that it wants beyond its costs, as a part of half the usual width."""

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        size: Annotated[int, Meta(ge=1, le=10_000)] = 50,
        edge: Annotated[float, Meta(ge=0, le=100)] = 0.1,
    ) -> None:
        super().__init__(member, scenario)
        self._size = size
        self._edge = edge
        # By class and series, the stock's prices between which neither side of the quote is worth taking.
        self._ranges: defaultdict[str, dict[str, tuple[float, float]]] = defaultdict(dict)

    def take_up_class(self, class_: str) -> None:
        if self.view.classes[class_].settings.stock:
            self.subscribe("top", class_, class_)
            self.watch_busiest(class_, _WATCHED)

    def on_event(self, event: e.Event) -> None:
        if type(event) is not e.Top:
            super().on_event(event)
        elif self.is_free_to_trade(event.class_):
            due = [event.series]
            if event.series == event.class_:
                stock, ranges = self.model(event.class_).spot(self.now), self._ranges[event.class_]
                due = [series for series, (low, high) in ranges.items() if not low <= stock <= high]
            for series in due:
                self._look_at(event.class_, series)

    def _look_at(self, class_: str, series: str) -> None:
        model, top = self.model(class_), self.view.tops.get(series)
        option: Option | None = model.options.get(series)
        self._ranges[class_].pop(series, None)
        if option is None or top is None:
            return
        outlook = model.outlook(self.now)
        value, delta, *_ = option.greeks(outlook)
        wanted, moves = _COSTS + self._edge * option.half_width, [-math.inf, math.inf]
        for side, price, qty in takeable(top):
            lacking = wanted - (value - cents(price) if side == "buy" else cents(price) - value)
            if lacking <= 0:
                # It sweeps, as no venue showed a better price for it to take first (rule 17.5).
                self.order(series, side, min(qty, self._size), price, "ioc", origin="firm", sweep=True)
                return  # until the quote changes
            if delta:
                move = lacking / delta if side == "buy" else -lacking / delta
                moves[move > 0] = move
        self._ranges[class_][series] = outlook.stock + moves[0], outlook.stock + moves[1]
