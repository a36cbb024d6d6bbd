"""`outcry init`: a market of one's own."""

import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.chain_options import with_chain_options
from outcry.cli.terminal import say
from outcry.markets.chains import ChainOptions
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError


@with_chain_options
def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.")] = Path(),
    chain: Annotated[Path | None, typer.Option(metavar="FILE", help="List this option chain.")] = None,
    *,
    options: ChainOptions,
) -> None:
    """Write a commented market file and a fresh key for each member."""
    if chain is None and options != ChainOptions():
        raise OutcryError("those flags say how to read a chain file: add --chain FILE")
    starter = write_starter(directory, chain, options)
    for note in starter.notes:
        say(f"{chain}: {note}", file=sys.stderr)
    say(f"Wrote {starter.market_path}, and {len(starter.keys)} members' keys in {directory / 'keys'}.")
    print("Start the exchange with:")
    say("  " + shlex.join(["outcry", "serve", str(starter.market_path), "--data", str(directory / "data")]))
    say(f"Your own bot can log in as GUEST with the key in {starter.key_path('GUEST')}.")
