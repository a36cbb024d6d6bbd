"""How each kind of value is written. Numbers are bounded, so `int` and `Decimal` take whatever passes."""

import datetime as dt
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Final, NamedTuple

Test = Callable[[str], object]  # its answer is true or false

_TIME: Final = r"-(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,12})?"
_TIMESTAMP: Final = re.compile(r"\d{8}" + _TIME, re.ASCII)
_EVERY_YEARS_DAY: Final = (
    r"(?:0[1-9]|1[0-2])(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])(?:29|30)|(?:0[13578]|1[02])31"
)


class Format(NamedTuple):
    accepts: Test
    pattern: str  # of the values that it accepts, or at least the usual ones
    wording: str


@lru_cache(maxsize=4)
def read_timestamp(text: str) -> float:
    """A UTCTimestamp that the parser has passed, in seconds since 1970."""
    return _minute(text[:14]) + float(text[15:])


@lru_cache(maxsize=64)
def _minute(text: str) -> float:
    parts = text[:4], text[4:6], text[6:8], text[9:11], text[12:]
    year, month, day, hour, minute = map(int, parts)
    return dt.datetime(year, month, day, hour, minute, tzinfo=dt.UTC).timestamp()


@lru_cache(maxsize=4)  # a message's times are often the same, and so are its neighbours'
def _is_timestamp(text: str) -> bool:
    if not _TIMESTAMP.fullmatch(text):
        return False
    try:
        _minute(text[:14])
    except ValueError:  # the calendar has no such day
        return False
    return True


def _like(pattern: str, wording: str) -> Format:
    return Format(re.compile(pattern, re.ASCII).fullmatch, pattern, wording)


FORMATS: Final = {
    "text": Format(len, r"[^\x01]+", "text"),
    "data": Format(len, r"[^\x01]+", "data"),
    "list": Format(len, r"[^\x01]+", "values with a space between them"),
    "char": _like(r"[!-~]", "one character"),
    "flag": _like("[YN]", "Y or N"),
    "int": _like(r"-?\d{1,18}", "a whole number of at most 18 digits"),
    "count": _like(r"\d{1,18}", "a whole number of at most 18 digits, with no sign"),
    "float": _like(r"-?(?:\d{1,18}(?:\.\d{0,30})?|\.\d{1,30})", "a plain number, such as 200 or -1.05"),
    "timestamp": Format(
        _is_timestamp,
        rf"2\d\d\d(?:{_EVERY_YEARS_DAY}){_TIME}",
        "a time in UTC, as YYYYMMDD-HH:MM:SS or YYYYMMDD-HH:MM:SS.sss",
    ),
    "date": _like(r"\d{8}", "a date, as YYYYMMDD"),
    "month": _like(r"\d{6}(?:\d\d|w\d)?", "a month, as YYYYMM"),
    "day": _like(r"\d\d?", "a day of the month"),
}
