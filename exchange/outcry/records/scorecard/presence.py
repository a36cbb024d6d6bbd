"""Time at the NBBO. A journal holds no NBBO, so a member's prices are compared with the rest each second."""

import math
from itertools import islice
from typing import Final

from outcry.protocol.symbols import is_stock
from outcry.protocol.terms import SECOND
from outcry.records.report.accounts import ClassAccounts
from outcry.records.scorecard.orders import OpenOrders

_SERIES_IN_LOOK: Final = 5
_GOLDEN: Final = (math.sqrt(5) - 1) / 2


def time_of_look(second: int) -> int:
    """There is one in each second, never at the same point of it, since bots keep time too."""
    return second * SECOND + int(second * _GOLDEN % 1 * SECOND)


class Presence:
    def __init__(self, member: str) -> None:
        # Where it may be showing a price, with the next to look at first.
        self.series: dict[str, ClassAccounts] = {}
        self._member = member
        self._shown = self._at_best = 0.0

    def look(self, orders: OpenOrders, seconds: int) -> None:
        """The books have stood like this for `seconds` looks."""
        waiting, wanted = len(self.series), _SERIES_IN_LOOK * seconds
        sides: list[bool] = []
        while waiting and len(sides) < 2 * wanted:
            turn = list(islice(self.series, min(waiting, wanted)))
            waiting -= len(turn)
            for series in turn:
                own = self.series.pop(series)
                if not is_stock(series) and (found := self._sides(own, series, orders)):
                    self.series[series] = own
                    sides += () if own.is_closed else found
        if sides:
            self._shown += seconds
            self._at_best += seconds * sum(sides) / len(sides)

    def _sides(self, own: ClassAccounts, series: str, orders: OpenOrders) -> list[bool]:
        """For each side on which it shows a price, whether none is better."""
        prices = [*own.marks.quoted_in(series), *orders.booked_in(series)]
        ours: dict[int, int] = {}
        for sign, price, member in prices:
            if member == self._member:
                ours[sign] = max(sign * price, ours.get(sign, sign * price))
        return [
            all(sign * price <= rank for sign, price, _ in prices if sign == side)
            for side, rank in ours.items()
        ]

    def result(self) -> float | None:
        return round(self._at_best / self._shown, 4) if self._shown else None
