"""What one bot thinks that a class's options are worth, in cents."""

import math
import statistics
from collections.abc import Iterable, Sequence
from typing import Final

from outcry.clients.bots.surface import (
    SESSION_SECONDS,
    TRADING_SECONDS_IN_YEAR,
    ChainQuotes,
    Option,
    Outlook,
    Surface,
)
from outcry.clients.bots.underlying import MOVE_PER_ROOT_SECOND, Underlying
from outcry.clients.view import Listing
from outcry.protocol.black_scholes import Greeks
from outcry.protocol.events import LastSale, Top
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND, Leg, sign

_WIDEST_STOCK: Final = 0.0005  # of the price, plus two cents: the middle of a wider market says little
_STOCKS_HALF_WIDTH: Final = 1.0
_ROUNDING: Final = 0.01  # of the volatility
_MEMORY: Final = 30.0  # seconds over which the stock's recent movement is averaged

# For `learn`. A doubt is the variance of the estimate of the surface's level, or of its tilt.
_FIRST_DOUBT: Final = 0.005**2
_MOST_DOUBT: Final = 0.1**2
_DOUBT_PER_SECOND: Final = 0.001**2
_DOUBT_PER_SQUARED_MOVE: Final = 2.0
_TILT_DOUBT: Final = 0.1  # as a part of the level's
_SALE_NOISE: Final = 2.0  # half-widths: how far from its value a telling size may well trade
_SALES_IN_A_RUN: Final = 6
_ONE_SIDED: Final = 0.7
_MOST_TELLING_SIZE: Final = 25


class ClassModel:
    """In a class with a stock it knows only what its bot has seen, whatever time it is asked about.

    A class without one has no price to watch, so there all bots share one made-up `path`.
    """

    def __init__(self, surface: Surface, path: Underlying | None) -> None:
        self.path = path
        self._day_began: int | None = None
        self._stock_seen_at: int | None = None
        self.surface = surface
        self._outlook = Outlook(surface.close)
        self.refit(surface)
        self.movement = surface.volatility / math.sqrt(TRADING_SECONDS_IN_YEAR)  # of late, in a root second
        if path is not None:
            self.movement = MOVE_PER_ROOT_SECOND
        self._learnt_at: tuple[int, float] | None = None  # the time and the stock's price
        self.doubt = _FIRST_DOUBT if path is None else 0.0
        self._pressure = 0.0  # of late sales: 1 if all were to buyers

    def refit(self, surface: Surface) -> None:
        """The listing has changed. What has been seen and learnt stays."""
        if surface.date != self.surface.date:
            self._day_began = None
        if self._stock_seen_at is None:
            self._outlook = self._outlook._replace(stock=surface.close)
        self.surface = surface
        self.close = surface.close
        # Copies, since its bot may change them, and a simulation's bots share the surface with the world.
        self.options = dict(surface.options)
        self.by_interest = list(surface.by_interest)

    def outlook(self, now: int) -> Outlook:
        return self._outlook if self.path is None else Outlook(self.close * self.path.ratio(now))

    def spot(self, now: int) -> float:
        return self.outlook(now).stock

    def greeks(self, series: str, now: int) -> Greeks:
        return self.options[series].greeks(self.outlook(now))

    def value(self, series: str, now: int) -> float:
        return self.greeks(series, now).price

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
        before, level, tilt, _ = self._outlook
        bid, ask = cents(top.bid or 0), cents(top.ask) if top.ask else math.inf
        is_tight = ask - bid <= 2 + _WIDEST_STOCK * bid
        if not is_tight and (bid > ask or not top.bid or not top.ask):
            return
        stock = (bid + ask) / 2 if is_tight else min(max(before, bid), ask)
        if self._stock_seen_at is not None:
            kept = math.exp((self._stock_seen_at - top.time) / SECOND / _MEMORY)
            self.movement = math.sqrt(kept * self.movement**2 + math.log(stock / before) ** 2 / _MEMORY)
        self._stock_seen_at = top.time
        self._day_began = self._day_began or top.time
        self._outlook = Outlook(stock, level, tilt, years_gone(top.time - self._day_began))

    def catch_up(self, tops: Iterable[Top]) -> None:
        """Take the level of volatility from the market's quotes, unless they differ only by rounding."""
        outlook, gaps = self._outlook, []
        for top in tops:
            if top.national_bid and top.national_ask and (option := self.options.get(top.series)):
                middle = (cents(top.national_bid) + cents(top.national_ask)) / 2
                if implied := option.implied_volatility(middle, outlook):
                    gaps.append(math.log(implied / option.volatility_in(outlook)) / option.response)
        if gaps and abs(gap := statistics.median(gaps)) > _ROUNDING:
            self._outlook = outlook._replace(level=outlook.level + gap)

    def learn(self, sale: LastSale) -> None:
        """Move the surface's level and tilt towards what a sale implies, as a Kalman filter does.

        A buyer who takes an offer shows only that the option is worth that or more, so a cheap sale to one
        tells nothing: somebody's quote was stale. An auction's sale has no taker, and is passed over.
        """
        option, outlook = self.options.get(sale.series), self._outlook
        if option is None or self.path is not None or sale.side is None:
            return
        then, stock_then = self._learnt_at or (sale.time, outlook.stock)
        self._learnt_at = sale.time, outlook.stock
        doubt = self.doubt + _DOUBT_PER_SECOND * (sale.time - then) / SECOND
        self.doubt = min(
            doubt + _DOUBT_PER_SQUARED_MOVE * math.log(outlook.stock / stock_then) ** 2, _MOST_DOUBT
        )
        greeks = option.greeks(outlook)
        surprise = cents(sale.price) - greeks.price
        if sign(sale.side) * surprise < 0:
            return

        # Sales that keep coming from one side show that it is further behind than it thought.
        weight = min(sale.qty / _MOST_TELLING_SIZE, 1)
        self._pressure += weight * (sign(sale.side) - self._pressure) / _SALES_IN_A_RUN
        if sign(sale.side) * self._pressure > _ONE_SIDED:
            self.doubt = min(self.doubt * (1 + weight), _MOST_DOUBT)
        by_volatility = 100 * greeks.vega * option.volatility_in(outlook)
        by_level, by_tilt = by_volatility * option.response, -by_volatility * option.moneyness(outlook.stock)
        own = self.doubt * (by_level**2 + _TILT_DOUBT * by_tilt**2)
        noise = (own + (_SALE_NOISE * max(option.half_width, 1.0)) ** 2) / math.sqrt(weight)
        surprise = math.copysign(min(abs(surprise), 2 * math.sqrt(own + noise)), surprise)  # a stray sale
        step = self.doubt * surprise / (own + noise)
        self.doubt *= noise / (own + noise)
        self._outlook = Outlook(
            outlook.stock,
            outlook.level + step * by_level,
            outlook.tilt + step * by_tilt * _TILT_DOUBT,
            outlook.years_gone,
        )


def years_gone(micros: int) -> float:
    """Options decay for one session at most, until the trading date moves on."""
    return min(micros / SECOND, SESSION_SECONDS) / TRADING_SECONDS_IN_YEAR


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
