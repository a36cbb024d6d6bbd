"""One member's profit, by cause, in whole cents.

Whatever changes the account's worth is put to exactly one part, so the parts add up to its `pnl`.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Final, NamedTuple

from outcry.protocol import black_scholes
from outcry.protocol import events as e
from outcry.protocol.contracts import multiplier
from outcry.protocol.prices import cents, money
from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import sign
from outcry.records.report.accounts import ClassAccounts
from outcry.records.scorecard.figures import Greeks, Parts
from outcry.records.scorecard.values import Valuation, Valuer, inputs_at_close

_DIGITS: Final = 2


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

    def trade(self, own: ClassAccounts, fill: e.Fill, mark: int) -> None:
        """`mark` is the value just before the fill."""
        shares = sign(fill.side) * fill.qty * multiplier(own.settings, fill.series)
        gain = shares * (mark - cents(fill.price))
        if is_stock(fill.series):
            self.hedging_cost += gain
        else:
            self.edge += gain
        self.fees -= money(fill.fee)
        if fill.series not in own.delisted:
            self._revalue(own, fill.series, fill.time, mark, shares)

    def expire(self, own: ClassAccounts, expired: e.Expired) -> None:
        proceeds = money(expired.cash)
        if expired.shares:
            stock = own.settings.symbol
            mark = self.valuer.mark(own, stock, expired.time, default=cents(expired.price))
            self._revalue(own, stock, expired.time, mark, expired.shares)
            proceeds += expired.shares * mark
        self.settle(expired.series, expired.time, proceeds, has_expired=expired.outcome != "closed_out")

    def settle(self, series: str, time: int, proceeds: int = 0, has_expired: bool = True) -> None:
        """The position goes. An expiry takes what time value it had, and the rest is the closing price's."""
        if (held := self.positions.get(series)) is None:
            return
        own, shares, _ = held
        mark, inputs = self._revalue(own, series, time, self.valuer.mark(own, series, time), -shares)
        decay = 0
        if inputs and has_expired:
            decay = round(shares * (black_scholes.price(*inputs._replace(years=0)) - mark))
        self.time_decay += decay
        self.moves_in_options += proceeds - shares * mark - decay

    def revalue_all(self, time: int) -> dict[str, Greeks]:
        """Returns the greeks, by class."""
        sums: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * 4)
        for series, (own, shares, _) in self.positions.items():
            mark, inputs = self._revalue(own, series, time, self.valuer.mark(own, series, time))
            total = sums[own.settings.symbol]
            if is_stock(series):
                total[0] += shares
            elif inputs := inputs or inputs_at_close(own, series, mark):
                _, delta, gamma, vega, theta = black_scholes.greeks(*inputs)  # for prices in cents
                total[0] += shares * delta
                total[1] += shares * gamma * 100
                total[2] += shares * vega / 100
                total[3] += shares * theta / 100
        return {name: Greeks(*(round(x, _DIGITS) + 0.0 for x in sums[name])) for name in sorted(sums)}

    def _revalue(self, own: ClassAccounts, series: str, time: int, mark: int, bought: int = 0) -> Valuation:
        new = self.valuer.valuation(own, series, time, mark)
        _, shares, old = self.positions.get(series) or (own, 0, new)
        if old != new:
            self._attribute(series, shares, old, new)
        if shares + bought:
            self.positions[series] = _Position(own, shares + bought, new)
        else:
            del self.positions[series]
        return new

    def _attribute(self, series: str, shares: int, old: Valuation, new: Valuation) -> None:
        """Time passes, then the stock moves, and what the formula then leaves over is volatility's."""
        gain = shares * (new.mark - old.mark)
        if is_stock(series):
            self.moves_in_stock += gain
        elif old.inputs is None or new.inputs is None:
            self.moves_in_options += gain
        else:
            underlying, strike, _, volatility, call = old.inputs
            before = black_scholes.price(*old.inputs)
            aged = black_scholes.price(underlying, strike, new.inputs.years, volatility, call)
            moved = black_scholes.price(new.inputs.underlying, strike, new.inputs.years, volatility, call)
            decay, move = round(shares * (aged - before)), round(shares * (moved - aged))
            self.time_decay += decay
            self.moves_in_options += move
            self.volatility += gain - decay - move
