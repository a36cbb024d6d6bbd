"""Preparing a process to serve: signals, descriptors, threads and the garbage collector."""

import asyncio
import resource
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from outcry.server.process.garbage_collection import schedule_collections

_DESCRIPTORS: Final = 8192


def prepare_process(stop: Callable[[], None]) -> None:
    loop = asyncio.get_running_loop()
    for number in (signal.SIGINT, signal.SIGTERM):
        loop.add_signal_handler(number, stop)
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _DESCRIPTORS)), hard))
    sys.setswitchinterval(0.0005)  # the thread that commits must not wait long for its turn to start
    schedule_collections()
