"""What a message names: a series, a stock or a whole class."""

import datetime as dt
from decimal import Decimal
from functools import lru_cache
from typing import Final

from outcry.protocol.errors import Refusal, shown
from outcry.protocol.symbols import Series, is_stock, parse_series
from outcry.server.fix.wire.message import Fields


class Tags:
    """Where an instrument's parts are. A leg has tags of its own."""

    def __init__(self, symbol: int, security_type: int, *parts: int) -> None:
        self.symbol = symbol
        self.security_type = security_type
        self.parts = list(parts)
        self.month, self.day, self.date, self.put_or_call, self.cfi_code, self.strike = parts
        self.every = {symbol, security_type, *parts}


INSTRUMENT: Final = Tags(55, 167, 200, 205, 541, 201, 461, 202)
LEG: Final = Tags(600, 609, 610, 205, 611, 201, 608, 612)


def names_class(fields: Fields) -> bool:
    """A ticker with SecurityType OPT, and nothing that could pick one series."""
    values = fields.values
    has_ticker = is_stock(values.get(55, ""))
    return has_ticker and values.get(167) == "OPT" and not _parts(values, INSTRUMENT)


def series_in(fields: Fields, tags: Tags = INSTRUMENT) -> str:
    """The OCC symbol, or a stock's ticker. Raises `Refusal` if parts are missing or disagree."""
    values = fields.values
    symbol, kind = values.get(tags.symbol, ""), values.get(tags.security_type)
    if not symbol:
        raise Refusal("bad_series", f"name the series or the stock in tag {tags.symbol}")
    if kind not in (None, "OPT", "CS"):
        raise Refusal("unsupported", f"{tags.security_type}={shown(kind)} is not traded: use OPT or CS")
    parts = _parts(values, tags)
    if not parts and kind != ("OPT" if is_stock(symbol) else "CS"):
        return named_by(symbol)
    if kind == "CS":
        raise Refusal("bad_series", f"{tags.security_type}=CS is a stock: give its ticker and no more")
    series = _assemble(symbol, parts, tags) if is_stock(symbol) else parse_series(symbol)
    for tag, value in parts.items():
        if not _agrees(series, tag, value, tags):
            raise Refusal("bad_series", f"{tag}={shown(value)} does not agree with {series}")
    return str(series)


@lru_cache(maxsize=1 << 16)
def named_by(symbol: str) -> str:
    """A ticker as it is, or an OCC symbol without its padding."""
    return symbol if is_stock(symbol) else str(parse_series(symbol))


def _parts(values: dict[int, str], tags: Tags) -> dict[int, str]:
    """A CFI code counts only if it says put or call."""
    parts = {tag: values[tag] for tag in tags.parts if tag in values}
    if parts and not parts.get(tags.cfi_code, "OC").startswith(("OC", "OP")):
        del parts[tags.cfi_code]
    return parts


def _assemble(root: str, parts: dict[int, str], tags: Tags) -> Series:
    expiry = parts.get(tags.date) or parts.get(tags.month, "") + parts.get(tags.day, "").zfill(2)
    right = {"0": "P", "1": "C"}.get(parts.get(tags.put_or_call, "")) or parts.get(tags.cfi_code, "")[1:2]
    try:
        day, mills = dt.date.fromisoformat(expiry[:8]), int(Decimal(parts[tags.strike]) * 1000)
    except (ValueError, KeyError, ArithmeticError):
        right = ""
    if not right:
        wanted = f"an expiry ({tags.date}, or {tags.month} and its day), put or call, and {tags.strike}"
        raise Refusal("bad_series", f"a series of {shown(root)} needs {wanted}; or give its OCC symbol")
    return parse_series(f"{root}{day:%y%m%d}{right}{mills:08d}")


def _agrees(series: Series, tag: int, value: str, tags: Tags) -> bool:
    if tag == tags.strike:
        return Decimal(value) * 1000 == series.strike_mills
    if tag == tags.put_or_call:
        return value == {"P": "0", "C": "1"}[series.right]
    if tag == tags.cfi_code:
        return value[1] == series.right
    if tag == tags.day:
        return value.zfill(2) == f"{series.expiry:%d}"
    return value in (f"{series.expiry:%Y%m%d}", f"{series.expiry:%Y%m}")
