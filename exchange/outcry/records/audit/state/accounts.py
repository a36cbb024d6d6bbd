"""Section 16: a member's account in one class, as the journal's events leave it. Money is in cents."""

import re
from dataclasses import dataclass, field
from typing import Final

from outcry.protocol.errors import shown
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import is_stock, root_of
from outcry.records.audit.findings import ImpossibleEvent
from outcry.records.audit.state.book import Interest

_MONEY: Final = re.compile(r"-?[0-9]{1,30}\.[0-9]{2}")


@dataclass(slots=True)
class Account:
    cash: int = 0  # net of fees
    fees: int = 0
    positions: dict[str, int] = field(default_factory=dict)  # none is zero
    contracts: int = 0  # long and short together
    orders: dict[Interest, None] = field(default_factory=dict)  # those that are open

    def add(self, series: str, qty: int) -> None:
        old = self.positions.pop(series, 0)
        if old + qty:
            self.positions[series] = old + qty
        if not is_stock(series):
            self.contracts += abs(old + qty) - abs(old)


def size_of(settings: ClassSettings, series: str) -> int:
    """Rule 16.1: the multiplier."""
    if is_stock(series):
        return 1
    root = root_of(series)
    return settings.multipliers.get(root, 10 if root.endswith("7") else 100)


def money(text: str) -> int:
    if not _MONEY.fullmatch(text):
        raise ImpossibleEvent(f"{shown(text)} is not a sum of money")
    return int(text.replace(".", ""))
