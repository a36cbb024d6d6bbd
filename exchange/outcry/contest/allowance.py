"""A quantity that a bot earns as simulated time passes, and may save up."""

from outcry.protocol.terms import SECOND


class Allowance:
    def __init__(self, most: float, per_second: float) -> None:
        self.left = self._most = most
        self._per_second = per_second
        self._time = 0

    def advance(self, time: int) -> None:
        self.left = min(self._most, self.left + self._per_second * (time - self._time) / SECOND)
        self._time = time
