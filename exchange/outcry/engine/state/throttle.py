"""Doing something after commands, but no more than once a second."""

from typing import TypedDict

from outcry.engine.state.clock import Clock, SavedTimer, Timer
from outcry.protocol.terms import SECOND


class SavedThrottle(TypedDict):
    next_time: int
    timer: SavedTimer | None


class Throttle:
    """Ask `is_due` after each command and deadline. If it is too soon, a deadline is set to ask again."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._next_time = 0
        self._timer: Timer | None = None

    def is_due(self) -> bool:
        if self._timer is not None:
            return False
        now = self._clock.now
        if now < self._next_time:
            self._timer = self._clock.after(self._next_time - now, self._end_wait)
            return False
        self._next_time = now + SECOND
        return True

    def _end_wait(self) -> None:
        self._timer = None

    def save(self) -> SavedThrottle:
        return {"next_time": self._next_time, "timer": None if self._timer is None else self._timer.save()}

    def load(self, saved: SavedThrottle) -> None:
        self._next_time, timer = saved["next_time"], saved["timer"]
        self._timer = None if timer is None else self._clock.resume(timer, self._end_wait)
