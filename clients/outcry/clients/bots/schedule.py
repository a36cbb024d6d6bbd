"""Which of a class's quotes to price again, and when.

Each quote is good for a range of the stock's price and of volatility, and is due when either leaves its
range. The less traded a series is, the longer its quote should last, so the wider it must be.
"""

import math
from array import array
from typing import Final

from outcry.clients.bots.model import ClassModel
from outcry.clients.bots.surface import Outlook, Surface
from outcry.protocol.black_scholes import Greeks

TURN: Final = 0.5  # seconds
_MOVES_IN_HALF_WIDTH: Final = 2.0  # standard deviations of the value, over the quote's life
_LEAST_ROOM: Final = 0.1  # cents
_LEVELS_PART: Final = 0.7  # of the room that a value has to move in, as the stock may use some too
_ROUND: Final = 60  # seconds in which every series is priced anyway, for time's decay and the skew
_LONGEST_LIFE: Final = 30  # seconds, if the budget allows
_FAR_OUT: Final = 3  # ranges, as after news or in a crash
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
        """The busiest go first, and those that the budget does not reach wait, unless they are far out."""
        stock, level, highs = outlook.stock, outlook.level, self._highs
        if abs(level - self._level) > _SMALL_LEVEL:
            self._level = level
            for rank, (least, most) in enumerate(self._levels):
                if not least <= level <= most:
                    self._lows[rank] = math.inf
        ranks = [rank for rank, low in enumerate(self._lows) if low > stock or highs[rank] < stock]
        for rank in ranks[int(self._allowance) :]:
            low, high = self._lows[rank], highs[rank]
            if low < high and abs(stock - (low + high) / 2) > _FAR_OUT * (high - low):
                self.urgent[rank] = None
        del ranks[int(self._allowance) :]
        self._allowance -= len(ranks)
        if self.urgent:
            ranks = list(dict.fromkeys(ranks + list(self.urgent)[:most_urgent]))
            for rank in ranks:
                self.urgent.pop(rank, None)
        return ranks

    def half_width(self, rank: int, greeks: Greeks, stock: float, model: ClassModel) -> float:
        """What is usual, or more if the quote is to last its time, or if volatility is in doubt."""
        option = self.surface.by_interest[rank]
        likely_move = abs(greeks.delta) * stock * model.movement * math.sqrt(self._lives[rank])
        likely_error = 100 * greeks.vega * option.volatility * option.response * math.sqrt(model.doubt)
        return max(option.half_width, _MOVES_IN_HALF_WIDTH * likely_move, likely_error)

    def note_quote(
        self, rank: int, outlook: Outlook, greeks: Greeks, bid: int, ask: int, half_width: float
    ) -> None:
        """It stands until the value comes within half of `half_width` of a side, or halfway to it."""
        option, (stock, level, _, _) = self.surface.by_interest[rank], outlook
        value, delta, gamma, vega, _ = greeks
        rise = max(ask - value - half_width / 2, (ask - value) / 2, _LEAST_ROOM)
        fall = max(value - bid - half_width / 2, (value - bid) / 2, _LEAST_ROOM) if bid else rise
        by_level = 100 * vega * option.volatility * option.response + rise
        self._levels[rank] = level - _LEVELS_PART * fall / by_level, level + _LEVELS_PART * rise / by_level
        by_stock = abs(delta) + math.sqrt(gamma * rise) + 1e-9
        down, up = (fall, rise) if delta > 0 else (rise, fall)
        self._lows[rank], self._highs[rank] = stock - down / by_stock, stock + up / by_stock


def _lives(count: int, budget: float, shortest: float) -> list[float]:
    """The seconds for which each quote should last. The busy and the quiet get half of the budget each."""
    busy = max(10, count / 40)
    shortest, longest = max(shortest, math.pi * busy / budget), max(_LONGEST_LIFE, 2 * count / budget)
    return [min(shortest * (1 + (rank / busy) ** 2), longest) for rank in range(count)]
