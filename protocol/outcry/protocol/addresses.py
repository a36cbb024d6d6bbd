"""Whom an event is for: a member's id, the public, the record alone, or the audience of a notice."""

from functools import cache
from typing import Final

PUBLIC: Final = "public"
RECORD: Final = "record"
_AUDIENCE: Final = "@"
_TOPIC: Final = "#"
STOCK: Final = "stock_"  # before a channel: a stock's events travel apart from those of its options


def audience(members: list[str]) -> str:
    return _AUDIENCE + " ".join(members)


def is_audience(address: str) -> bool:
    return address.startswith(_AUDIENCE)


@cache  # every public event needs one
def topic(channel: str, class_: str) -> str:
    """Where a public event goes once it has left the engine: one channel of one class."""
    return f"{_TOPIC}{channel} {class_}"


def is_topic(address: str) -> bool:
    return address.startswith(_TOPIC)


def channel_and_class(topic: str) -> tuple[str, str]:
    channel, _, class_ = topic[1:].partition(" ")
    return channel, class_


def is_member(address: str) -> bool:
    return address != PUBLIC and address != RECORD and not is_audience(address) and not is_topic(address)


def recipients(address: str) -> list[str]:
    return address[1:].split() if is_audience(address) else [address]
