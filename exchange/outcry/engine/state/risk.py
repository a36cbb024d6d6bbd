"""Rule 14.1: the risk monitor adds up the fills of a market-maker's quotes over a rolling window."""

from collections import deque
from typing import Final, TypedDict

from outcry.protocol.settings import MemberSettings, micros

_PARTS: Final = 10_000  # of one percent, so that shares of quoted size add up in integers


class CountedFill(TypedDict):
    time: int
    qty: int
    parts: int  # of the size that was quoted


class SavedRisk(TypedDict):
    fills: list[CountedFill]
    is_tripped: bool


class RiskMonitor:
    def __init__(self) -> None:
        self.is_tripped = False
        self._fills: deque[CountedFill] = deque()
        self._contracts = 0
        self._parts = 0

    def count(self, now: int, qty: int, quoted: int, settings: MemberSettings) -> None:
        parts = -(-qty * 100 * _PARTS // quoted)  # rounded up, so that three thirds make 100
        self._add({"time": now, "qty": qty, "parts": parts})
        start = now - micros(settings.risk_window)
        while self._fills[0]["time"] <= start:
            old = self._fills.popleft()
            self._contracts -= old["qty"]
            self._parts -= old["parts"]
        contracts, percent = settings.risk_contracts, settings.risk_percent
        self.is_tripped = (contracts is not None and self._contracts >= contracts) or (
            percent is not None and self._parts >= percent * _PARTS
        )

    def _add(self, fill: CountedFill) -> None:
        self._fills.append(fill)
        self._contracts += fill["qty"]
        self._parts += fill["parts"]

    def save(self) -> SavedRisk:
        return {"fills": list(self._fills), "is_tripped": self.is_tripped}

    def load(self, saved: SavedRisk) -> None:
        for fill in saved["fills"]:
            self._add(fill)
        self.is_tripped = saved["is_tripped"]
