"""One option's value as the market moves. A wheel compiles this, so it works in plain floats."""

import math
from typing import Final, NamedTuple

from mypy_extensions import mypyc_attr

from outcry.protocol.black_scholes import Figures, Greeks, Inputs, figures

WING: Final = 3.0  # standard deviations from the money, beyond which the skew is flat


class Outlook(NamedTuple):
    """All that an option's value depends on. The last three are changes since the surface was made."""

    stock: float
    level: float = 0.0  # 0.1: a month's volatility is about a tenth higher
    tilt: float = 0.0  # added to the skew
    years_gone: float = 0.0


def moneyness(strike: float, forward: float, deviation: float) -> float:
    """How many standard deviations the strike lies above the forward price."""
    distance = math.log(strike / forward) / deviation
    return WING if distance > WING else -WING if distance < -WING else distance


@mypyc_attr(allow_interpreted_subclasses=True)  # without which it could not be copied or pickled
class Pricer:
    """The arithmetic of an `Option`, which explains the terms."""

    def __init__(
        self, is_call: bool, strike: float, carry: float, years: float, volatility: float, skew: float,
        deviation: float, response: float, basis: float, half_width: float,
    ) -> None:  # fmt: skip
        self.is_call = is_call
        self.strike = strike
        self.carry = carry
        self.years = years
        self.volatility = volatility
        self.skew = skew
        self.deviation = deviation
        self.response = response
        self.basis = basis
        self.half_width = half_width

    def moneyness(self, stock: float) -> float:
        return moneyness(self.strike, stock * self.carry, self.deviation)

    def volatility_at(self, stock: float, level: float, tilt: float) -> float:
        """The skew is centred on the money, so it moves with the stock."""
        return self.volatility * math.exp(level * self.response - (self.skew + tilt) * self.moneyness(stock))

    def inputs(self, stock: float, level: float, tilt: float, years_gone: float) -> Inputs:
        years = max(self.years - years_gone, self.years / 10)
        return stock * self.carry, self.strike, years, self.volatility_at(stock, level, tilt), self.is_call

    def figures(self, stock: float, level: float, tilt: float, years_gone: float) -> Figures:
        forward, strike, years, volatility, is_call = self.inputs(stock, level, tilt, years_gone)
        value, delta, gamma, vega, theta = figures(forward, strike, years, volatility, is_call)
        return max(value + self.basis, 0.0), delta, gamma, vega, theta

    def greeks(self, outlook: Outlook) -> Greeks:
        found = self.figures(outlook.stock, outlook.level, outlook.tilt, outlook.years_gone)
        return tuple.__new__(Greeks, found)  # its own constructor takes as long as the formula
