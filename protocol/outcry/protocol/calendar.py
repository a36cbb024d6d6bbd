"""Which days are trading days, and when monthly options expire."""

import calendar
import datetime as dt
from collections.abc import Container
from typing import Final

_ONE_DAY: Final = dt.timedelta(days=1)
_WEEKEND: Final = (calendar.SATURDAY, calendar.SUNDAY)


def is_trading_day(date: dt.date, holidays: Container[dt.date]) -> bool:
    return date.weekday() not in _WEEKEND and date not in holidays


def next_trading_day(date: dt.date, holidays: Container[dt.date]) -> dt.date:
    """The first trading day after `date`."""
    date += _ONE_DAY
    while not is_trading_day(date, holidays):
        date += _ONE_DAY
    return date


def trading_day_by(date: dt.date, holidays: Container[dt.date]) -> dt.date:
    """`date` if it is a trading day, or else the last one before it."""
    while not is_trading_day(date, holidays):
        date -= _ONE_DAY
    return date


def third_friday(date: dt.date, months_ahead: int) -> dt.date:
    """The third Friday of the month that is `months_ahead` after the month of `date`."""
    year, months_before = divmod(date.year * 12 + date.month - 1 + months_ahead, 12)
    month = months_before + 1
    days = calendar.Calendar().itermonthdays2(year, month)  # whole weeks: days of other months are 0
    fridays = [day for day, weekday in days if day and weekday == calendar.FRIDAY]
    return dt.date(year, month, fridays[2])
