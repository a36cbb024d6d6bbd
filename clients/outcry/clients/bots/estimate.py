"""What one bot makes of a class's stock and volatility, from the prices and sales that it has seen."""

import math
import statistics
from collections.abc import Iterable
from typing import Final

from mypy_extensions import mypyc_attr

from outcry.clients.bots.pricing import Outlook
from outcry.clients.bots.surface import SESSION_SECONDS, TRADING_SECONDS_IN_YEAR, Option, Surface
from outcry.clients.bots.underlying import MOVE_PER_ROOT_SECOND
from outcry.protocol.events import LastSale, Top
from outcry.protocol.prices import cents
from outcry.protocol.terms import SECOND

_WIDEST_STOCK: Final = 0.0005  # of the price, plus two cents: the middle of a wider market says little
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


@mypyc_attr(allow_interpreted_subclasses=True)  # without which it could not be copied or pickled
class Estimate:
    """`movement` is the stock's of late, in a root second."""

    def __init__(self, surface: Surface, has_stock: bool) -> None:
        usual = surface.volatility / math.sqrt(TRADING_SECONDS_IN_YEAR)
        self.movement = usual if has_stock else MOVE_PER_ROOT_SECOND
        self.doubt = _FIRST_DOUBT if has_stock else 0.0
        self._has_stock = has_stock
        self._date = surface.date
        self._stock = surface.close
        self._level = 0.0
        self._tilt = 0.0
        self._years_gone = 0.0
        self._outlook: Outlook | None = None  # of those four, if it has been asked for since they changed
        self._day_began: int | None = None
        self._stock_seen_at: int | None = None
        self._learnt_at: int | None = None
        self._stock_when_learnt = 0.0
        self._pressure = 0.0  # of late sales: 1 if all were to buyers

    def refit(self, surface: Surface) -> None:
        if surface.date != self._date:
            self._date, self._day_began = surface.date, None
        if self._stock_seen_at is None:
            self._stock, self._outlook = surface.close, None

    def outlook(self) -> Outlook:
        if self._outlook is None:
            self._outlook = tuple.__new__(Outlook, (self._stock, self._level, self._tilt, self._years_gone))
        return self._outlook

    def see_stock(self, top: Top) -> None:
        before, now = self._stock, top.time
        bid, ask = float(cents(top.bid or 0)), float(cents(top.ask)) if top.ask else math.inf
        is_tight = ask - bid <= 2 + _WIDEST_STOCK * bid
        if not is_tight and (bid > ask or not top.bid or not top.ask):
            return
        stock = (bid + ask) / 2 if is_tight else min(max(before, bid), ask)
        if self._stock_seen_at is not None:
            kept = math.exp((self._stock_seen_at - now) / SECOND / _MEMORY)
            self.movement = math.sqrt(kept * self.movement**2 + math.log(stock / before) ** 2 / _MEMORY)
        self._stock_seen_at = now
        self._day_began = began = self._day_began or now
        self._stock, self._years_gone, self._outlook = stock, years_gone(now - began), None

    def catch_up(self, tops: Iterable[Top], options: dict[str, Option]) -> None:
        """Take the level of volatility from the market's quotes, unless they differ only by rounding."""
        outlook, gaps = self.outlook(), []
        for top in tops:
            if top.national_bid and top.national_ask and (option := options.get(top.series)):
                middle = (cents(top.national_bid) + cents(top.national_ask)) / 2
                if implied := option.implied_volatility(middle, outlook):
                    gaps.append(math.log(implied / option.volatility_in(outlook)) / option.response)
        if gaps and abs(gap := statistics.median(gaps)) > _ROUNDING:
            self._level, self._outlook = self._level + gap, None

    def learn(self, sale: LastSale, options: dict[str, Option]) -> None:
        """Move the surface's level and tilt towards what a sale implies, as a Kalman filter does.

        A buyer who takes an offer shows only that the option is worth that or more, so a cheap sale to one
        tells nothing: somebody's quote was stale. An auction's sale has no taker, and is passed over.
        """
        side = sale.side
        if side is None or not self._has_stock or (option := options.get(sale.series)) is None:
            return
        pricer, stock, direction = option.pricer, self._stock, 1 if side == "buy" else -1
        self._grow_doubt(sale.time)
        value, _, _, vega, _ = pricer.figures(stock, self._level, self._tilt, self._years_gone)
        surprise = cents(sale.price) - value
        if direction * surprise < 0:
            return

        # Sales that keep coming from one side show that it is further behind than it thought.
        weight = min(sale.qty / _MOST_TELLING_SIZE, 1.0)
        self._pressure += weight * (direction - self._pressure) / _SALES_IN_A_RUN
        if direction * self._pressure > _ONE_SIDED:
            self.doubt = min(self.doubt * (1 + weight), _MOST_DOUBT)
        by_volatility = 100 * vega * pricer.volatility_at(stock, self._level, self._tilt)
        by_level, by_tilt = by_volatility * pricer.response, -by_volatility * pricer.moneyness(stock)
        own = self.doubt * (by_level**2 + _TILT_DOUBT * by_tilt**2)
        noise = (own + (_SALE_NOISE * max(pricer.half_width, 1.0)) ** 2) / math.sqrt(weight)
        surprise = math.copysign(min(abs(surprise), 2 * math.sqrt(own + noise)), surprise)  # a stray sale
        step = self.doubt * surprise / (own + noise)
        self.doubt *= noise / (own + noise)
        self._level += step * by_level
        self._tilt += step * by_tilt * _TILT_DOUBT
        self._outlook = None

    def _grow_doubt(self, now: int) -> None:
        """By the time that has passed since the last sale, and by how far the stock has moved."""
        if self._learnt_at is not None:
            doubt = self.doubt + _DOUBT_PER_SECOND * (now - self._learnt_at) / SECOND
            doubt += _DOUBT_PER_SQUARED_MOVE * math.log(self._stock / self._stock_when_learnt) ** 2
            self.doubt = min(doubt, _MOST_DOUBT)
        self._learnt_at, self._stock_when_learnt = now, self._stock


def years_gone(micros: int) -> float:
    """Options decay for one session at most, until the trading date moves on."""
    return min(micros / SECOND, SESSION_SECONDS) / TRADING_SECONDS_IN_YEAR
