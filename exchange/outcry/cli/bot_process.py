"""What `outcry bot` and `outcry away` share: some flags, and running several bots until told to stop."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import PrintableFormatter
from outcry.clients.bots import Bot, run_bot
from outcry.protocol.errors import OutcryError, Refusal
from outcry.server.process import event_loop

_Runner = Callable[..., Awaitable[None]]
MarketPath = Annotated[
    Path | None, typer.Option("--market", metavar="FILE", help="Fit prices to this market's chain files.")
]
Wait = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the exchange.")]


def run_bots(bots: list[Bot], keys: Mapping[str, str], url: str, wait: float, latency: float = 0) -> None:
    """Until SIGINT or SIGTERM."""
    handler = logging.StreamHandler()
    handler.setFormatter(PrintableFormatter("%(asctime)s %(message)s", "%H:%M:%S"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    with contextlib.suppress(KeyboardInterrupt, asyncio.CancelledError):
        event_loop.run(_run_all(bots, keys, partial(run_bot, url=url, wait=wait, latency=latency)))


async def _run_all(bots: list[Bot], keys: Mapping[str, str], run: _Runner) -> None:
    running = asyncio.gather(*(_run_one(bot, keys[bot.member], run) for bot in bots))
    event_loop.on_stop_signal(running.cancel)
    await running


async def _run_one(bot: Bot, key: str, run: _Runner) -> None:
    try:
        await run(bot, key=key)
    except Refusal as refusal:
        raise OutcryError(f"{bot.member}: {refusal.text} ({refusal.reason})") from None
