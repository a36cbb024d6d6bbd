"""Exchange time on a real machine."""

import time
from typing import Final

_COMPARE_EVERY: Final = 100_000  # microseconds between looks at the machine's clock


class WallClock:
    """Microseconds since 1970. If the machine's clock steps back, this one goes on at the same pace."""

    def __init__(self) -> None:
        self._offset = -(time.monotonic_ns() // 1000)
        self._compare_at = 0

    def skip_to(self, moment: int) -> None:
        """Never again give an earlier time, such as one before the journal's last."""
        self._offset = max(self._offset, moment - time.monotonic_ns() // 1000)

    def now(self) -> int:
        steady = time.monotonic_ns() // 1000
        if steady >= self._compare_at:
            self._offset = max(self._offset, time.time_ns() // 1000 - steady)
            self._compare_at = steady + _COMPARE_EVERY
        return steady + self._offset
