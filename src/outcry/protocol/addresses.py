"""Whom an event is for: a member's id, the public, the record alone, or the audience of a notice."""

from collections.abc import Iterable
from typing import Final

PUBLIC: Final = "public"
RECORD: Final = "record"
_AUDIENCE: Final = "@"


def audience(members: Iterable[str]) -> str:
    return _AUDIENCE + " ".join(members)


def is_audience(address: str) -> bool:
    return address.startswith(_AUDIENCE)


def is_member(address: str) -> bool:
    return address != PUBLIC and address != RECORD and not is_audience(address)


def recipients(address: str) -> list[str]:
    return address[1:].split() if is_audience(address) else [address]
