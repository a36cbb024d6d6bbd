"""The seam between a session and its transport, on the way out. `Intake` is the way in."""

import asyncio
from collections.abc import Callable
from typing import Final, Protocol

from outcry.protocol.events import Event

# Thresholds for an outbox's `size`. However slowly a client reads, its session takes bounded memory.
CAUGHT_UP_BYTES: Final = 512 << 10  # below this, snapshots and replays go on
BEHIND_BYTES: Final = 1 << 20  # past this, market data is merged down to the latest values
HOPELESS_BYTES: Final = 16 << 20  # past this, the session is closed, to resume from the journal


class Outbox(Protocol):
    """What waits to go to one client. Its transport sends it all, in order, in its own format."""

    size: int  # bytes not yet sent

    def put(self, *events: Event) -> None:
        """Queue events that the session itself has made."""

    def put_encoded(self, events: bytes) -> None:
        """Queue a unit's events. They were encoded once, as a JSON array, for the journal and all readers."""

    def discard(self) -> None:
        """Drop all that is queued."""

    def when_caught_up(self, callback: Callable[[], None]) -> None:
        """Call back once, when sending next leaves `size` below CAUGHT_UP_BYTES."""


async def caught_up(outbox: Outbox) -> None:
    while outbox.size >= CAUGHT_UP_BYTES:
        sent = asyncio.Event()
        outbox.when_caught_up(sent.set)
        await sent.wait()
