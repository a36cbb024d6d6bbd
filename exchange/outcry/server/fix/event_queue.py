"""A FIX session's outbox. Events wait here to be turned into messages, which then wait to be sent."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Final

from outcry.protocol.codec import decode_events, split_array
from outcry.protocol.events import Event
from outcry.server.outbox import CAUGHT_UP_BYTES, call_if_caught_up

_SLICE_BYTES: Final = 64 << 10
_SLICE_EVENTS: Final = 500


class EventQueue:
    """`size` counts both kinds. Whoever makes messages adds their bytes, and calls `sent` when they go."""

    def __init__(self, wake: Callable[[], None]) -> None:
        self.size = 0
        self.waiting: deque[tuple[bytes | list[Event], int]] = deque()  # each with its part of `size`
        self._wake = wake
        self._on_caught_up: list[Callable[[], None]] = []

    def put(self, *events: Event) -> None:
        self.waiting.append((list(events), 0))
        self._wake()

    def put_encoded(self, events: bytes, structs: Sequence[Event] = ()) -> None:
        """Structs need no decoding. But they take more room, so a reader that is behind keeps none."""
        self.size += len(events)
        self.waiting.append(
            (list(structs) if structs and self.size < CAUGHT_UP_BYTES else events, len(events))
        )
        self._wake()

    def discard(self) -> None:
        """Messages that have a number stay, or the client would not be told why the session ends."""
        self.size -= sum(size for _, size in self.waiting)
        self.waiting.clear()

    def when_caught_up(self, callback: Callable[[], None]) -> None:
        self._on_caught_up.append(callback)

    def take(self) -> list[Event]:
        """The next few events."""
        first, size = self.waiting.popleft()
        if isinstance(first, list):
            if later := first[_SLICE_EVENTS:]:
                self.waiting.appendleft((later, size))
            else:
                self.size -= size
            return first[:_SLICE_EVENTS]
        part, *rest = split_array(first, _SLICE_BYTES) if size > 2 * _SLICE_BYTES else [first]
        self.waiting.extendleft((each, len(each)) for each in reversed(rest))
        self.size += sum(map(len, rest)) - size
        return decode_events(part)

    def sent(self, size: int) -> None:
        self.size -= size
        call_if_caught_up(self._on_caught_up, self.size)
