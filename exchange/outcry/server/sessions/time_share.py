"""A member's share of the gateway's time, over all its sessions and requests."""

import asyncio
import time
from typing import Final

_SPELL_SECONDS: Final = 0.01  # of work, after which the others get a turn
_WORK_TO_REST: Final = 10  # so a spell is followed by a millisecond's rest


class TimeShare:
    """Before a piece of work, await `rest` if it `is_spent`. After the work, `charge` it."""

    def __init__(self) -> None:
        self.is_spent = False
        self.reading_journal = asyncio.Lock()  # so that one member holds one of the reading threads at most
        self._worked = 0.0  # seconds that no rest has made up for
        self._ended = 0.0
        self._queue = asyncio.Lock()

    def charge(self, began: float) -> None:
        """Count the work since `began`, a reading of `perf_counter`."""
        now = time.perf_counter()
        self._worked = max(0.0, self._worked - max(0.0, began - self._ended) * _WORK_TO_REST) + now - began
        self._ended = now
        self.is_spent = self._worked >= _SPELL_SECONDS

    async def rest(self) -> None:
        async with self._queue:
            if self.is_spent:
                await asyncio.sleep(self._worked / _WORK_TO_REST)
                self._worked, self.is_spent = 0.0, False
