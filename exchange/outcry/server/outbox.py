"""The seam between a session and its transport, on the way out. `Intake` is the way in."""

import asyncio
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Final, Protocol

from outcry.protocol.events import Event

# Thresholds for an outbox's `size`. However slowly a client reads, its session takes bounded memory.
CAUGHT_UP_BYTES: Final = 512 << 10  # below this, snapshots and replays go on
BEHIND_BYTES: Final = 1 << 20  # past this, market data is merged down to the latest values
HOPELESS_BYTES: Final = 16 << 20  # past this, the session is closed, to resume from the journal
_SPELL_SECONDS: Final = 0.01  # of sending, after which the event loop gets a turn


class Outbox(Protocol):
    """What waits to go to one client. Its transport sends it all, in order, in its own format."""

    size: int  # bytes not yet sent

    def put(self, *events: Event) -> None:
        """Queue events that the session itself has made."""

    def put_encoded(self, events: bytes, structs: Sequence[Event] = ()) -> None:
        """Queue a unit's events. They were encoded once, as a JSON array, for the journal and all readers.

        `structs` are the same events, if the unit is in this process. They must not be changed.
        """

    def discard(self) -> None:
        """Drop all that is queued."""

    def when_caught_up(self, callback: Callable[[], None]) -> None:
        """Call back once, when sending next leaves `size` below CAUGHT_UP_BYTES."""


async def caught_up(outbox: Outbox) -> None:
    while outbox.size >= CAUGHT_UP_BYTES:
        sent = asyncio.Event()
        outbox.when_caught_up(sent.set)
        await sent.wait()


def call_if_caught_up(callbacks: list[Callable[[], None]], size: int) -> None:
    """For an outbox that has just sent something. A callback may add another, which waits for next time."""
    if callbacks and size < CAUGHT_UP_BYTES:
        due = callbacks.copy()
        callbacks.clear()
        for callback in due:
            callback()


class SharedWriter:
    """Flushes outboxes in turn. Small ones go first, so that an answer waits for nobody's megabytes."""

    def __init__(self) -> None:
        self._small: deque[Callable[[], None]] = deque()
        self._large: deque[Callable[[], None]] = deque()
        self._is_due = False  # a call of `_flush_some` is coming

    def schedule(self, flush: Callable[[], None], is_small: bool) -> None:
        (self._small if is_small else self._large).append(flush)
        if not self._is_due:
            self._call_soon()

    def flush_after(self, fill: Callable[[], None]) -> None:
        """Fill outboxes, and send at once, with no turn of the event loop in between."""
        was_due, self._is_due = self._is_due, True
        try:
            fill()
        finally:
            if not was_due:
                self._flush_some()

    def _call_soon(self) -> None:
        self._is_due = True
        asyncio.get_running_loop().call_soon(self._flush_some)

    def _flush_some(self) -> None:
        until = time.perf_counter() + _SPELL_SECONDS
        try:
            while self._small and time.perf_counter() < until:
                self._small.popleft()()
            while self._large:  # one at least, however many small ones there are
                self._large.popleft()()
                if time.perf_counter() >= until:
                    return
        finally:
            self._is_due = False
            if self._small or self._large:
                self._call_soon()
