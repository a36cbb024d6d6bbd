"""Exchange time, and the deadlines that wait for it. Time only moves when it is handed in."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final, TypedDict

NEVER: Final = 1 << 61


class SavedTimer(TypedDict):
    due: int
    number: int


class Timer:
    __slots__ = ("action", "due", "number")

    def __init__(self, due: int, number: int, action: Callable[[], None]) -> None:
        self.due = due
        self.number = number
        self.action: Callable[[], None] | None = action

    def cancel(self) -> None:
        self.action = None

    def save(self) -> SavedTimer:
        return {"due": self.due, "number": self.number}


class Clock:
    def __init__(self) -> None:
        self.now = 0
        self.next_due = NEVER
        self.timers_set = 0
        self._heap: list[tuple[int, int, Timer]] = []

    def after(self, period: int, action: Callable[[], None]) -> Timer:
        """`period` is in microseconds."""
        assert period >= 0
        self.timers_set += 1
        return self._set(self.now + period, self.timers_set, action)

    def resume(self, saved: SavedTimer, action: Callable[[], None]) -> Timer:
        return self._set(saved["due"], saved["number"], action)

    def _set(self, due: int, number: int, action: Callable[[], None]) -> Timer:
        """Rule 1.7: deadlines at one instant fire in the order of their `number`."""
        timer = Timer(due, number, action)
        heappush(self._heap, (due, number, timer))
        self.next_due = self._heap[0][0]
        return timer

    def fire_next(self) -> bool:
        """Fire the first deadline at its own time, however late this call is. False if it was cancelled."""
        timer = heappop(self._heap)[2]
        self.next_due = self._heap[0][0] if self._heap else NEVER
        action, timer.action = timer.action, None
        if action is not None:
            self.now = timer.due
            action()
        return action is not None

    def next_live(self) -> int:
        """When the first deadline that has not been cancelled is due."""
        heap = self._heap
        while heap and heap[0][2].action is None:
            heappop(heap)
        self.next_due = heap[0][0] if heap else NEVER
        return self.next_due

    def pending(self) -> bool:
        return self.next_live() != NEVER
