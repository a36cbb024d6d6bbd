"""How fast a member may send, over all its sessions."""

import math
import time
from typing import Final

# The gateway's own answers, to subscriptions and to what it refuses.
_ANSWERS_A_SECOND: Final = 5000
_ANSWERS_AT_ONCE: Final = 10_000


class RateLimit:
    """A token bucket that holds a second's worth of commands. A rate of 0 is no limit."""

    def __init__(self) -> None:
        self._reset(0)

    def set_rate(self, rate: int) -> None:
        if rate != self.rate:
            self._reset(rate)

    def _reset(self, rate: int) -> None:
        self.rate: int = rate
        self._tokens = float(rate)
        self._filled_at = time.monotonic()
        self._read_again_at = -math.inf

    def take(self, count: int) -> int:
        """How many of `count` commands may pass now."""
        if self.rate == 0:
            return count
        now = time.monotonic()
        self._tokens = min(self.rate, self._tokens + (now - self._filled_at) * self.rate)
        self._filled_at = now
        granted = min(count, int(self._tokens))
        self._tokens -= granted
        return granted

    def note_answers(self, count: int) -> None:
        """Count those that the gateway gives by itself."""
        earliest = time.monotonic() - _ANSWERS_AT_ONCE / _ANSWERS_A_SECOND
        self._read_again_at = max(self._read_again_at, earliest) + count / _ANSWERS_A_SECOND

    def pause_seconds(self) -> float:
        """How long to stop reading. A refusal is work too, and one more would not stop a flood."""
        return self._read_again_at - time.monotonic()
