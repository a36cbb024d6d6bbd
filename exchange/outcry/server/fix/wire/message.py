"""A message as it was read, and fields as they are written.

Text is Latin-1 both ways, so whatever bytes a client puts in a field come back unchanged.
"""

import datetime as dt
from functools import lru_cache
from typing import Final

from msgspec import Struct

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
SOH: Final = "\x01"


class Fault(Struct, frozen=True):
    """What a session-level Reject says: SessionRejectReason (373), Text (58) and RefTagID (371)."""

    reason: int
    text: str
    tag: int | None = None


class Fields(Struct):
    """A message's fields, or those of one entry in a repeating group. A group goes by its count's tag."""

    values: dict[int, str]
    groups: dict[int, list["Fields"]]


class Message(Fields):
    """One that has a `fault` still has in `values` the header fields that could be read."""

    version: str
    type: str
    fault: Fault | None = None

    def __repr__(self) -> str:
        return f"Message({self.version}, 35={self.type!r})"  # a Logon's key must never reach a log


def written(*fields: tuple[int, object]) -> str:
    """Tags and values as text. A value that is None or empty is left out, and none can end its field."""
    return "".join(
        [f"{tag}={str(value).replace(SOH, ' ')}{SOH}" for tag, value in fields if value not in (None, "")]
    )


def timestamp(microseconds: int) -> str:
    """A UTCTimestamp. Both versions stop at milliseconds."""
    seconds, rest = divmod(microseconds, 1_000_000)
    return f"{_to_the_second(seconds)}.{rest // 1000:03d}"


@lru_cache(maxsize=16)
def _to_the_second(seconds: int) -> str:
    return f"{dt.datetime.fromtimestamp(seconds, dt.UTC):%Y%m%d-%H:%M:%S}"
