"""A message as it was read.

Text is Latin-1 both ways, so whatever bytes a client puts in a field come back unchanged.
"""

from dataclasses import dataclass
from typing import Final

FIX42: Final = "FIX.4.2"
FIX44: Final = "FIX.4.4"
SOH: Final = "\x01"


@dataclass(frozen=True)
class Fault:
    """What a session-level Reject says: SessionRejectReason (373), Text (58) and RefTagID (371)."""

    reason: int
    text: str
    tag: int | None = None


class Fields:
    """A message's fields, or those of one entry in a repeating group. A group goes by its count's tag."""

    def __init__(self, values: dict[int, str], groups: dict[int, list["Fields"]]) -> None:
        self.values = values
        self.groups = groups


class Message(Fields):
    """One that has a `fault` still has in `values` the header fields that could be read."""

    def __init__(
        self, values: dict[int, str], groups: dict[int, list[Fields]], version: str, type: str
    ) -> None:
        super().__init__(values, groups)
        self.version = version
        self.type = type
        self.fault: Fault | None = None
        self.tags: frozenset[int] | None = None  # if earlier messages had the same, the very same set

    def __repr__(self) -> str:
        return f"Message({self.version}, 35={self.type!r})"  # a Logon's key must never reach a log
