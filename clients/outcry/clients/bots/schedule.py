"""Which of a class's quotes to price again, and when.

Each quote is good for a range of the stock's price and of volatility, and is due when either leaves its
range. The less traded a series is, the longer its quote should last, so the wider it must be.
"""

import math
from array import array
from typing import Final

from outcry.clients.bots.surface import Outlook, Surface
from outcry.protocol.black_scholes import Greeks

TURN: Final = 0.5  # seconds
_SLACK: Final = 0.4  # of half the width: how far a value may move before its quote does
_ROUND: Final = 40  # seconds in which every series is priced anyway, for time's decay and the skew
_SMALL_LEVEL: Final = 0.001  # a change that is not worth looking through the quotes for


class Schedule:
    """`budget` is in series a second. An option's rank is its place in the surface's `by_interest`."""

    def __init__(self, surface: Surface, budget: float, shortest_life: float) -> None:
        self.surface = surface
        self.budget = budget
        self.ranks = {option.series: rank for rank, option in enumerate(surface.by_interest)}
        self.urgent: dict[int, None] = {}  # ranks that are due whatever the budget
        count = len(self.ranks)
        self._lives = _lives(count, budget, shortest_life)
        self._lows, self._highs = array("d", [math.inf] * count), array("d", [0.0] * count)
        self._levels = [(0.0, 0.0)] * count
        self._level = 0.0  # as last looked at
        self._allowance = budget
        self._rotation = 0.0

    def take_turn(self) -> None:
        self._allowance = min(self._allowance + self.budget * TURN, max(self.budget, 1.0))
        count, start = len(self.ranks), self._rotation
        self._rotation += min(count / _ROUND, self.budget / 4) * TURN
        for place in range(int(start), int(self._rotation)):
            self._lows[place % count] = math.inf

    def due(self, outlook: Outlook, most_urgent: int) -> list[int]:
        """The busiest go first, and those that the budget does not reach wait."""
        stock, level, highs = outlook.stock, outlook.level, self._highs
        if abs(level - self._level) > _SMALL_LEVEL:
            self._level = level
            for rank, (least, most) in enumerate(self._levels):
                if not least <= level <= most:
                    self._lows[rank] = math.inf
        ranks = [rank for rank, low in enumerate(self._lows) if low > stock or highs[rank] < stock]
        del ranks[int(self._allowance) :]
        self._allowance -= len(ranks)
        if self.urgent:
            ranks = list(dict.fromkeys(ranks + list(self.urgent)[:most_urgent]))
            for rank in ranks:
                self.urgent.pop(rank, None)
        return ranks

    def plan(self, rank: int, outlook: Outlook, greeks: Greeks, movement: float) -> float:
        """Note that an option has been priced, and return half of the width that its quote needs."""
        option, (stock, level, _, _), (_, delta, gamma, vega, _) = (
            self.surface.by_interest[rank],
            outlook,
            greeks,
        )
        likely_move = stock * movement * math.sqrt(self._lives[rank])
        slack = max(_SLACK * option.half_width, abs(delta) * likely_move)
        by_stock = slack / (abs(delta) + math.sqrt(gamma * slack) + 1e-9)
        by_level = slack / (100 * vega * option.volatility * option.response + slack)
        self._lows[rank], self._highs[rank] = stock - by_stock, stock + by_stock
        self._levels[rank] = level - by_level, level + by_level
        return slack / _SLACK


def _lives(count: int, budget: float, shortest: float) -> list[float]:
    """The seconds for which each quote should last. The busy and the quiet get half of the budget each."""
    busy = max(10, count / 40)
    shortest, longest = max(shortest, math.pi * busy / budget), max(_ROUND, 2 * count / budget)
    return [min(shortest * (1 + (rank / busy) ** 2), longest) for rank in range(count)]
