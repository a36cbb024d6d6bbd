"""When the garbage collector runs. Left to itself, it stops trading for a long time, and often.

Orders are freed by their reference counts. A full collection walks every one of them, and finds only
closed connections, and books that are no longer used.
"""

import asyncio
import gc
import sys
import time
from typing import Final

_YOUNG_SECONDS: Final = 0.05
_CHECK_SECONDS: Final = 5.0
_FULL_SECONDS: Final = 3600.0
_SPARE_BLOCKS: Final = 1_000_000  # about 100 MB


def schedule_collections() -> None:
    gc.set_threshold(10_000, 1, 1 << 30)  # for while the event loop does not turn, as in recovery
    _collect_young()
    asyncio.get_running_loop().call_later(_CHECK_SECONDS, _check, FullCollections())


def _collect_young() -> None:
    """Python counts objects made less those freed, which stands still while quotes replace quotes."""
    gc.collect(1)
    asyncio.get_running_loop().call_later(_YOUNG_SECONDS, _collect_young)


class FullCollections:
    """One an hour, and one whenever memory has doubled, so that garbage stays in proportion."""

    def __init__(self) -> None:
        self._start_afresh()

    def collect_if_due(self) -> None:
        if time.monotonic() >= self._due or sys.getallocatedblocks() >= self._most_blocks:
            gc.collect()
            self._start_afresh()

    def _start_afresh(self) -> None:
        self._due = time.monotonic() + _FULL_SECONDS
        self._most_blocks = 2 * sys.getallocatedblocks() + _SPARE_BLOCKS


def _check(collections: FullCollections) -> None:
    collections.collect_if_due()
    asyncio.get_running_loop().call_later(_CHECK_SECONDS, _check, collections)
