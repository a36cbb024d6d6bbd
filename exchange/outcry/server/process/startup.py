"""Preparing a process to serve: signals, descriptors, threads and the garbage collector."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from outcry.server.process.event_loop import on_stop_signal
from outcry.server.process.garbage_collection import schedule_collections

_DESCRIPTORS: Final = 8192


def prepare_process(stop: Callable[[], None]) -> None:
    on_stop_signal(stop, "SIGINT")
    with suppress(ImportError, ValueError, OSError):  # Windows has no such limit
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, _DESCRIPTORS)), hard))
    sys.setswitchinterval(0.0005)  # the thread that commits must not wait long for its turn to start
    schedule_collections()
