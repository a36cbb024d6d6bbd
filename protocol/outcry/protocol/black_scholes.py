"""An option's price, its greeks, and the volatility that a price implies, by the Black-Scholes formula.

`underlying` is the stock's price, or its forward price if interest or dividends matter. Prices may be in any
one unit, cents or dollars. A `volatility` of 0.3 is 30% a year.
"""

import math
from typing import Final, NamedTuple

_ROOT_TWO: Final = math.sqrt(2)
_ROOT_TWO_PI: Final = math.sqrt(2 * math.pi)
_LEAST_VOLATILITY: Final = 1e-4
_MOST_VOLATILITY: Final = 100.0
_HALVINGS: Final = 26  # which leave less than a part in a million

Inputs = tuple[float, float, float, float, bool]  # the arguments of `greeks`
Figures = tuple[float, float, float, float, float]  # as in `Greeks`. Compiled code makes no object of them


class Greeks(NamedTuple):
    """The price for one share, and how it changes."""

    price: float
    delta: float  # as the underlying rises by one
    gamma: float  # delta's change, likewise
    vega: float  # as volatility rises by one point, from 30% to 31%
    theta: float  # as one day of 365 passes


# `call` may be any true or false value, such as numpy's. Compiled, a `bool` would refuse those.
def greeks(underlying: float, strike: float, years: float, volatility: float, call: object) -> Greeks:
    return Greeks._make(figures(underlying, strike, years, volatility, bool(call)))


def figures(underlying: float, strike: float, years: float, volatility: float, call: bool) -> Figures:
    if years <= 0 or volatility <= 0:
        gain = underlying - strike if call else strike - underlying
        return max(gain, 0.0), (1.0 if call else -1.0) if gain > 0 else 0.0, 0.0, 0.0, 0.0
    root_years = math.sqrt(years)
    total_volatility = volatility * root_years
    d1 = math.log(underlying / strike) / total_volatility + total_volatility / 2
    delta = math.erfc(-d1 / _ROOT_TWO) / 2
    value = underlying * delta - strike * math.erfc((total_volatility - d1) / _ROOT_TWO) / 2
    if not call:
        value, delta = value - underlying + strike, delta - 1
    density = math.exp(-d1 * d1 / 2) / _ROOT_TWO_PI
    return (
        max(value, 0.0),
        delta,
        density / (underlying * total_volatility),
        underlying * density * root_years / 100,
        -underlying * density * volatility / (2 * root_years) / 365,
    )


def price(underlying: float, strike: float, years: float, volatility: float, call: object) -> float:
    return figures(underlying, strike, years, volatility, bool(call))[0]


def implied_volatility(
    value: float, underlying: float, strike: float, years: float, call: object
) -> float | None:
    """None if no volatility gives `value`, as when it is no more than exercise would pay today."""
    low, high = _LEAST_VOLATILITY, _MOST_VOLATILITY
    if not price(underlying, strike, years, low, call) < value < price(underlying, strike, years, high, call):
        return None
    for _ in range(_HALVINGS):
        middle = math.sqrt(low * high)
        if price(underlying, strike, years, middle, call) < value:
            low = middle
        else:
            high = middle
    return math.sqrt(low * high)
