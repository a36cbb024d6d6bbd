"""A participant is to several exchanges what a `Bot` is to one: events and the time in, commands out."""

import hashlib
from typing import NamedTuple, Protocol

from outcry.protocol.commands import Command
from outcry.protocol.events import Event


class Membership(NamedTuple):
    exchange: str
    member: str


Outgoing = list[tuple[Membership, Command]]


class Participant(Protocol):
    """It has a session for each of its memberships, and one clock for them all."""

    @property
    def memberships(self) -> list[Membership]: ...

    @property
    def wake_at(self) -> int | None: ...

    def receive(self, membership: Membership, event: Event, now: int) -> Outgoing: ...

    def lose(self, membership: Membership, now: int) -> Outgoing:
        """The session has ended. The next begins with a `Welcome`, and the events that were missed."""

    def wake(self, now: int) -> Outgoing: ...


def usual_name(place: int) -> str:
    """That of an exchange that is given none. Places count from 0."""
    return f"EX{place + 1}"


def seed_at(exchange: str, seed: int) -> int:
    """For the bots of one exchange among several, so that no two exchanges get the same customers."""
    return int.from_bytes(hashlib.blake2b(f"{seed}/{exchange}".encode(), digest_size=6).digest())
