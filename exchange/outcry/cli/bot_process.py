"""What `outcry bot`, `away` and `link` share: some flags, and running clients until told to stop."""

import asyncio
import contextlib
import logging
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import PrintableFormatter
from outcry.clients.bots import Bot, run_bot
from outcry.clients.national.live import Access
from outcry.protocol.errors import OutcryError, Refusal
from outcry.server.process import event_loop

Job = Callable[[], Awaitable[None]]
MarketPath = Annotated[
    Path | None, typer.Option("--market", metavar="FILE", help="Fit prices to this market's chain files.")
]
Wait = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the exchange.")]


def run_bots(bots: list[tuple[Bot, Access]], latency: float = 0) -> None:
    run_jobs([partial(_run_one, bot, access, latency) for bot, access in bots])


def run_jobs(jobs: list[Job]) -> None:
    """Until SIGINT or SIGTERM."""
    handler = logging.StreamHandler()
    handler.setFormatter(PrintableFormatter("%(asctime)s %(message)s", "%H:%M:%S"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    with contextlib.suppress(KeyboardInterrupt, asyncio.CancelledError):
        event_loop.run(_run_all(jobs))


async def _run_all(jobs: list[Job]) -> None:
    running = asyncio.gather(*(job() for job in jobs))
    event_loop.on_stop_signal(running.cancel)
    await running


async def _run_one(bot: Bot, access: Access, latency: float) -> None:
    try:
        await run_bot(bot, access.url, access.key, wait=access.wait, latency=latency)
    except Refusal as refusal:
        raise OutcryError(f"{bot.member}: {refusal.text} ({refusal.reason})") from None
