"""What the bots think that each option is worth. Values are estimates in cents, and so are floats."""

import datetime as dt
import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from outcry.clients.bots.black_scholes import implied_total_volatility, value_and_delta
from outcry.clients.bots.underlying import Underlying
from outcry.clients.view import Listing
from outcry.protocol.prices import cents, tick_at
from outcry.protocol.symbols import Series, parse_series
from outcry.protocol.terms import Leg, sign

# A chain file's bid and ask for each series, in cents.
ChainQuotes = Mapping[str, tuple[int | None, int | None]]
_VOLATILITY: Final = 0.30  # where no quote says otherwise
_PARITY_STRIKES: Final = 5


@dataclass(slots=True, frozen=True)
class Option:
    series: str
    terms: Series
    forward: float  # with the underlying at its previous close
    strike: float
    total_volatility: float  # volatility times the square root of the years to expiry
    basis: float  # what the file's price has over the formula's: early exercise, interest, rounding
    half_width: float  # half of a usual market's width
    remoteness: float  # how far from the money and the front month


class ClassModel:
    """`by_interest` lists the options with the most traded first: near the money, and near expiry."""

    def __init__(self, listing: Listing, quotes: ChainQuotes, underlying: Underlying) -> None:
        self.underlying = underlying
        expiries: dict[tuple[dt.date, str], dict[str, Series]] = {}
        for symbol in sorted(listing.series):
            terms = parse_series(symbol)
            expiries.setdefault((terms.expiry, terms.root), {})[symbol] = terms
        groups = [_Expiry(expiries[key], quotes, listing.date) for key in sorted(expiries)]
        self.close = _close(listing, groups)
        self.options = {
            option.series: option
            for rank, group in enumerate(groups)
            for option in group.fit(self.close, rank, listing.settings.ticks)
        }
        self.by_interest = sorted(self.options.values(), key=lambda option: option.remoteness)

    def spot(self, now: int) -> float:
        return self.close * self.underlying.ratio(now)

    def value_and_delta(self, option: Option, now: int) -> tuple[float, float]:
        forward = option.forward * self.underlying.ratio(now)
        value, delta = value_and_delta(
            forward, option.strike, option.total_volatility, option.terms.right == "C"
        )
        return max(value + option.basis, 0.0), delta

    def value(self, series: str, now: int) -> float:
        return self.value_and_delta(self.options[series], now)[0]

    def net_value(self, legs: Iterable[Leg], now: int) -> float:
        return sum(sign(leg.side) * leg.ratio * self.value(leg.series, now) for leg in legs)

    def net_half_width(self, legs: Iterable[Leg]) -> float:
        return sum(leg.ratio * self.options[leg.series].half_width for leg in legs)


class _Expiry:
    """The series of one root and expiry, which share a forward price."""

    def __init__(self, series: dict[str, Series], quotes: ChainQuotes, today: dt.date) -> None:
        self.series = series
        expiry = next(iter(series.values())).expiry
        self._root_years = math.sqrt((max((expiry - today).days, 0) + 0.5) / 365)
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

    def fit(self, close: float, rank: int, ticks: str) -> Iterable[Option]:
        forward = self.parity_forward or close
        implied = self._implied_by_strike(forward)
        usual = implied[min(implied, key=lambda k: abs(k - forward))] if implied else None
        usual = usual or _VOLATILITY * self._root_years
        for symbol, terms in self.series.items():
            strike, call = terms.strike_mills / 10, terms.right == "C"
            total_volatility = implied.get(strike, usual)
            formula = value_and_delta(forward, strike, total_volatility, call)[0]
            value = self._mids.get((strike, call), formula)
            half_width = max(self._half_widths.get(symbol, value / 80), 1.5 * tick_at(ticks, int(value)))
            remoteness = abs(math.log(strike / forward)) / usual + rank / 5
            yield Option(
                symbol, terms, forward, strike, total_volatility, value - formula, half_width, remoteness
            )

    def _implied_by_strike(self, forward: float) -> dict[float, float]:
        """From the option that is out of the money, if it is quoted: its price is all time value."""
        return {
            strike: implied_total_volatility(mid, forward, strike, call)
            for (strike, call), mid in self._mids.items()
            if call == (strike >= forward) or (strike, not call) not in self._mids
        }


def _close(listing: Listing, groups: Sequence[_Expiry]) -> float:
    if listing.settings.close is not None:
        return cents(listing.settings.close)
    for group in groups:
        if group.parity_forward:
            return group.parity_forward
    strikes = [terms.strike_mills / 10 for group in groups for terms in group.series.values()]
    return statistics.median(strikes) if strikes else 0.0


class Scenario:
    """What bots that trade together must share: a seed and, if there is a chain file, its quotes.

    It has no state but a cache, so one object for several bots and an equal one for each are the same.
    """

    def __init__(self, seed: int = 0, quotes: ChainQuotes | None = None) -> None:
        self.seed = seed
        self._quotes = quotes or {}
        self._models: dict[str, tuple[object, ClassModel]] = {}

    def model(self, listing: Listing) -> ClassModel:
        settings = listing.settings
        inputs = (listing.date, settings.close, settings.ticks, frozenset(listing.series))
        cached = self._models.get(settings.symbol)
        if cached is None or cached[0] != inputs:
            model = ClassModel(listing, self._quotes, Underlying(self.seed, settings.symbol))
            cached = self._models[settings.symbol] = (inputs, model)
        return cached[1]
