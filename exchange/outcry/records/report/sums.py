"""The running sums behind each figure. They are whole numbers until the last division."""

from bisect import bisect_left
from collections import Counter
from dataclasses import dataclass
from typing import Final

from outcry.protocol import events as e
from outcry.protocol.terms import SECOND
from outcry.records.report.figures import Outcomes, Quality, Timeline
from outcry.records.report.orders import TrackedOrder

_FILL_TIMES: Final = {
    "at once": 0, "0.1 s": SECOND // 10, "0.5 s": SECOND // 2, "1 s": SECOND, "2 s": 2 * SECOND,
    "5 s": 5 * SECOND, "1 min": 60 * SECOND,
}  # fmt: skip
_BOUNDS: Final = list(_FILL_TIMES.values())
_STRETCHES: Final = (1, 5, 15, 60, 300, 900, 3600, 21_600, 86_400, 7 * 86_400)
_MOST_STRETCHES: Final = 120


def ratio(part: float, whole: float) -> float | None:
    return round(part / whole, 6) if whole else None


@dataclass
class QualitySums:
    contracts: int = 0
    improvement: int = 0
    micros: int = 0
    effective: int = 0
    quoted: int = 0
    better: int = 0
    worse: int = 0

    def add(self, order: TrackedOrder, fill: e.Fill, price: int) -> None:
        qty, saved = fill.qty, order.sign * ((order.far or 0) - price)
        self.contracts += qty
        self.improvement += qty * saved
        self.better += qty * (saved > 0)
        self.worse += qty * (saved < 0)
        self.micros += qty * (fill.time - order.time)
        if order.bid is not None and order.ask is not None and order.ask > order.bid:
            self.effective += qty * order.sign * (2 * price - order.bid - order.ask)
            self.quoted += qty * (order.ask - order.bid)

    def result(self) -> Quality:
        each = self.contracts
        return Quality(
            contracts=each,
            improvement_cents=ratio(self.improvement, each),
            effective_over_quoted=ratio(self.effective, self.quoted),
            seconds_to_fill=ratio(self.micros / SECOND, each),
            better=ratio(self.better, each),
            worse=ratio(self.worse, each),
        )


@dataclass
class OutcomeSums:
    orders: int = 0
    contracts: int = 0
    filled: int = 0
    flashed: int = 0
    stepped_up: int = 0
    routed: int = 0
    booked: int = 0

    def add(self, order: TrackedOrder) -> None:
        self.orders += 1
        self.contracts += order.qty
        self.filled += order.filled
        self.flashed += order.flashed
        self.stepped_up += order.stepped_up
        self.routed += order.routed
        self.booked += order.booked

    def result(self) -> Outcomes:
        parts = (self.filled, self.flashed, self.stepped_up, self.routed, self.booked)
        return Outcomes(self.orders, self.contracts, *(ratio(part, self.contracts) for part in parts))


class FillTimes:
    def __init__(self) -> None:
        self._contracts = [0] * (len(_BOUNDS) + 1)

    def add(self, micros: int, qty: int) -> None:
        self._contracts[bisect_left(_BOUNDS, micros)] += qty

    def result(self) -> dict[str, int]:
        return dict(zip([*_FILL_TIMES, "longer"], self._contracts, strict=True))


class Volumes:
    """Contracts by the second. A day has few enough seconds, and `result` gathers them into stretches."""

    def __init__(self) -> None:
        self._by_second: Counter[int] = Counter()

    def add(self, sale: e.LastSale) -> None:
        self._by_second[sale.time // SECOND] += sale.qty

    def result(self) -> Timeline:
        if not self._by_second:
            return Timeline(0, 1, [])
        first, last = min(self._by_second), max(self._by_second)
        fitting = (each for each in _STRETCHES if last // each - first // each < _MOST_STRETCHES)
        seconds = next(fitting, _STRETCHES[-1])
        volumes = [0] * (last // seconds - first // seconds + 1)
        for second, qty in self._by_second.items():
            volumes[second // seconds - first // seconds] += qty
        return Timeline(first // seconds * seconds * SECOND, seconds, volumes)
