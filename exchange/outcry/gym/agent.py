"""The market-maker that an agent steers. It is a bot like any other, so it knows only what a member can."""

import math
from typing import Final, NamedTuple

from outcry.clients.bots import Option, QuotingBot, Scenario, TwoSided, risk_of
from outcry.protocol import events as e
from outcry.protocol.prices import dollars
from outcry.protocol.terms import Side, sign

_WIDEST: Final = 4.0  # times the usual width, and the narrowest is as many times less
_MOST_SIZES_HELD: Final = 10  # in a series, so that a huge bet is not the best policy
_OUT_OF_THE_WAY: Final = 20  # half-widths
_HEDGE_REACH: Final = 0.002  # of the stock's price


class Action(NamedTuple):
    """Each is from -1 to 1."""

    width: float
    skew: float
    hedge: float


class Observation(NamedTuple):
    """Each is scaled to be about 1 when it matters."""

    last_move: float  # of the stock in the last step, in tenths of a percent
    move: float  # since the close, in percent
    volatility: float  # the change in what sales imply, in tenths of itself
    delta: float  # in sizes: 1 is as many shares as one quote's contracts deliver
    vega: float  # in dollars a point, for each dollar of the stock and contract of its size
    bought: float  # in the last step, in sizes
    sold: float
    is_open: float


class Agent(QuotingBot):
    def __init__(self, member: str, scenario: Scenario, class_: str, size: int) -> None:
        super().__init__(member, scenario)
        self._class = class_
        self._size = size
        self._action: Action | None = None
        self._traded = {"buy": 0, "sell": 0}
        self._last_spot: float | None = None

    def quotes_in(self, class_: str) -> bool:
        return class_ == self._class and self._action is not None

    def two_sided(self, option: Option, value: float, half_width: float) -> TwoSided:
        assert self._action is not None
        middle, reach = value + self._action.skew * half_width, half_width * _WIDEST**self._action.width
        held, most = self.view.positions[option.series], _MOST_SIZES_HELD * self._size
        bid = middle - (reach if held < most else _OUT_OF_THE_WAY * half_width)
        ask = middle + (reach if -held < most else _OUT_OF_THE_WAY * half_width)
        return TwoSided(bid, ask, self._size)

    def on_event(self, event: e.Event) -> None:
        super().on_event(event)
        if type(event) is e.Fill and event.series != event.class_:
            self._traded[event.side] += event.qty

    def act(self, action: Action) -> None:
        before, self._action = self._action, action
        if before is None or (before.width, before.skew) != (action.width, action.skew):
            for series in self.model(self._class).options:
                self.requote(self._class, series)
            self.send_due_quotes(self._class)
        delta = risk_of(self, self._class).delta
        shares = round(abs(delta) * (action.hedge + 1) / 2)
        if shares and self.is_free_to_trade(self._class):
            side: Side = "sell" if delta > 0 else "buy"
            limit = round(self.model(self._class).spot(self.now) * (1 + sign(side) * _HEDGE_REACH))
            self.order(self._class, side, shares, dollars(limit + sign(side)), "ioc")

    def observe(self) -> Observation:
        """Call it once in a step."""
        model, risk = self.model(self._class), risk_of(self, self._class)
        spot, level, _, _ = model.outlook(self.now)
        before, self._last_spot = self._last_spot or spot, spot
        traded, self._traded = self._traded, {"buy": 0, "sell": 0}
        return Observation(
            last_move=1000 * math.log(spot / before),
            move=100 * math.log(spot / model.close),
            volatility=10 * level,
            delta=risk.delta / (100 * self._size),
            vega=risk.vega / (spot / 100 * self._size),
            bought=traded["buy"] / self._size,
            sold=traded["sell"] / self._size,
            is_open=self.is_free_to_trade(self._class),
        )
