"""Informed traders. Each call comes from one who knows where the price, or else volatility, will soon be."""

import random
from functools import partial
from typing import Final

from outcry.clients.bots import flow
from outcry.clients.bots.fast import takeable
from outcry.clients.bots.model import Scenario
from outcry.clients.bots.trader import Trader
from outcry.clients.world.world import World
from outcry.protocol.prices import cents
from outcry.protocol.terms import SECOND, sign

_CALLS_IN_SECOND: Final = 1.0  # in each class; most find nothing worth its spread
_PRICE_INFORMED: Final = 0.65  # the rest know about volatility
_PRICE_HORIZONS: Final = (10, 30, 60, 60, 120)  # seconds
_VOLATILITY_HORIZONS: Final = (30, 60, 120)
_SERIES_COMPARED: Final = 4
_LEAST_PROFIT: Final = 1.0  # cents a share, which is more than a fee
_LOTS: Final = (10, 20, 20, 40, 60)


class Informed(Trader):
    def __init__(self, member: str, scenario: Scenario, world: World) -> None:
        super().__init__(member, scenario)
        self._world = world

    def take_up_class(self, class_: str) -> None:
        if self.view.classes[class_].settings.stock:
            self.watch_busiest(class_, flow.WATCHED)

    def on_start(self) -> None:
        super().on_start()
        self.every(1, self._plan)

    def _plan(self) -> None:
        for class_ in self._world.paths:
            stream = f"{self.scenario.seed}/{self.member}/{class_}"
            for call in flow.calls(stream, self.now // SECOND + 1, _CALLS_IN_SECOND):
                self.at(call.time, partial(self._trade, class_, random.Random(call.seed)))

    def _trade(self, class_: str, rng: random.Random) -> None:
        if not self.is_free_to_trade(class_) or not self.model(class_).options:
            return
        path, model = self._world.paths[class_], self.model(class_)
        truth = path.at(self.now)
        if rng.random() < _PRICE_INFORMED:
            expected = truth._replace(stock=path.at(self.now + rng.choice(_PRICE_HORIZONS) * SECOND).stock)
        else:
            later = path.at(self.now + rng.choice(_VOLATILITY_HORIZONS) * SECOND)
            expected = truth._replace(level=later.level, tilt=later.tilt)
        lot, chances = rng.choice(_LOTS), []
        for option in [flow.pick_option(rng, model, flow.WATCHED) for _ in range(_SERIES_COMPARED)]:
            if top := self.view.tops.get(option.series):
                value = option.greeks(expected).price
                for side, price, _ in takeable(top):
                    chances.append((sign(side) * (value - cents(price)), option.series, side, price))
        if chances and (best := max(chances))[0] >= _LEAST_PROFIT:
            _, series, side, price = best
            self.order(series, side, lot, price, "ioc", origin="professional")
