"""A broker: it sends its customers' orders, spreads and crosses, and as a floor broker, SizeQuotes.

Times, series, sides and sizes come from `flow`, and limits from the model. Only the price of a cross,
which must be inside the market, that of a spread under a price band, and what is done about an order that
does not fill depend on events.
"""

import functools
import math
import random
from typing import Annotated, Final

from msgspec import Meta

from outcry.clients import compose
from outcry.clients.bots import flow
from outcry.clients.bots.bot import Bot
from outcry.clients.bots.pricing import Scenario
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from outcry.protocol.prices import cents, dollars, tick_down, tick_up
from outcry.protocol.terms import SECOND, Leg, Origin, Side, TimeInForce, sign

# How plain orders are priced: the share of each style, its time in force, and how far past the value
# its limit reaches, in halves of the usual width. No reach is a market order.
_STYLES: Final[tuple[tuple[int, TimeInForce, tuple[float, float] | None], ...]] = (
    (25, "day", None),
    (35, "day", (1.5, 2.5)),  # marketable
    (15, "day", (-0.2, 0.8)),  # inside the quote
    (15, "day", (-2.5, -0.8)),  # at or behind it
    (8, "ioc", (1.0, 2.0)),
    (2, "fok", (1.5, 2.5)),
)
_STYLE_WEIGHTS: Final = [share for share, _, _ in _STYLES]
# A floor broker takes its large orders to the crowd, and solicits nobody.
_FLOOR_BROKER_KINDS: Final[dict[flow.Kind, flow.Kind]] = {"sam": "size_quote", "complex_sam": "complex_aim"}
_PATIENCE: Final = (5.0, 30.0)  # seconds


class Broker(Bot):
    """`rate` is plain orders a second. Without `blocks` it sends no spreads, crosses or SizeQuotes."""

    def __init__(
        self,
        member: str,
        scenario: Scenario,
        *,
        rate: Annotated[float, Meta(ge=0, le=10_000)] = 2.0,
        blocks: bool = True,
    ) -> None:
        super().__init__(member, scenario)
        self._rate = rate
        self._blocks = blocks

    def on_start(self) -> None:
        if self.welcome.role not in ("broker", "floor_broker"):
            raise OutcryError(f"{self.member} cannot run a broker: its role is {self.welcome.role}")
        self._watch_block_series()
        self._plan(self.now // SECOND + 2)  # the makers need a moment to quote

    def on_event(self, event: e.Event) -> None:
        if isinstance(event, e.SizeQuoteResult):
            increments = self.random.choice((0, 0, 1)) if event.price else 0
            self.send(c.SizeQuoteExecute(id=event.id, class_=event.class_, increments=increments))
        elif isinstance(event, e.Rejected) and event.reason == "bad_increments" and event.id:
            self.send(c.SizeQuoteExecute(id=event.id, class_=event.class_, increments=0))
        elif isinstance(event, e.ClassStatus | e.Listed) and self.ready:
            self.after(1, self._watch_block_series)  # by then the rest of its series have come

    def _watch_block_series(self) -> None:
        if self._blocks and self.ready:
            for class_ in self.view.classes:
                for option in flow.block_options(self.model(class_)):
                    self.subscribe("top", class_, option.series)

    def _plan(self, second: int) -> None:
        second = max(second, self.now // SECOND)  # customers do not wait out a lost connection
        for arrival in flow.arrivals(self.scenario.seed, self.member, second, self._rate):
            self.at(arrival.time, functools.partial(self._send_for_customer, arrival))
        self.at((second + 1) * SECOND, lambda: self._plan(second + 1))

    def _send_for_customer(self, arrival: flow.Arrival) -> None:
        if not self.ready or self.view.killed or not self.view.classes or self.now > arrival.time + SECOND:
            return
        rng = random.Random(arrival.seed)
        class_ = rng.choice(sorted(self.view.classes))
        if self.view.classes[class_].phase == "closed" or not self.model(class_).options:
            return
        ident = f"{arrival.time:x}-{arrival.seed % 256:x}"  # the same customer has the same id in any run
        if arrival.kind == "order":
            self._plain_order(ident, class_, rng, arrival.time)
        elif self._blocks and self.view.classes[class_].phase == "open":
            self._block(ident, class_, rng, arrival)

    def _plain_order(self, ident: str, class_: str, rng: random.Random, time: int) -> None:
        model = self.model(class_)
        option, side, qty = flow.pick_option(rng, model), flow.pick_side(rng), flow.pick_lot(rng)
        origin: Origin = "customer" if rng.random() < 0.85 else "broker_dealer"
        _, tif, reach = rng.choices(_STYLES, _STYLE_WEIGHTS)[0]
        price = None if reach is None else self._limit(class_, option.series, side, rng.uniform(*reach), time)
        self.send(compose.order(ident, option.series, side, qty, price, origin=origin, tif=tif))
        if tif == "day":
            chase = rng.random() < 0.3
            self.after(rng.uniform(*_PATIENCE), lambda: self._chase_or_cancel(class_, ident, chase))

    def _limit(self, class_: str, series: str, side: Side, reach: float, time: int) -> str:
        model, ticks = self.model(class_), self.view.classes[class_].settings.ticks
        price = max(
            round(model.value(series, time) + sign(side) * reach * model.options[series].half_width), 1
        )
        lowest = tick_up(ticks, 1)
        return dollars(max(tick_down(ticks, price), lowest) if side == "buy" else tick_up(ticks, price))

    def _chase_or_cancel(self, class_: str, ident: str, chase: bool) -> None:
        """Pay up once, or cancel."""
        order = self.view.orders.get((class_, ident))
        if order is None:
            return
        if chase and class_ in self.view.classes and order.status == "booked" and order.series and order.side:
            price = self._limit(class_, order.series, order.side, 2.0, self.now)
            qty = order.filled + order.leaves
            self.send(c.Replace(id=ident, class_=class_, qty=qty, price=price, request_id=self.new_id()))
            self.after(_PATIENCE[0], lambda: self._chase_or_cancel(class_, ident, False))
        else:
            self.cancel(order)

    def _block(self, ident: str, class_: str, rng: random.Random, arrival: flow.Arrival) -> None:
        model, rules = self.model(class_), self.view.classes[class_].settings
        side, lot = flow.pick_side(rng), flow.pick_lot(rng)
        single = [Leg(rng.choice(flow.block_options(model)).series, "buy")]
        kind = arrival.kind
        if self.welcome.role == "floor_broker":
            kind = _FLOOR_BROKER_KINDS.get(kind, kind)
        legs = single if kind in ("aim", "sam", "size_quote") else flow.pick_spread(rng, model)
        if legs is None:
            return
        if kind == "spread":
            reach = sign(side) * rng.uniform(0, 1.8) * model.net_half_width(legs)
            step = cents(rules.auction_increment)
            steps = round((model.net_value(legs, arrival.time) + reach) / step)
            if rules.price_band or rules.price_band_percent:  # rule 14.4: go no further than the legs' NBBO
                middle, half_width = self._market(class_, legs)
                steps = sign(side) * min(sign(side) * steps, int((sign(side) * middle + half_width) // step))
            self.send(compose.order(ident, legs, side, min(lot, 10), dollars(steps * step)))
            self.after(rng.uniform(*_PATIENCE), lambda: self._chase_or_cancel(class_, ident, False))
        elif kind in ("aim", "complex_aim") and rules.aim:
            self._cross(ident, class_, "aim", legs, side, 5 * lot, rng)
        elif kind in ("sam", "complex_sam") and rules.sam:
            self._cross(ident, class_, "sam", legs, side, rules.sam_min_size + 5 * lot, rng)
        elif kind == "size_quote" and rules.size_quote and self.welcome.role == "floor_broker":
            qty = rules.size_quote_min_size + 5 * lot
            self.send(compose.size_quote(ident, legs[0].series, side, qty))

    def _cross(
        self,
        ident: str,
        class_: str,
        mechanism: c.CrossMechanism,
        legs: list[Leg],
        side: Side,
        qty: int,
        rng: random.Random,
    ) -> None:
        """Rules 8.1 and 9.1: priced inside the market, on the side of its middle that pays the contra."""
        tops = [self.view.tops.get(leg.series) for leg in legs]
        if any(top and top.bid and top.bid == top.ask for top in tops):  # rule 7.3: not while quotes lock
            return
        step = cents(self.view.classes[class_].settings.auction_increment)
        middle, half_width = self._market(class_, legs)
        inside = max(0.0, min(half_width * rng.uniform(0.4, 0.9), half_width - step))
        steps = (middle + sign(side) * inside) / step
        price = step * (math.floor(steps) if side == "buy" else math.ceil(steps))
        instrument: compose.Instrument = legs
        if len(legs) == 1:
            instrument, price = legs[0].series, max(price, step)
        auto_match = mechanism == "aim" and rng.random() < 0.5
        self.send(
            compose.cross(ident, mechanism, instrument, side, qty, dollars(price), auto_match=auto_match)
        )

    def _market(self, class_: str, legs: list[Leg]) -> tuple[float, float]:
        """The middle and half-width of the legs' NBBO. The model stands in for a leg that has none."""
        model = self.model(class_)
        middle = half_width = 0.0
        for leg in legs:
            top = self.view.tops.get(leg.series)
            if top and top.national_ask:
                bid, ask = cents(top.national_bid or 0), cents(top.national_ask)
                leg_middle, leg_half = (bid + ask) / 2, (ask - bid) / 2
            else:
                leg_middle, leg_half = model.value(leg.series, self.now), model.options[leg.series].half_width
            middle += sign(leg.side) * leg.ratio * leg_middle
            half_width += leg.ratio * leg_half
        return middle, half_width
