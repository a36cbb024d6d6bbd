"""A market-maker: it quotes its classes, leans on its inventory, and answers the auctions that pay."""

import math
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients.bots.pricing import Option, Scenario
from outcry.clients.bots.quoting import QuotingBot, TwoSided, legal_quote
from outcry.protocol import events as e
from outcry.protocol.commands import ResetRisk
from outcry.protocol.errors import OutcryError
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.terms import Leg, Side, opposite

_GREATEST_LEAN: Final = 0.6  # of half the width, so that makers who lean apart do not cross
_SIZES_TO_FULL_LEAN: Final = 5
_SIZES_IN_RESPONSE: Final = 10  # so even the smallest maker has the ten contracts that rule 11.2 asks
_RISK_PAUSE: Final = 1.0


class Maker(QuotingBot):
    """`size` is its usual quote size. `edge` is the profit that it wants from a flash or an auction, on
    average, as a part of half the usual width. `latency` is how long it takes to respond, on average."""

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        size: Annotated[int, Meta(ge=1, le=10_000)] = 20,
        edge: Annotated[float, Meta(ge=0, le=100)] = 0.7,
        latency: Annotated[float, Meta(ge=0, le=60)] = 0.1,
        budget: Annotated[int, Meta(ge=1, le=10**6)] = 400,
    ) -> None:
        super().__init__(member, scenario, budget)
        self._size = max(1, round(size * self.random.uniform(0.7, 1.5)))
        self._width = self.random.uniform(1.0, 1.25)
        self._edge = edge
        self._latency = latency
        self._paused_classes: set[str] = set()

    def quotes_in(self, class_: str) -> bool:
        appointed = class_ in self.welcome.appointments
        return appointed and class_ not in self._paused_classes and super().quotes_in(class_)

    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided:
        middle = value + self._lean(option)
        return TwoSided(middle - half_width * self._width, middle + half_width * self._width, self._size)

    def on_start(self) -> None:
        if not self.welcome.appointments:
            raise OutcryError(
                f"{self.member} cannot make markets: it needs role market_maker and appointments"
            )
        super().on_start()
        self.subscribe("auctions")

    def on_event(self, event: e.Event) -> None:
        super().on_event(event)
        match event:
            case e.AuctionNotice():
                self.after(self._latency * self.random.uniform(0.5, 1.5), lambda: self._consider(event))
            case e.QuotesPulled(reason="risk") | e.Rejected(command="quote", reason="risk_tripped"):
                if event.class_ not in self._paused_classes:
                    self._paused_classes.add(event.class_)
                    self.after(_RISK_PAUSE, lambda: self._reset_risk(event.class_))
            case e.QuotesPulled(reason="unappointed"):
                self._paused_classes.add(event.class_)
            case e.Welcome():
                self._paused_classes.clear()

    def _reset_risk(self, class_: str) -> None:
        self.send(ResetRisk(id=self.new_id(), class_=class_))
        self._paused_classes.discard(class_)

    def _lean(self, option: Option) -> float:
        """Long, it marks the series down, so as to sell sooner and buy later."""
        load = self.view.positions[option.series] / (_SIZES_TO_FULL_LEAN * self._size)
        return -_GREATEST_LEAN * option.half_width * max(-1.0, min(1.0, load))

    def _consider(self, notice: e.AuctionNotice) -> None:
        running = (notice.class_, notice.auction) in self.view.auctions and self.now < notice.ends
        if not (running and self.ready and notice.class_ in self.view.classes):
            return
        if not self.quotes_in(notice.class_):
            return
        model = self.model(notice.class_)
        legs = notice.legs or [Leg(notice.series or "", "buy")]
        if any(leg.series not in model.options for leg in legs):
            return
        value = model.net_value(legs, self.now)
        if notice.series:
            value += self._lean(model.options[notice.series])
        # A package's legs partly hedge each other, so it needs less than their edges together.
        edge = self._edge * self.random.uniform(0.3, 1.7) * model.net_half_width(legs) / len(legs)
        bid, ask = math.floor(value - edge), math.ceil(value + edge)
        qty = min(notice.qty, _SIZES_IN_RESPONSE * self._size)
        if notice.mechanism == "size_quote":
            self._quote_size(notice, qty, value, bid, ask)
        elif notice.side is not None and notice.price is not None:
            side = opposite(notice.side)
            limit = bid if side == "buy" else ask
            if notice.mechanism == "hal":
                self._step_up(notice, side, qty, cents(notice.price), limit)
            else:
                self._improve(notice, side, qty, cents(notice.price), limit)

    def _step_up(self, notice: e.AuctionNotice, side: Side, qty: int, asked: int, limit: int) -> None:
        """Rule 4.4: match the flash's price, on tick, if that leaves the edge wanted."""
        ticks = self.view.classes[notice.class_].settings.ticks
        price = tick_up(ticks, asked) if side == "buy" else tick_down(ticks, asked)
        if price > 0 and (price <= limit if side == "buy" else price >= limit):
            self.respond(notice, qty, dollars(price))

    def _improve(self, notice: e.AuctionNotice, side: Side, qty: int, stop: int, limit: int) -> None:
        """Rule 7.2: responses are hidden, so it bids its limit, if that is no worse than the cross."""
        step = cents(self.view.classes[notice.class_].settings.auction_increment)
        price = limit - limit % step if side == "buy" else limit + -limit % step
        if (price >= stop if side == "buy" else price <= stop) and (price > 0 or notice.legs):
            self.respond(notice, qty, dollars(price))

    def _quote_size(self, notice: e.AuctionNotice, qty: int, value: float, low: int, high: int) -> None:
        """Rule 11.2: the side is hidden, and a maker owes an answer on both, as narrow as a quote."""
        rules = self.view.classes[notice.class_].settings
        improve = self.random.random() < 0.3
        bid, ask = legal_quote(rules, value, low, high, least_bid=tick_up(rules.ticks, 1))
        self.respond(notice, qty, dollars(bid), "buy", improve)
        self.respond(notice, qty, dollars(ask), "sell", improve)
