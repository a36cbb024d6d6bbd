"""What every server process needs: signals, descriptors, and a quiet garbage collector."""

import asyncio
import gc
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

_YOUNG_COLLECTION_SECONDS: Final = 0.05
_FULL_COLLECTION_SECONDS: Final = 3600
_DESCRIPTORS: Final = 8192


def prepare(stop: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stop)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _DESCRIPTORS)), hard))
    sys.setswitchinterval(0.0005)  # the thread that commits must not wait long for its turn to start
    # Orders are freed by their reference counts. A full collection walks every one of them and finds little:
    # closed connections and delisted books. So it is left to the hour.
    gc.set_threshold(10_000, 1, 1 << 30)
    loop.call_later(_FULL_COLLECTION_SECONDS, _collect, 2, _FULL_COLLECTION_SECONDS)
    # Python collects by the count of objects made less those freed. Quotes replace quotes, so that count
    # stands still while the young pile up for one long pause. A timer keeps the pile small.
    _collect(1, _YOUNG_COLLECTION_SECONDS)


def _collect(generation: int, period: float) -> None:
    gc.collect(generation)
    asyncio.get_running_loop().call_later(period, _collect, generation, period)
