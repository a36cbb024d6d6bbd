"""What `outcry bot` and `outcry away` share: some flags, and running several bots until told to stop."""

import asyncio
import contextlib
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import PrintableFormatter
from outcry.clients.bots import Bot, Scenario, make_bot, run_bot
from outcry.markets.market_file import load_market
from outcry.protocol.errors import OutcryError, Refusal
from outcry.server.process import event_loop

Seed = Annotated[int, typer.Option(help="Bots with the same seed see the same underlying.")]
MarketPath = Annotated[
    Path | None, typer.Option("--market", metavar="FILE", help="Fit prices to this market's chain files.")
]
Wait = Annotated[float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the exchange.")]


def run_bots(
    kind: type[Bot],
    settings: Mapping[str, object],
    keys: Mapping[str, str],
    *,
    url: str,
    seed: int,
    market: Path | None,
    wait: float,
) -> None:
    """One bot for each member in `keys`, until SIGINT or SIGTERM."""
    scenario = Scenario(seed, load_market(market).quotes if market else None)
    bots = [make_bot(kind, member, scenario, settings) for member in keys]
    handler = logging.StreamHandler()
    handler.setFormatter(PrintableFormatter("%(asctime)s %(message)s", "%H:%M:%S"))
    logging.basicConfig(level=logging.INFO, handlers=[handler])
    with contextlib.suppress(KeyboardInterrupt, asyncio.CancelledError):
        event_loop.run(_run_all(bots, keys, url, wait))


async def _run_all(bots: list[Bot], keys: Mapping[str, str], url: str, wait: float) -> None:
    running = asyncio.gather(*(_run_one(bot, keys[bot.member], url, wait) for bot in bots))
    event_loop.on_stop_signal(running.cancel)
    await running


async def _run_one(bot: Bot, key: str, url: str, wait: float) -> None:
    try:
        await run_bot(bot, url, key, wait=wait)
    except Refusal as refusal:
        raise OutcryError(f"{bot.member}: {refusal.text} ({refusal.reason})") from None
