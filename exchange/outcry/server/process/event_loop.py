"""The event loop and its signals. Windows has no uvloop, and its own loop takes no signal handlers."""

import asyncio
import signal
from collections.abc import Callable, Coroutine
from typing import Any, TypeVar

T = TypeVar("T")


def run(main: Coroutine[Any, Any, T]) -> T:
    try:
        from uvloop import new_event_loop
    except ImportError:
        new_event_loop = None  # type: ignore[assignment]
    with asyncio.Runner(loop_factory=new_event_loop) as runner:
        return runner.run(main)


def on_stop_signal(stop: Callable[[], object], *others: str) -> None:
    """Call `stop` on SIGTERM, on Windows' Ctrl-Break, and on the `others` that this system has."""
    loop = asyncio.get_running_loop()
    for name in ("SIGTERM", "SIGBREAK", *others):
        if (number := getattr(signal, name, None)) is not None:
            try:
                loop.add_signal_handler(number, stop)
            except (NotImplementedError, AttributeError):
                signal.signal(number, lambda *_: loop.is_closed() or loop.call_soon_threadsafe(stop))
