"""OCC option symbols: root, expiry as YYMMDD, C or P, and the strike in thousandths of a dollar."""

import datetime as dt
import re
from typing import Final, Literal

from msgspec import Struct

from outcry.protocol.errors import Refusal, shown

_OCC: Final = re.compile(r"([A-Z][A-Z0-9]{0,5}) {0,5}([0-9]{2})([0-9]{2})([0-9]{2})([CP])([0-9]{8})")
_TAIL: Final = 15
_LONGEST_ROOT: Final = 6


class Series(Struct, frozen=True, order=True):
    """One option. `str()` gives its symbol without padding."""

    root: str
    expiry: dt.date
    right: Literal["C", "P"]
    strike_mills: int

    def __str__(self) -> str:
        return f"{self.root}{self.expiry:%y%m%d}{self.right}{self.strike_mills:08d}"


def parse_series(symbol: str) -> Series:
    """Read a symbol, padded or not."""
    if match := _OCC.fullmatch(symbol):
        root, year, month, day, right, strike = match.groups()
        try:
            expiry = dt.date(2000 + int(year), int(month), int(day))
        except ValueError:
            raise Refusal("bad_series", f"series {symbol} has no real expiry date: write YYMMDD") from None
        if int(strike) == 0:
            raise Refusal("bad_series", f"series {symbol} has a strike of zero")
        return Series(root, expiry, "C" if right == "C" else "P", int(strike))
    raise Refusal("bad_series", f"series {shown(symbol)} is not an OCC symbol like XYZ300118C00050000")


def root_of(symbol: str) -> str:
    return symbol[:-_TAIL].rstrip()


def is_stock(series: str) -> bool:
    """A class's stock is named by the class's own symbol, which is shorter than any option's."""
    return len(series) <= _LONGEST_ROOT
