"""Which story is asked for."""

import datetime as dt
from typing import Final

from msgspec import Struct

from outcry.protocol.errors import Refusal, shown
from outcry.protocol.terms import SECOND

_EPOCH: Final = dt.datetime(1970, 1, 1, tzinfo=dt.UTC)
_DAY: Final = 86_400 * SECOND


class StoryQuery(Struct, frozen=True):
    """An id is unique only in a class and day, and a quote's not even there. The latest match is taken."""

    member: str
    id: str
    class_: str | None = None
    series: str | None = None
    date: dt.date | None = None  # in UTC, on which it was sent
    at: int | None = None  # it was sent no later than this

    @property
    def since(self) -> int:
        return 0 if self.date is None else (self.date - _EPOCH.date()).days * _DAY

    @property
    def until(self) -> int | None:
        end_of_day = None if self.date is None else self.since + _DAY - 1
        return min((each for each in (self.at, end_of_day) if each is not None), default=None)


def read_time(text: str) -> int:
    """An event's `time`, or an ISO date and time, which is UTC unless it says otherwise."""
    try:
        if text.isdecimal():
            return int(text)
        moment = dt.datetime.fromisoformat(text)
    except ValueError:
        hint = "write it like 2026-12-18T14:30:05.250, or in microseconds since 1970"
        raise Refusal("bad_field", f"{shown(text)} is not a time: {hint}") from None
    return (moment.replace(tzinfo=moment.tzinfo or dt.UTC) - _EPOCH) // dt.timedelta(microseconds=1)
