"""Fields as they are written."""

import datetime as dt
from functools import lru_cache
from typing import Final

from outcry.server.fix.wire.message import SOH

_MILLISECONDS: Final = [f".{each:03d}" for each in range(1000)]
_SMALL_NUMBERS: Final = [str(each) for each in range(1000)]


def digits(number: int) -> str:
    """As `str`, but quicker for most sizes and lengths."""
    return _SMALL_NUMBERS[number] if 0 <= number < 1000 else str(number)


def written(*fields: tuple[int, object]) -> str:
    """Tags and values as text. A value that is None or empty is left out, and none can end its field."""
    return "".join(
        [f"{tag}={str(value).replace(SOH, ' ')}{SOH}" for tag, value in fields if value not in (None, "")]
    )


def timestamp(microseconds: int) -> str:
    """A UTCTimestamp. Both versions stop at milliseconds."""
    return _to_the_second(microseconds // 1_000_000) + _MILLISECONDS[microseconds // 1000 % 1000]


@lru_cache(maxsize=16)
def _to_the_second(seconds: int) -> str:
    return f"{dt.datetime.fromtimestamp(seconds, dt.UTC):%Y%m%d-%H:%M:%S}"
