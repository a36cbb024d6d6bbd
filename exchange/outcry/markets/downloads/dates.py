"""Dates as vendors and spreadsheets spell them, and the one doubt: is 03/04 in March or April?"""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import Final
from zoneinfo import ZoneInfo

from outcry.markets.downloads.doubts import Ambiguous, DateOrder
from outcry.protocol.errors import OutcryError, shown

_MONTHS: Final = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME: Final = rf"(?<![a-z])(?P<month>{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DAY: Final = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_YEAR: Final = r"(?P<year>\d{4}|\d\d)(?![\d:])"
_GAP: Final = r"[-/.,'\s]"
_FORMS: Final = tuple(
    re.compile(r"(?<!\d)" + form, re.I)
    for form in (
        r"(?P<year>\d{4})[-/.] ?(?P<month>\d\d?)[-/.] ?(?P<day>\d\d?)(?!\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",  # those who write dots put the day first
        rf"(?P<first>\d\d?)[-/](?P<second>\d\d?)[-/]{_YEAR}",
        rf"(?P<year>\d{{4}}){_GAP}?{_NAME}{_GAP}?{_DAY}(?!\d)",
        rf"{_DAY}{_GAP}{{0,2}}{_NAME}{_GAP}{{0,3}}{_YEAR}",
        rf"{_NAME}{_GAP}{{0,2}}{_DAY}{_GAP}{{1,3}}(?:[\d:]{{8}} (?:[a-z]{{3}} )?)?{_YEAR}",
        r"^(?P<year>(?:19|20)?\d\d)(?P<month>\d\d)(?P<day>\d\d)(?:\.0+$|$|[T ])",
    )
)
_COUNT: Final = re.compile(r"(\d{5}|\d{10}|\d{13}|\d{16}|\d{19})(?:[.,]\d*)?")
_SPREADSHEET_ZERO: Final = dt.date(1899, 12, 30)
_ORDERS: Final[tuple[DateOrder, ...]] = ("month_first", "day_first")
_ZONED: Final = re.compile(r"20\d\d-\d\d-\d\d[T ][\d:.]+(?:Z|[-+][\d:]+)")
_NEW_YORK: Final = ZoneInfo("America/New_York")

Readings = dict[DateOrder, dt.date]
Evidence = Iterable[tuple[str, dt.date | None]]  # each text with the date that it must mean, if that is known


@lru_cache(maxsize=4096)
def readings(text: str) -> Readings:
    """The first date in `text`, under each order that makes a date of it."""
    if count := _COUNT.fullmatch(text):
        return dict.fromkeys(_ORDERS, _from_count(count[1]))
    if _ZONED.fullmatch(text):
        with suppress(ValueError):
            return dict.fromkeys(_ORDERS, _trading_day(dt.datetime.fromisoformat(text)))
    matches = [match for form in _FORMS if (match := form.search(text))]
    if not matches:
        return {}
    parts = min(matches, key=lambda match: match.start()).groupdict()
    if "first" in parts:
        pairs = [(parts["first"], parts["second"]), (parts["second"], parts["first"])]
    else:
        pairs = [(parts["month"], parts["day"])] * 2
    dates = {order: _date(parts["year"], *pair) for order, pair in zip(_ORDERS, pairs, strict=True)}
    return {order: date for order, date in dates.items() if date}


def _date(year: str, month: str, day: str) -> dt.date | None:
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month.lower()) + 1
        return dt.date(int(year) + (2000 if len(year) == 2 else 0), number, int(day))
    except ValueError:
        return None


def _from_count(digits: str) -> dt.date:
    """A spreadsheet's count of days, or Unix time in seconds or finer."""
    if len(digits) == 5:
        return _SPREADSHEET_ZERO + dt.timedelta(days=int(digits))
    return _trading_day(dt.datetime.fromtimestamp(int(digits[:10]), dt.UTC))


def _trading_day(moment: dt.datetime) -> dt.date:
    """Midnight stands for a plain date. Any other moment falls on the day that it was in New York."""
    return (moment if moment.time() == dt.time() else moment.astimezone(_NEW_YORK)).date()


def _orders_shown(texts: Evidence) -> dict[DateOrder, str]:
    seen: dict[DateOrder, str] = {}
    for text, meant in texts:
        orders = [order for order, date in readings(text).items() if meant in (None, date)]
        if len(orders) == 1:
            seen.setdefault(orders[0], text)
    return seen


class Dates:
    """Reads one file's dates, in the order that the file itself shows or the user gives."""

    def __init__(self, texts: Evidence, hints: Evidence, given: DateOrder | None) -> None:
        """The `hints` are from around the table, and count only if neither its `texts` nor the user tells."""
        seen = _orders_shown(texts)
        if not seen and not given:
            seen = _orders_shown(hints)
        if given and seen and given not in seen:
            raise OutcryError(f"its dates are not {given}: it has {shown(seen.popitem()[1])}")
        self._order = given or (seen.popitem()[0] if len(seen) == 1 else None)

    def read(self, text: str, where: str) -> dt.date | None:
        found = readings(text)
        if len(set(found.values())) < 2:
            return next(iter(found.values()), None)
        if self._order is None:
            either = f"{found['month_first']} (month first) or {found['day_first']} (day first)"
            raise Ambiguous(f"{where}: {shown(text)} could be {either}", "date_order", *_ORDERS)
        return found[self._order]
