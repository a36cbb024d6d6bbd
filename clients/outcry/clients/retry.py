"""How often, and for how long, to keep trying to log in."""

import asyncio
import random
import time
from typing import Final

from outcry.protocol.errors import OutcryError

_FIRST_PAUSE: Final = 0.05
_LONGEST_PAUSE: Final = 2.0


class Retry:
    def __init__(self, seconds: float) -> None:
        self._give_up = time.monotonic() + seconds
        self._pause = _FIRST_PAUSE

    async def after(self, problem: OutcryError) -> None:
        """Wait before the next try, or raise `problem` if the time is up."""
        if time.monotonic() >= self._give_up:
            raise problem
        await asyncio.sleep(self._pause * random.uniform(0.5, 1))  # so that clients do not return in step
        self._pause = min(2 * self._pause, _LONGEST_PAUSE)
