"""What a series is worth, and why: by a simulation's truth where there is one, or else by the marks."""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple, Protocol

from outcry.protocol import black_scholes
from outcry.protocol.black_scholes import Greeks, Inputs
from outcry.protocol.contracts import years_to_expiry
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock, parse_series
from outcry.records.report.accounts import ClassAccounts


class Truth(Protocol):
    """A simulated world. Prices are in cents, and the answer is None for a class that it does not move."""

    def value(self, series: str, now: int, /) -> float | None:
        """Of an option or a share, up to a minute ahead."""

    def appraise(self, series: str, now: int, /) -> tuple[Inputs, Greeks] | None:
        """Of an option: what its value comes from, and its greeks, whose `price` is that value."""


class Valuation(NamedTuple):
    """Shares have only a mark, as does an option whose stock has no price."""

    mark: int
    inputs: Inputs | None = None
    greeks: Greeks | None = None


class Valuer:
    """The marks are as they stand, so only the truth heeds `time`."""

    def __init__(self, truth: Truth | None) -> None:
        self._truth = truth

    def mark(self, own: ClassAccounts, series: str, time: int, default: int = 0) -> int:
        """`default` is for what nothing has yet given a price."""
        value = self._truth.value(series, time) if self._truth else None
        return (own.marks.value(series) or default) if value is None else round(value)

    def valuation(self, own: ClassAccounts, series: str, time: int, default: int = 0) -> Valuation:
        if self._truth and (true := self._truth.appraise(series, time)):
            return Valuation(round(true[1].price), *true)
        mark = self.mark(own, series, time, default)
        if is_stock(series) or not own.settings.stock:
            return Valuation(mark)
        return _implied(series, own.date, mark, own.marks.value(own.settings.symbol))


def greeks_at_close(own: ClassAccounts, series: str, mark: int) -> Greeks | None:
    """Rule 16.4: with no stock, they are taken at the class's `close`."""
    return _implied(series, own.date, mark, cents(own.settings.close or 0)).greeks


@lru_cache(maxsize=1 << 12)
def _implied(series: str, today: dt.date, mark: int, underlying: int) -> Valuation:
    if underlying == 0:
        return Valuation(mark)
    terms = parse_series(series)
    strike, years, call = terms.strike_mills / 10, years_to_expiry(today, terms.expiry), terms.right == "C"
    volatility = black_scholes.implied_volatility(mark, underlying, strike, years, call) or 0.0
    inputs = (underlying, strike, years, volatility, call)
    return Valuation(mark, inputs, black_scholes.greeks(*inputs))
