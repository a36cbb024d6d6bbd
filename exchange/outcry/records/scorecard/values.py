"""What a series is worth, and why: by a simulation's truth where there is one, or else by the marks."""

from functools import lru_cache
from typing import NamedTuple, Protocol

from outcry.protocol import black_scholes
from outcry.protocol.contracts import years_to_expiry
from outcry.protocol.prices import cents
from outcry.protocol.symbols import is_stock, parse_series
from outcry.records.report.accounts import ClassAccounts

_terms = lru_cache(maxsize=1 << 15)(parse_series)
_implied = lru_cache(maxsize=1 << 12)(black_scholes.implied_volatility)


class Truth(Protocol):
    """A simulated world. Prices are in cents, and the answer is None for a class that it does not move."""

    def value(self, series: str, now: int, /) -> float | None:
        """Of an option or a share, up to a minute ahead."""

    def inputs(self, series: str, now: int, /) -> tuple[float, float, float, float, bool] | None:
        """What gives an option that value, in the order of `Inputs`."""


class Inputs(NamedTuple):
    """The arguments of the Black-Scholes formula."""

    underlying: float
    strike: float
    years: float
    volatility: float
    call: bool


class Valuation(NamedTuple):
    mark: int
    inputs: Inputs | None = None  # None for shares, and for an option whose stock has no price


class Valuer:
    """The marks are as they stand, so only the truth heeds `time`."""

    def __init__(self, truth: Truth | None) -> None:
        self._truth = truth

    def mark(self, own: ClassAccounts, series: str, time: int, default: int = 0) -> int:
        """`default` is for what nothing has yet given a price."""
        value = self._truth.value(series, time) if self._truth else None
        return (own.marks.value(series) or default) if value is None else round(value)

    def valuation(self, own: ClassAccounts, series: str, time: int, mark: int) -> Valuation:
        if is_stock(series) or not own.settings.stock:
            return Valuation(mark)
        if self._truth and (true := self._truth.inputs(series, time)):
            return Valuation(mark, Inputs(*true))
        return Valuation(mark, _implied_inputs(own, series, mark, own.marks.value(own.settings.symbol)))


def inputs_at_close(own: ClassAccounts, series: str, mark: int) -> Inputs | None:
    """Rule 16.4: with no stock, greeks are taken at the class's `close`."""
    return _implied_inputs(own, series, mark, cents(own.settings.close or 0))


def _implied_inputs(own: ClassAccounts, series: str, mark: int, underlying: int) -> Inputs | None:
    if underlying == 0:
        return None
    terms = _terms(series)
    strike, years, call = terms.strike_mills / 10, years_to_expiry(own.date, terms.expiry), terms.right == "C"
    return Inputs(underlying, strike, years, _implied(mark, underlying, strike, years, call) or 0.0, call)
