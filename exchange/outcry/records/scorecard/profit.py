"""One member's profit, by cause, in whole cents.

Whatever changes the account's worth is put to exactly one part, so the parts add up to its `pnl`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple

from outcry.protocol import black_scholes
from outcry.protocol import events as e
from outcry.protocol.black_scholes import Inputs
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents, money
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import sign
from outcry.records.report.accounts import ClassAccounts
from outcry.records.scorecard.figures import Greeks, Parts
from outcry.records.scorecard.values import Valuation, Valuer, greeks_at_close

_DIGITS: Final = 2
_SMALL_STEP: Final = 0.02  # of the time left, and of the stock's likely move in it


class _Position(NamedTuple):
    own: ClassAccounts
    shares: int  # the quantity times the multiplier
    valuation: Valuation  # the last one, up to which its gains have been put to the parts


@dataclass(slots=True)
class Profit:
    valuer: Valuer
    positions: dict[str, _Position] = field(default_factory=dict)
    edge: int = 0
    moves_in_options: int = 0
    moves_in_stock: int = 0
    volatility: int = 0
    time_decay: int = 0
    hedging_cost: int = 0
    fees: int = 0

    def copy(self) -> Profit:
        return replace(self, positions=dict(self.positions))

    def _cents(self) -> list[int]:
        moves = self.moves_in_options + self.moves_in_stock
        return [self.edge, moves, self.volatility, self.time_decay, self.hedging_cost, self.fees]

    def total(self) -> int:
        return sum(self._cents())

    def parts(self) -> Parts:
        return Parts(*(each / 100 for each in self._cents()))

    def trade(self, own: ClassAccounts, fill: e.Fill) -> None:
        """A series with no mark yet takes the fill's price. One that has gone is worth nothing."""
        shares, price = sign(fill.side) * fill.qty * multiplier(own.settings, fill.series), cents(fill.price)
        is_listed = fill.series not in own.delisted
        mark = self._revalue(own, fill.series, fill.time, shares, price).mark if is_listed else 0
        if is_stock(fill.series):
            self.hedging_cost += shares * (mark - price)
        else:
            self.edge += shares * (mark - price)
        self.fees -= money(fill.fee)

    def expire(self, own: ClassAccounts, expired: e.Expired) -> None:
        proceeds = money(expired.cash)
        if shares := expired.shares:
            stock = self._revalue(own, own.settings.symbol, expired.time, shares, cents(expired.price))
            proceeds += shares * stock.mark
        self.settle(expired.series, expired.time, proceeds, has_expired=expired.outcome != "closed_out")

    def settle(self, series: str, time: int, proceeds: int = 0, has_expired: bool = True) -> None:
        """The position goes. An expiry takes what time value it had, and the rest is the closing price's."""
        if (held := self.positions.get(series)) is None:
            return
        own, shares, _ = held
        mark, inputs, _ = self._revalue(own, series, time, -shares)
        decay = 0
        if inputs and has_expired:
            underlying, strike, _, volatility, call = inputs
            decay = round(shares * (black_scholes.price(underlying, strike, 0, volatility, call) - mark))
        self.time_decay += decay
        self.moves_in_options += proceeds - shares * mark - decay

    def revalue_all(self, time: int) -> dict[str, Greeks]:
        """Returns the greeks, by class."""
        sums: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * 4)
        for series, (own, shares, _) in self.positions.items():
            mark, _, greeks = self._revalue(own, series, time)
            total = sums[own.settings.symbol]
            if is_stock(series):
                total[0] += shares
            elif greeks := greeks or greeks_at_close(own, series, mark):
                _, delta, gamma, vega, theta = greeks  # for prices in cents
                total[0] += shares * delta
                total[1] += shares * gamma * 100
                total[2] += shares * vega / 100
                total[3] += shares * theta / 100
        return {name: Greeks(*(round(x, _DIGITS) + 0.0 for x in sums[name])) for name in sorted(sums)}

    def _revalue(
        self, own: ClassAccounts, series: str, time: int, bought: int = 0, price: int = 0
    ) -> Valuation:
        new = self.valuer.valuation(own, series, time, default=price)
        _, shares, old = self.positions.get(series) or (own, 0, new)
        if old != new:
            self._attribute(series, shares, old, new)
        if shares + bought:
            self.positions[series] = _Position(own, shares + bought, new)
        else:
            del self.positions[series]
        return new

    def _attribute(self, series: str, shares: int, old: Valuation, new: Valuation) -> None:
        gain = shares * (new.mark - old.mark)
        if old.inputs and old.greeks and new.inputs:
            decay, move = _decay_and_move(old.inputs, old.greeks, new.inputs)
            decay, move = round(shares * decay), round(shares * move)
            self.time_decay += decay
            self.moves_in_options += move
            self.volatility += gain - decay - move
        elif is_stock(series):
            self.moves_in_stock += gain
        else:
            self.moves_in_options += gain


def _decay_and_move(old: Inputs, greeks: black_scholes.Greeks, new: Inputs) -> tuple[float, float]:
    """What a share gains as time passes, and then as the stock moves. For a small step the greeks serve."""
    underlying, strike, years, volatility, call = old
    rise, gone = new[0] - underlying, years - new[2]
    if abs(gone) < _SMALL_STEP * years and abs(rise) < _SMALL_STEP * underlying * volatility * years**0.5:
        return greeks.theta * gone * 365, rise * (greeks.delta + greeks.gamma * rise / 2)
    aged = black_scholes.price(underlying, strike, new[2], volatility, call)
    moved = black_scholes.price(new[0], strike, new[2], volatility, call)
    return aged - black_scholes.price(*old), moved - aged
