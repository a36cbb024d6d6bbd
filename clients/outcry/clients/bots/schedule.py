"""Which of a class's quotes to price again, and when.

Each quote is good for a range of the stock's price and of volatility, and is due when either leaves its
range. The less traded a series is, the longer its quote should last, so the wider it must be.
"""

import math
from typing import Final

from outcry.clients.bots.estimate import Estimate
from outcry.clients.bots.surface import Option, Surface
from outcry.protocol.black_scholes import Figures

TURN: Final = 0.5  # seconds
_MOVES_IN_HALF_WIDTH: Final = 2.0  # standard deviations of the value, over the quote's life
_LEAST_ROOM: Final = 0.1  # cents
_LEVELS_PART: Final = 0.7  # of the room that a value has to move in, as the stock may use some too
_ROUND: Final = 60  # seconds in which every series is priced anyway, for time's decay and the skew
_LONGEST_LIFE: Final = 30.0  # seconds, if the budget allows
_FAR_OUT: Final = 3  # ranges, as after news or in a crash
_SMALL_LEVEL: Final = 0.001  # a change that is not worth looking through the quotes for


class Range:
    """The stock's prices, and the levels of volatility, for which one option's quote is good."""

    def __init__(self, option: Option, life: float) -> None:
        self.option = option
        self.series = option.series
        self.pricer = option.pricer
        self.life = life
        self.low = math.inf
        self.high = 0.0
        self.least_level = 0.0
        self.most_level = 0.0

    def half_width(self, figures: Figures, stock: float, estimate: Estimate) -> float:
        """What is usual, or more if the quote is to last its time, or if volatility is in doubt."""
        pricer, (_, delta, _, vega, _) = self.pricer, figures
        likely_move = abs(delta) * stock * estimate.movement * math.sqrt(self.life)
        likely_error = 100 * vega * pricer.volatility * pricer.response * math.sqrt(estimate.doubt)
        return max(pricer.half_width, max(_MOVES_IN_HALF_WIDTH * likely_move, likely_error))

    def note_quote(
        self, stock: float, level: float, figures: Figures, bid: int, ask: int, half_width: float
    ) -> None:
        """It stands until the value comes within half of `half_width` of a side, or halfway to it."""
        value, delta, gamma, vega, _ = figures
        rise = _room(ask - value, half_width)
        fall = _room(value - bid, half_width) if bid else rise
        by_level = 100 * vega * self.pricer.volatility * self.pricer.response + rise
        self.least_level = level - _LEVELS_PART * fall / by_level
        self.most_level = level + _LEVELS_PART * rise / by_level
        by_stock = abs(delta) + math.sqrt(gamma * rise) + 1e-9
        down, up = (fall, rise) if delta > 0 else (rise, fall)
        self.low, self.high = stock - down / by_stock, stock + up / by_stock

    def is_far_from(self, stock: float) -> bool:
        low, high = self.low, self.high
        return low < high and abs(stock - (low + high) / 2) > _FAR_OUT * (high - low)


def _room(distance: float, half_width: float) -> float:
    return max(max(distance - half_width / 2, distance / 2), _LEAST_ROOM)


class Schedule:
    """`budget` is in series a second."""

    def __init__(self, surface: Surface, budget: float, shortest_life: float) -> None:
        self.surface = surface
        self.budget = budget
        lives = _lives(len(surface.by_interest), budget, shortest_life)
        self._by_interest = [Range(*each) for each in zip(surface.by_interest, lives, strict=True)]
        self.ranges = {each.series: each for each in self._by_interest}
        self.urgent: dict[Range, None] = {}  # due whatever the budget
        self._level = 0.0  # as last looked at
        self._allowance = budget
        self._rotation = 0.0

    def take_turn(self) -> bool:
        """Say if any quote is urgent."""
        self._allowance = min(self._allowance + self.budget * TURN, max(self.budget, 1.0))
        count, start = len(self._by_interest), self._rotation
        self._rotation += min(count / _ROUND, self.budget / 4) * TURN
        for place in range(int(start), int(self._rotation)):
            self._by_interest[place % count].low = math.inf
        return bool(self.urgent)

    def due(self, stock: float, level: float, most_urgent: int) -> list[Range]:
        """The busiest go first, and those that the budget does not reach wait, unless they are far out."""
        if abs(level - self._level) > _SMALL_LEVEL:
            self._level = level
            for each in self._by_interest:
                if not each.least_level <= level <= each.most_level:
                    each.low = math.inf
        due = [each for each in self._by_interest if each.low > stock or each.high < stock]
        allowed = int(self._allowance)
        if len(due) > allowed:
            for each in due[allowed:]:
                if each.is_far_from(stock):
                    self.urgent[each] = None
            due = due[:allowed]
        self._allowance -= len(due)
        if self.urgent:
            due = list(dict.fromkeys(due + list(self.urgent)[:most_urgent]))
            for each in due:
                self.urgent.pop(each, None)
        return due


def _lives(count: int, budget: float, shortest: float) -> list[float]:
    """The seconds for which each quote should last. The busy and the quiet get half of the budget each."""
    busy = max(10.0, count / 40)
    shortest, longest = max(shortest, math.pi * busy / budget), max(_LONGEST_LIFE, 2 * count / budget)
    return [min(shortest * (1 + (rank / busy) ** 2), longest) for rank in range(count)]
