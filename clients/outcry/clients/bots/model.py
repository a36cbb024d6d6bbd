"""What one bot thinks that a class's options are worth, in cents."""

from collections.abc import Sequence
from typing import Final

from outcry.clients.bots.estimate import Estimate
from outcry.clients.bots.surface import ChainQuotes, Option, Outlook, Surface
from outcry.clients.bots.underlying import Underlying
from outcry.clients.view import Listing
from outcry.protocol.black_scholes import Greeks
from outcry.protocol.events import LastSale, Top
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import Leg, sign

_STOCKS_HALF_WIDTH: Final = 1.0


class ClassModel:
    """In a class with a stock it knows only what its bot has seen, whatever time it is asked about.

    A class without one has no price to watch, so there all bots share one made-up `path`.
    """

    def __init__(self, surface: Surface, path: Underlying | None) -> None:
        self.path = path
        self.surface = surface
        self.estimate = Estimate(surface, has_stock=path is None)
        self.refit(surface)

    def refit(self, surface: Surface) -> None:
        """The listing has changed. What has been seen and learnt stays."""
        self.estimate.refit(surface)
        self.surface = surface
        self.close = surface.close
        # Copies, since its bot may change them, and a simulation's bots share the surface with the world.
        self.options = dict(surface.options)
        self.by_interest = list(surface.by_interest)

    def outlook(self, now: int) -> Outlook:
        return self.estimate.outlook() if self.path is None else Outlook(self.close * self.path.ratio(now))

    def spot(self, now: int) -> float:
        return self.outlook(now).stock

    def greeks(self, series: str, now: int) -> Greeks:
        return self.options[series].pricer.greeks(self.outlook(now))

    def value(self, series: str, now: int) -> float:
        return self.options[series].pricer.greeks(self.outlook(now)).price

    def value_and_delta(self, option: Option, now: int) -> tuple[float, float]:
        return option.greeks(self.outlook(now))[:2]

    def net_value(self, legs: Sequence[Leg], now: int) -> float:
        values = [self.spot(now) if is_stock(leg.series) else self.value(leg.series, now) for leg in legs]
        return sum(
            sign(leg.side) * self.weight(leg, legs) * value for leg, value in zip(legs, values, strict=True)
        )

    def net_half_width(self, legs: Sequence[Leg]) -> float:
        return sum(self.weight(leg, legs) * self.half_width(leg.series) for leg in legs)

    def half_width(self, series: str) -> float:
        return _STOCKS_HALF_WIDTH if is_stock(series) else self.options[series].half_width

    def weight(self, leg: Leg, legs: Sequence[Leg]) -> float:
        """How many times its price counts in the net. Rule 20.2: the stock's counts once for each lot."""
        if not is_stock(leg.series):
            return leg.ratio
        return leg.ratio / next(self.options[each.series].multiplier for each in legs if each is not leg)

    def knows(self, legs: Sequence[Leg]) -> bool:
        return all(leg.series in self.options or is_stock(leg.series) for leg in legs)

    def see_stock(self, top: Top) -> None:
        self.estimate.see_stock(top)

    def learn(self, sale: LastSale) -> None:
        self.estimate.learn(sale, self.options)


class Scenario:
    """What a bot is given: a seed and, if there is a chain file, its quotes.

    Bots in a class without a stock agree on its price only if they have the same seed.
    """

    def __init__(self, seed: int = 0, quotes: ChainQuotes | None = None) -> None:
        self.seed = seed
        self._quotes = quotes or {}
        self._surfaces: dict[str, tuple[object, Surface]] = {}

    def with_seed(self, seed: int) -> "Scenario":
        """The two share their surfaces, which take a while to fit."""
        other = Scenario(seed, self._quotes)
        other._surfaces = self._surfaces
        return other

    def surface(self, listing: Listing) -> Surface:
        rules = listing.settings
        inputs = (listing.date, rules.close, rules.ticks, rules.stock, rules.multipliers, set(listing.series))
        cached = self._surfaces.get(rules.symbol)
        if cached is None or cached[0] != inputs:
            cached = self._surfaces[rules.symbol] = (inputs, Surface(listing, self._quotes))
        return cached[1]

    def model(self, listing: Listing) -> ClassModel:
        rules = listing.settings
        return ClassModel(self.surface(listing), None if rules.stock else Underlying(self.seed, rules.symbol))
