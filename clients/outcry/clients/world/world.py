"""One seed's world: every stock's truth, at any time from a little before now to a few minutes on."""

import random
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from typing import Final

from outcry.clients.bots.surface import Outlook, Surface
from outcry.clients.world import scenarios
from outcry.clients.world.process import History, truths
from outcry.protocol.black_scholes import Greeks, Inputs
from outcry.protocol.terms import SECOND

LIVE_SPAN: Final = 240.0  # seconds in which a scenario plays out, when the run has no set length
_CHANGES_KEPT: Final = 2000  # a quarter of an hour, which is more than anyone looks ahead
_NEAR_THE_CLOSE: Final = 0.05


class Path:
    """One stock's truth, worked out only as far as it is read."""

    def __init__(self, changes: Iterator[tuple[float, Outlook]], start: int) -> None:
        self._changes = changes
        self._start = start
        self._times: list[int] = []
        self._truths: list[Outlook] = []

    def at(self, time: int) -> Outlook:
        return self._truths[max(self._place_after(time) - 1, 0)]

    def next_change(self, time: int) -> int:
        return self._times[self._place_after(time)]

    def _place_after(self, time: int) -> int:
        times = self._times
        while not times or times[-1] <= time:
            seconds, truth = next(self._changes)
            times.append(self._start + round(seconds * SECOND))
            self._truths.append(truth)
            if len(times) > 2 * _CHANGES_KEPT:
                del times[:_CHANGES_KEPT], self._truths[:_CHANGES_KEPT]
        return bisect_right(times, time)


def history_scale(history: History, close: float) -> float:
    """One that starts far from the close is of another stock or time, so only its shape is used."""
    return 1.0 if abs(history[0][1] / close - 1) <= _NEAR_THE_CLOSE else close / history[0][1]


class World:
    """`histories` are by class, or under "" for every class. Without a `start`, it starts when first read."""

    def __init__(
        self,
        seed: int,
        scenario: scenarios.Name = "normal",
        histories: Mapping[str, History] | None = None,
        span: float = LIVE_SPAN,
        start: int | None = None,
    ) -> None:
        self.paths: dict[str, Path] = {}
        self.surfaces: dict[str, Surface] = {}  # each class's latest
        self.crash = (
            scenarios.plan_crash(random.Random(f"crash/{seed}"), span) if scenario == "crash" else None
        )
        self.conditions = scenarios.CONDITIONS[scenario]
        self._seed = seed
        self._scenario = scenario
        self._histories = histories or {}
        self._span = span
        self._start = start

    def start(self, now: int) -> int:
        self._start = self._start or now
        return self._start

    def path(self, class_: str, surface: Surface, now: int, price: float | None = None) -> Path:
        """It begins at `price`, the stock's last, or else at the close."""
        self.surfaces[class_] = surface
        if class_ not in self.paths:
            rng, surprises = (random.Random(f"{name}/{self._seed}/{class_}") for name in ("path", "shocks"))
            shocks: Iterator[scenarios.Shock] = iter(())
            if self.crash is not None:
                shocks = scenarios.crash_shocks(surprises, self.crash)
            elif self._scenario == "news":
                shocks = scenarios.news_shocks(surprises, self._span, surface.volatility)
            price = price or surface.close
            if history := self._histories.get(class_) or self._histories.get("", ()):
                scale = history_scale(history, price)
                history = [(time, cents * scale) for time, cents in history]
                price = history[0][1]
            volatility = surface.volatility * self.conditions.movement
            self.paths[class_] = Path(truths(rng, price, volatility, shocks, history), self.start(now))
        return self.paths[class_]

    def value(self, series: str, now: int) -> float | None:
        """What an option or a share is truly worth, in cents. None if its class has no stock."""
        if series in self.paths:
            return self.paths[series].at(now).stock
        found = self.appraise(series, now)
        return found[1].price if found else None

    def appraise(self, series: str, now: int) -> tuple[Inputs, Greeks] | None:
        """What an option's value comes from, and its greeks."""
        for class_, surface in self.surfaces.items():
            if option := surface.options.get(series):
                truth = self.paths[class_].at(now)
                return option.inputs(truth), option.greeks(truth)
        return None
