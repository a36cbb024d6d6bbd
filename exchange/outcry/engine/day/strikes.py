"""Rules 12.1 and 12.2: which series a class may list."""

import datetime as dt
from collections.abc import Container
from typing import Final

from outcry.protocol.calendar import third_friday, trading_day_by
from outcry.protocol.prices import cents, dollars
from outcry.protocol.settings import ClassSettings
from outcry.protocol.symbols import Series

_STRIKES_EACH_SIDE: Final = 5
_SMALLEST_STEP: Final = 2500  # strikes are in thousandths of a dollar
_LARGEST_STRIKE: Final = 99_990_000


def strike_fault(settings: ClassSettings, strike: int) -> str | None:
    """Rules 12.1 and 12.2: why a strike may not be listed, if it may not."""
    step = 2500 if strike <= 25_000 else 5000 if strike <= 200_000 else 10_000
    if strike % step == 0:
        return None
    if strike % 2500 or strike > 75_000:
        return f"strikes at that level go by {dollars(step // 10)}"
    if settings.strike_program == "none":
        return "2.50 steps above 25 need a strike_program"
    if strike > 50_000 and (settings.close is None or abs(strike - cents(settings.close) * 10) > 10_000):
        return (
            f"2.50 steps above 50 must be within 10.00 of the previous close ({settings.close or 'not set'})"
        )
    return None


def standard_series(settings: ClassSettings, date: dt.date, holidays: Container[dt.date]) -> list[str]:
    """Five strikes each side of the close, in the next two months and the two quarter-ends after them."""
    close = min(cents(settings.close) * 10, _LARGEST_STRIKE)
    start, reach = close - close % _SMALLEST_STEP, 4 * _STRIKES_EACH_SIDE + 4
    nearby = [start + step * _SMALLEST_STEP for step in range(-reach, reach)]
    allowed = [
        each for each in nearby if 0 < each <= _LARGEST_STRIKE and strike_fault(settings, each) is None
    ]
    strikes = [each for each in allowed if each <= close][-_STRIKES_EACH_SIDE:]
    strikes += [each for each in allowed if each > close][:_STRIKES_EACH_SIDE]
    monthly = [trading_day_by(third_friday(date, ahead), holidays) for ahead in range(12)]
    later = [expiry for expiry in monthly if expiry > date]
    expiries = later[:2] + [expiry for expiry in later[2:] if expiry.month % 3 == 0][:2]
    calls = [Series(settings.symbol, expiry, "C", strike) for expiry in expiries for strike in strikes]
    puts = [Series(settings.symbol, expiry, "P", strike) for expiry in expiries for strike in strikes]
    return [str(series) for series in calls + puts]
