"""A member's profit and greeks over time. The samples grow further apart, so their number is bounded."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Final

from outcry.protocol.terms import SECOND
from outcry.records.scorecard.figures import Sample
from outcry.records.scorecard.profit import Profit

_MOST_SAMPLES: Final = 100


@dataclass(slots=True)
class History:
    """Sums are in cents."""

    due: float = math.inf  # it starts at the first fill
    samples: list[Sample] = field(default_factory=list)
    max_drawdown: int = 0
    _step: int = 2 * SECOND
    _peak: int = 0
    _moves: tuple[int, int] = (0, 0)  # so far: in options alone, and with the stock
    _squares: tuple[int, int] = (0, 0)  # of their changes from sample to sample

    def copy(self) -> History:
        return replace(self, samples=list(self.samples))

    def start(self, time: int) -> None:
        self.samples.append(Sample(time, 0.0, 0.0, {}))
        self.due = time + self._step

    def catch_up(self, profit: Profit, now: int) -> None:
        """No command came between the time that is due and `now`, so one sample serves."""
        due = int(self.due)
        self.take(profit, due)
        if len(self.samples) > _MOST_SAMPLES:
            del self.samples[1::2]
            self._step *= 2
        self.due = due + max(math.ceil((now - due) / self._step), 1) * self._step

    def take(self, profit: Profit, time: int) -> None:
        greeks, pnl = profit.revalue_all(time), profit.total()
        self._peak = max(self._peak, pnl)
        self.max_drawdown = max(self.max_drawdown, self._peak - pnl)
        self.samples.append(Sample(time, pnl / 100, (self._peak - pnl) / 100, greeks))
        alone, net = profit.moves_in_options, profit.moves_in_options + profit.moves_in_stock
        self._squares = (
            self._squares[0] + (alone - self._moves[0]) ** 2,
            self._squares[1] + (net - self._moves[1]) ** 2,
        )
        self._moves = alone, net

    def price_risk(self) -> tuple[float, float]:
        """How far luck could as well have taken price moves, in dollars: unhedged, and as it was."""
        return math.sqrt(self._squares[0]) / 100, math.sqrt(self._squares[1]) / 100
