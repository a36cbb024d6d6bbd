"""Vendors' ways to name an option, a ticker, and a call or a put."""

import datetime as dt
import re
from decimal import Decimal
from typing import Final, Literal

from msgspec import Struct

from outcry.protocol.symbols import Series

Right = Literal["C", "P"]

_RIGHTS: Final[dict[str, Right]] = {
    **dict.fromkeys(("c", "call", "calls", "ce"), "C"),  # in India, E is for European exercise
    **dict.fromkeys(("p", "put", "puts", "pe"), "P"),
}

# Index options whose weekly or afternoon-settled series have a root of their own.
_CLASS_OF_ROOT: Final = {
    **dict.fromkeys(("SPXW", "SPXQ", "SPXPM"), "SPX"),
    **dict.fromkeys(("RUTW", "RUTQ"), "RUT"),
    "NDXP": "NDX",
    "VIXW": "VIX",
    "DJXW": "DJX",
}

_TICKER: Final = re.compile(r"(?:I:)?[\^_$.]?([A-Z][A-Z0-9]{0,5})(?:\.X|\.US| US.*|[./ -]([A-Z]))?")
# A root may have a share class, as BRK/B has. Any other slash ends a web address.
_START: Final = (
    r"(?:[A-Z]{1,4}:|US\.|[-.^_$+]|(?:.*/)??)(?P<root>[A-Z]{1,5}[./ _-][A-Z][0-9]?|[A-Z][A-Z0-9]{0,5})"
)
_OLD_CBOE: Final = r"(?P<year>[0-9]{2})(?P<day>[0-9]{2})(?P<letter>[A-X])"
_DATE: Final = r"(?P<year>[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"
_DOLLARS: Final = r"(?P<dollars>[0-9]{1,7}(?:[.,][0-9]{1,3})?)"
_VENUE: Final = r"(?P<venue>-[A-Z0-9]{1,2})?"
_FORMS: Final = tuple(
    re.compile(form)
    for form in (
        # OCC, however padded: XYZ300118C00050000, O:XYZ300118C00050000
        rf"{_START}[ _-]{{0,5}}{_DATE}(?P<right>[CP])(?P<mills>[0-9]{{8}}){_VENUE}",
        # Cboe before 2019: 30 Jan 50.00 (XYZ3018A50)
        rf"(?:.*\()?{_START}{_OLD_CBOE}{_DOLLARS}{_VENUE}\)",
        # Brokers' screens: .XYZ300118C50. OptionMetrics has XYZ 300118C50000.
        rf"{_START} *{_DATE}(?P<right>[CP]){_DOLLARS}",
        # TD Ameritrade: XYZ_011830C50
        rf"{_START}_(?P<month>[0-9]{{2}})(?P<day>[0-9]{{2}})(?P<year>[0-9]{{2}})(?P<right>[CP]){_DOLLARS}",
        # Old Cboe without the brackets. It comes last, as a broker's XYZ300118C50 would fit it too.
        rf"{_START}{_OLD_CBOE}{_DOLLARS}{_VENUE}",
    )
)
_HAS_DATE: Final = re.compile(r"[0-9]{4}[A-X][0-9]")
_LONGEST: Final = 200


class ParsedSymbol(Struct, frozen=True):
    series: Series
    is_occ: bool  # the other forms leave room for doubt about the strike's unit
    one_venue: bool  # one exchange's quote, not the composite


def read_symbol(text: str) -> ParsedSymbol | None:
    text = text.upper()
    if len(text) > _LONGEST or not _HAS_DATE.search(text):
        return None
    for form in _FORMS:
        if match := form.fullmatch(text):
            parts = match.groupdict()
            series = _series(parts)
            return ParsedSymbol(series, form is _FORMS[0], bool(parts.get("venue"))) if series else None
    return None


def _series(parts: dict[str, str]) -> Series | None:
    if "letter" in parts:  # A to L are calls from January to December, and M to X are puts
        is_put, month = divmod(ord(parts["letter"]) - ord("A"), 12)
        month += 1
    else:
        is_put, month = parts["right"] == "P", int(parts["month"])
    mills = int(parts.get("mills") or Decimal(parts["dollars"].replace(",", ".")) * 1000)
    try:
        expiry = dt.date(2000 + int(parts["year"]), month, int(parts["day"]))
    except ValueError:
        return None
    root = re.sub("[^A-Z0-9]", "", parts["root"])
    return Series(root, expiry, "P" if is_put else "C", mills) if mills and len(root) <= 6 else None


def read_right(text: str) -> Right | None:
    return _RIGHTS.get(text.lower())


def read_ticker(text: str) -> str | None:
    """`^VIX` is VIX, and `BRK.B` is BRKB, as in option symbols."""
    match = _TICKER.fullmatch(text.upper())
    ticker = match[1] + (match[2] or "") if match else ""
    return ticker if 0 < len(ticker) <= 6 else None


def class_of(root: str) -> str:
    """A root that ends in a digit is an adjusted or mini contract on the same underlying."""
    return _CLASS_OF_ROOT.get(root) or root.rstrip("0123456789")
