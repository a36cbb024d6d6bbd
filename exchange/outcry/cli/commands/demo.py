"""`outcry demo`: a whole market in one command."""

import asyncio
import os
import sys
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.chain_options import with_chain_options
from outcry.cli.demo.run import Demo, run_demo
from outcry.cli.terminal import say
from outcry.markets.chains import ChainOptions
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError


@with_chain_options
def command(
    chain: Annotated[Path | None, typer.Option(metavar="FILE", help="Trade this option chain.")] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = 8750,
    seconds: Annotated[float | None, typer.Option(min=0, help="Stop after this much trading.")] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Keep the market file, keys, journal and logs here, or carry on from them."
        ),
    ] = None,
    seed: Annotated[int, typer.Option(help="For the underlying and the bots.")] = 0,
    *,
    options: ChainOptions,
) -> None:
    """Run the exchange, the away venues and the bots together, and watch the tape."""
    if chain is None and options != ChainOptions():
        raise OutcryError("those flags say how to read a chain file: add --chain FILE")
    with tempfile.TemporaryDirectory(prefix="outcry-") as scratch:
        demo = Demo((data or Path(scratch)).absolute(), port, seed, seconds)
        if not os.path.exists(demo.market):
            for note in write_starter(demo.directory, chain, options).notes:
                say(f"{chain}: {note}", file=sys.stderr)
        elif chain is not None:
            raise OutcryError(f"{data} already has a market: leave out --chain to carry on, or name another")
        asyncio.run(run_demo(demo))
