"""`outcry demo`: a whole market in one command."""

import asyncio
import dataclasses
import os
import secrets
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.chain_options import with_chain_options
from outcry.cli.demo.fix_settings import USUAL_FIX_PORT, default_fix_port
from outcry.cli.demo.run import Demo, run_demo
from outcry.cli.exchange_options import Exchanges
from outcry.cli.terminal import say
from outcry.cli.world_options import Prices, ScenarioName, read_histories
from outcry.markets.chains import ChainOptions
from outcry.markets.market_file import load_market
from outcry.markets.national import write_exchanges
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError
from outcry.simulation.histories import check_scenario


@with_chain_options
def command(
    chain: Annotated[Path | None, typer.Option(metavar="FILE", help="Trade this option chain.")] = None,
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="0 picks a free one. Further exchanges take the next.")
    ] = 8750,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this much trading.")] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Keep the market file, keys, journal and logs here, or carry on from them."
        ),
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="For the stocks' paths and the bots. Without it, each run is new.")
    ] = None,
    scenario: ScenarioName = "normal",
    prices: Prices = None,
    exchanges: Exchanges = 1,
    fix_port: Annotated[
        int | None, typer.Option(min=0, max=65535, help=f"Without it, {USUAL_FIX_PORT} if that is free.")
    ] = None,
    *,
    options: ChainOptions,
) -> None:
    """Run the exchange, the away venues and the bots together, and watch the tape."""
    if chain is None and options != ChainOptions():
        raise OutcryError("those flags say how to read a chain file: add --chain FILE")
    with tempfile.TemporaryDirectory(prefix="outcry-") as scratch:
        fix_port = default_fix_port(range(port, port + exchanges)) if fix_port is None else fix_port
        demo = Demo((data or Path(scratch)).absolute(), port, seed or 0, seconds, scenario, prices, fix_port)
        if not os.path.exists(demo.market):
            for note in write_starter(demo.directory, chain, options).notes:
                say(f"{chain}: {note}", file=sys.stderr)
        elif chain is not None:
            raise OutcryError(f"{data} already has a market: leave out --chain to carry on, or name another")
        market = load_market(demo.market).market
        check_scenario(scenario, market)
        read_histories(prices, market, seconds)  # so that a fault in it is told here, and not in a log
        if seed is None and all(each.stock for each in market.classes):  # else all bots must share seed 0
            demo = dataclasses.replace(demo, seed=secrets.randbits(48))
        if exchanges > 1:
            demo = dataclasses.replace(demo, linked=write_exchanges(demo.directory, market, exchanges))
        asyncio.run(run_demo(demo))
