"""Exchange time on a real machine."""

import time


class WallClock:
    """Microseconds since 1970. If the machine's clock steps back, this one goes on at the same pace."""

    def __init__(self, not_before: int = 0) -> None:
        self._offset = not_before - time.monotonic_ns() // 1000

    def now(self) -> int:
        steady = time.monotonic_ns() // 1000
        self._offset = max(self._offset, time.time_ns() // 1000 - steady)
        return steady + self._offset
