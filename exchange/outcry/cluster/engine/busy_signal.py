"""Telling the standbys that a leader is alive while one long command keeps its event loop from turning.

A thread answers their probes, on a connection of its own. It stops when the process dies or is paused.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from threading import Event, Thread
from typing import Final

from nats.aio.msg import Msg

from outcry.cluster.connection.address import Address
from outcry.cluster.connection.bus import connected
from outcry.cluster.engine.options import EngineOptions
from outcry.protocol.errors import OutcryError

_TICK_SECONDS: Final = 0.05
_BUSY_SECONDS: Final = 0.25  # until then the loop answers for itself, which also shows that it can reach NATS
_HUNG: Final = 30  # times `takeover_after`: a loop that stands still for so long is given up


async def busy_signal(address: Address, options: EngineOptions) -> None:
    """Until cancelled."""
    turned, has_ended = time.monotonic(), Event()

    def is_busy() -> bool:
        return _BUSY_SECONDS < time.monotonic() - turned < _HUNG * options.takeover_after

    Thread(target=asyncio.run, args=[_answer(address, options.unit, is_busy, has_ended)], daemon=True).start()
    try:
        while True:
            await asyncio.sleep(_TICK_SECONDS)
            turned = time.monotonic()
    finally:
        has_ended.set()


async def _answer(address: Address, unit: int, is_busy: Callable[[], bool], has_ended: Event) -> None:
    async def on_probe(message: Msg) -> None:
        if is_busy():
            await bus.publish(message.reply, b"")

    while not has_ended.is_set():
        with suppress(OutcryError):  # the leader's own connection reports any trouble with NATS
            async with connected(address) as bus:
                await bus.client.subscribe(bus.subject("leader", unit), cb=on_probe)
                while not has_ended.is_set() and not bus.client.is_closed:
                    await asyncio.sleep(_TICK_SECONDS)
        await asyncio.sleep(1)
