"""How each kind of value is written. Numbers are bounded, so `int` and `Decimal` take whatever passes."""

import datetime as dt
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Final, NamedTuple

Test = Callable[[str], object]  # its answer is true or false

MOST_DIGITS: Final = 18  # before a point
_DIGITS: Final = rf"\d{{1,{MOST_DIGITS}}}"
_TIMESTAMP: Final = re.compile(r"\d{8}-(?:[01]\d|2[0-3]):[0-5]\d:(?:[0-5]\d|60)(?:\.\d{1,12})?", re.ASCII)


class Format(NamedTuple):
    accepts: Test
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
    return Format(re.compile(pattern, re.ASCII).fullmatch, wording)


FORMATS: Final = {
    "text": Format(len, "text"),
    "data": Format(len, "data"),
    "list": Format(len, "values with a space between them"),
    "char": _like(r"[!-~]", "one character"),
    "flag": _like("[YN]", "Y or N"),
    "int": _like(f"-?{_DIGITS}", f"a whole number of at most {MOST_DIGITS} digits"),
    "count": _like(_DIGITS, f"a whole number of at most {MOST_DIGITS} digits, with no sign"),
    "float": _like(rf"-?(?:{_DIGITS}(?:\.\d{{0,30}})?|\.\d{{1,30}})", "a plain number, such as 200 or -1.05"),
    "timestamp": Format(_is_timestamp, "a time in UTC, as YYYYMMDD-HH:MM:SS or YYYYMMDD-HH:MM:SS.sss"),
    "date": _like(r"\d{8}", "a date, as YYYYMMDD"),
    "month": _like(r"\d{6}(?:\d\d|w\d)?", "a month, as YYYYMM"),
    "day": _like(r"\d\d?", "a day of the month"),
}
