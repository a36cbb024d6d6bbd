"""What one contract, or one share, stands for."""

import datetime as dt
from typing import Final

from outcry.protocol.prices import CONTRACT_SIZE
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import is_stock, root_of

MINI_SIZE: Final = 10
_INDEXES: Final = frozenset(
    ["DJX", "MRUT", "MXEA", "MXEF", "NDX", "NDXP", "NQX", "OEX", "RUT", "RUTW", "SPX", "SPXW", "VIX", "VIXW"]
) | {"XEO", "XND", "XSP"}


def multiplier(settings: ClassSettings, series: str) -> int:
    """How many times its price one of them costs: 1 for a share, and usually 100 for a contract."""
    if is_stock(series):
        return 1
    root = root_of(series)
    return settings.multipliers.get(root) or (MINI_SIZE if root.endswith("7") else CONTRACT_SIZE)


def settles_in_shares(settings: ClassSettings) -> bool:
    is_index = settings.symbol in _INDEXES if settings.index is None else settings.index
    return settings.stock and not is_index


def years_to_expiry(today: dt.date, expiry: dt.date) -> float:
    """Today counts as half gone."""
    return (max((expiry - today).days, 0) + 0.5) / 365
