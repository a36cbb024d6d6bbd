"""`outcry init`: a market of one's own."""

import shlex
import sys
from pathlib import Path
from typing import Annotated, Final

import typer

from outcry.cli.chain_options import with_chain_options
from outcry.cli.exchange_options import Exchanges
from outcry.cli.terminal import say
from outcry.markets.chains import ChainOptions
from outcry.markets.market_file import load_market
from outcry.markets.national import write_exchanges
from outcry.markets.roster import read_roster
from outcry.markets.starter import write_starter
from outcry.protocol.errors import OutcryError

_FIRST_PORT: Final = 8750


@with_chain_options
def command(
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to write.")] = Path(),
    chain: Annotated[Path | None, typer.Option(metavar="FILE", help="List this option chain.")] = None,
    roster: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Add a contestant for each name in this list or sheet."),
    ] = None,
    exchanges: Exchanges = 1,
    *,
    options: ChainOptions,
) -> None:
    """Write a commented market file and a fresh key for each member."""
    if chain is None and options != ChainOptions():
        raise OutcryError("those flags say how to read a chain file: add --chain FILE")
    names, notes = ([], []) if roster is None else read_roster(roster)
    starter = write_starter(directory, chain, options, names)
    for note in notes:
        say(f"{roster}: {note}", file=sys.stderr)
    for note in starter.notes:
        say(f"{chain}: {note}", file=sys.stderr)
    say(f"Wrote {starter.market_path}, and {len(starter.keys)} members' keys in {directory / 'keys'}.")
    if names:
        say(f"Give each contestant their id and key file. This list is also in {starter.contestants_path}:")
        width = max(map(len, starter.contestants))
        for member, name in starter.contestants.items():
            say(f"  {member:{width}}  {f'keys/{member}.key':{width + 9}}  {name}")
    if exchanges == 1:
        print("Start the exchange with:")
        say(
            "  "
            + shlex.join(["outcry", "serve", str(starter.market_path), "--data", str(directory / "data")])
        )
    else:
        _add_exchanges(directory, starter.market_path, exchanges)
    say(f"Your own bot can log in as GUEST with the key in {starter.key_path('GUEST')}.")


def _add_exchanges(directory: Path, market: Path, count: int) -> None:
    paths = write_exchanges(directory, load_market(market).market, count)
    say(f"Made {', '.join(map(str, paths.values()))} from it. Start the exchanges and their link with:")
    link = ["outcry", "link", "--keys", str(directory / "keys"), "--state", str(directory / "link.json")]
    for port, (name, path) in enumerate(paths.items(), _FIRST_PORT):
        say(
            "  "
            + shlex.join(["outcry", "serve", str(path), "--data", str(directory / name), "--port", str(port)])
        )
        link += ["--url", f"{name}=127.0.0.1:{port}"]
    say("  " + shlex.join(link))
