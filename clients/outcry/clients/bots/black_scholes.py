"""Black-Scholes on a forward price.

`total_volatility` is the yearly volatility times the square root of the years to expiry.
"""

import math
from statistics import NormalDist
from typing import Final

_normal_cdf: Final = NormalDist().cdf


def value_and_delta(
    forward: float, strike: float, total_volatility: float, call: bool
) -> tuple[float, float]:
    d1 = math.log(forward / strike) / total_volatility + total_volatility / 2
    delta = _normal_cdf(d1)
    value = forward * delta - strike * _normal_cdf(d1 - total_volatility)
    return (value, delta) if call else (value - forward + strike, delta - 1)


def implied_total_volatility(value: float, forward: float, strike: float, call: bool) -> float:
    """By bisection, to a twentieth of a percent. A value that no volatility gives gets the nearest bound."""
    low, high = 0.001, 4.0
    for _ in range(13):
        middle = math.sqrt(low * high)
        if value_and_delta(forward, strike, middle, call)[0] < value:
            low = middle
        else:
            high = middle
    return math.sqrt(low * high)
