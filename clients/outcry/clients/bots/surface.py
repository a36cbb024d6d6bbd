"""A class's options as they stood at its previous close, and their values as the market moves from there.

Values are estimates in cents, and so are floats.
"""

import datetime as dt
import itertools
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from outcry.clients.bots.pricing import WING, Pricer, moneyness
from outcry.clients.bots.pricing import Outlook as Outlook
from outcry.clients.view import Listing
from outcry.protocol import black_scholes
from outcry.protocol.black_scholes import Greeks, Inputs
from outcry.protocol.contracts import multiplier, years_to_expiry
from outcry.protocol.prices import cents, tick_at
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import Series, parse_series

# A chain file's bid and ask for each series, in cents. The class's own symbol may give the stock's.
ChainQuotes = Mapping[str, tuple[int | None, int | None]]

SESSION_SECONDS: Final = 23_400
TRADING_SECONDS_IN_YEAR: Final = 252 * SESSION_SECONDS
_MONTH: Final = 1 / 12
_PARITY_STRIKES: Final = 5
_STEEPEST_SKEW: Final = 0.4
_MOST_REMOTE: Final = 100  # so that no series' interest rounds to nothing
_LEAST_HALF_WIDTH: Final = 0.8  # cents: about a fee and the cost of a hedge


class _Defaults(NamedTuple):
    """For where no quote says otherwise."""

    volatility: float
    skew: float
    half_width: float  # as a part of the value
    least_half_width: float  # in ticks


_WITH_STOCK: Final = _Defaults(0.45, 0.08, 1 / 250, 0.3)
_WITHOUT_STOCK: Final = _Defaults(0.30, 0.0, 1 / 80, 1.5)


@dataclass(slots=True, frozen=True)
class Option:
    series: str
    terms: Series
    multiplier: int
    strike: float
    carry: float  # the forward price over the stock's
    years: float
    volatility: float  # with the skew taken out
    skew: float  # the part by which volatility falls for each standard deviation above the money
    deviation: float  # of the stock's logarithm, by expiry
    response: float  # to the surface's level: near expiries move the most
    basis: float  # what the file's price has over the formula's: early exercise, interest, rounding
    half_width: float  # half of a usual market's width
    remoteness: float  # how far from the money and the front month
    pricer: Pricer = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        pricer = Pricer(
            self.terms.right == "C", self.strike, self.carry, self.years, self.volatility, self.skew,
            self.deviation, self.response, self.basis, self.half_width,
        )  # fmt: skip
        object.__setattr__(self, "pricer", pricer)

    def moneyness(self, stock: float) -> float:
        return self.pricer.moneyness(stock)

    def volatility_in(self, outlook: Outlook) -> float:
        return self.pricer.volatility_at(outlook.stock, outlook.level, outlook.tilt)

    def inputs(self, outlook: Outlook) -> Inputs:
        return self.pricer.inputs(*outlook)

    def greeks(self, outlook: Outlook) -> Greeks:
        return self.pricer.greeks(outlook)

    def implied_volatility(self, value: float, outlook: Outlook) -> float | None:
        forward, call = outlook.stock * self.carry, self.terms.right == "C"
        return black_scholes.implied_volatility(value - self.basis, forward, self.strike, self.years, call)


class Surface:
    """`by_interest` lists the options with the most traded first: near the money, and near expiry.

    `volatility` is that at the money, for the expiry nearest to a month. It never changes, so bots share it.
    """

    def __init__(self, listing: Listing, quotes: ChainQuotes) -> None:
        settings = listing.settings
        grouped: dict[tuple[dt.date, str], dict[str, Series]] = {}
        for symbol in sorted(listing.series):
            terms = parse_series(symbol)
            grouped.setdefault((terms.expiry, terms.root), {})[symbol] = terms
        expiries = [_Expiry(grouped[key], quotes, listing.date) for key in sorted(grouped)]
        self.date = listing.date
        self.close = _close(settings, expiries)
        # A new day's close does not change the price at which the chain's quotes were taken.
        quoted_at = quotes.get(settings.symbol, (None, None))[0] if settings.stock else None
        self.options = {
            option.series: option
            for rank, expiry in enumerate(expiries)
            for option in expiry.fit(settings, quoted_at or self.close, rank)
        }
        self.by_interest = sorted(self.options.values(), key=lambda option: option.remoteness)
        month = min(expiries, key=lambda expiry: abs(expiry.years - _MONTH), default=None)
        self.volatility = _WITH_STOCK.volatility if month is None else month.at_the_money
        # For drawing a customer's series: two in three are calls, and interest halves with each step away.
        ranks = {expiry.date: rank for rank, expiry in enumerate(expiries)}
        self.cumulative_interest = list(
            itertools.accumulate(
                (2 if each.terms.right == "C" else 1)
                * 0.25 ** min(each.remoteness, _MOST_REMOTE)
                * 0.4 ** ranks[each.terms.expiry]
                for each in self.by_interest
            )
        )


class _Expiry:
    """The series of one root and expiry, which share a forward price."""

    def __init__(self, series: dict[str, Series], quotes: ChainQuotes, today: dt.date) -> None:
        self.series = series
        self.date = next(iter(series.values())).expiry
        self.years = years_to_expiry(today, self.date)
        self.at_the_money = 0.0  # the volatility there, once it is fitted
        self._mids: dict[tuple[float, bool], float] = {}  # by strike, and whether it is the call
        self._half_widths: dict[str, float] = {}
        for symbol, terms in series.items():
            bid, ask = quotes.get(symbol, (None, None))
            if ask and (bid or 0) <= ask:
                self._mids[terms.strike_mills / 10, terms.right == "C"] = ((bid or 0) + ask) / 2
                self._half_widths[symbol] = (ask - (bid or 0)) / 2
        self.parity_forward = self._by_parity()

    def _by_parity(self) -> float | None:
        """Forward = strike + call - put, read at the strikes nearest the money."""
        gaps = [
            (mid - self._mids[strike, False], strike)
            for (strike, call), mid in self._mids.items()
            if call and (strike, False) in self._mids
        ]
        nearest = sorted(gaps, key=lambda each: abs(each[0]))[:_PARITY_STRIKES]
        forward = statistics.median(strike + gap for gap, strike in nearest) if nearest else 0
        return forward if forward > 0 else None

    def fit(self, settings: ClassSettings, stock: float, rank: int) -> Iterable[Option]:
        defaults = _WITH_STOCK if settings.stock else _WITHOUT_STOCK
        forward = self.parity_forward or stock
        implied = self._implied_by_strike(forward)
        nearest = min(implied, key=lambda strike: abs(strike - forward), default=0.0)
        self.at_the_money = implied.get(nearest, defaults.volatility)
        deviation = self.at_the_money * math.sqrt(self.years)
        skew = _skew(implied, forward, deviation) if settings.stock and implied else defaults.skew
        response = min((_MONTH / self.years) ** 0.3, 2.0)
        for symbol, terms in self.series.items():
            strike, call = terms.strike_mills / 10, terms.right == "C"
            by_skew = math.exp(-skew * moneyness(strike, forward, deviation))
            volatility = implied.get(strike, self.at_the_money * by_skew)
            formula = black_scholes.price(forward, strike, self.years, volatility, call)
            value = self._mids.get((strike, call), formula)
            least = max(defaults.least_half_width * tick_at(settings.ticks, int(value)), _LEAST_HALF_WIDTH)
            yield Option(
                symbol, terms, multiplier(settings, symbol), strike, forward / stock, self.years,
                volatility / by_skew, skew, deviation, response, value - formula,
                half_width=max(self._half_widths.get(symbol, value * defaults.half_width), least),
                remoteness=abs(math.log(strike / forward)) / deviation + rank / 5,
            )  # fmt: skip

    def _implied_by_strike(self, forward: float) -> dict[float, float]:
        """From the option that is out of the money, if it is quoted: its price is all time value."""
        return {
            strike: volatility
            for (strike, call), mid in self._mids.items()
            if call == (strike >= forward) or (strike, not call) not in self._mids
            if (volatility := black_scholes.implied_volatility(mid, forward, strike, self.years, call))
        }


def _skew(implied: Mapping[float, float], forward: float, deviation: float) -> float:
    near = {
        distance: -math.log(volatility)
        for strike, volatility in implied.items()
        if abs(distance := moneyness(strike, forward, deviation)) < WING / 2
    }
    slope = statistics.linear_regression(list(near), list(near.values())).slope if len(near) > 2 else 0.0
    return max(-_STEEPEST_SKEW, min(slope, _STEEPEST_SKEW))


def _close(settings: ClassSettings, expiries: Sequence[_Expiry]) -> float:
    if settings.close is not None:
        return cents(settings.close)
    for expiry in expiries:
        if expiry.parity_forward:
            return expiry.parity_forward
    strikes = [terms.strike_mills / 10 for expiry in expiries for terms in expiry.series.values()]
    return statistics.median(strikes) if strikes else 0.0
