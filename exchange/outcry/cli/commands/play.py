"""`outcry play`: run a script on a virtual clock."""

import datetime as dt
import sys
from pathlib import Path
from typing import Annotated

import msgspec
import typer

from outcry.cli.terminal import printable_json
from outcry.engine import Delivery, Exchange
from outcry.markets.market_file import load_market
from outcry.markets.script import read_script


def command(
    market: Annotated[Path, typer.Argument(help="The market file.")],
    script: Annotated[Path, typer.Argument(help="JSON Lines: each a command, with `from` and `at`.")],
    records: Annotated[
        bool, typer.Option(help="Also print the working, such as allocation arithmetic.")
    ] = False,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The script's code page, if it is not in Unicode.")
    ] = None,
) -> None:
    """Run a script on a virtual clock, and print every event as a JSON line."""
    settings = load_market(market).market
    lines = read_script(script, settings, encoding)
    exchange = Exchange(settings, dt.date.today(), records)
    for line in lines:
        _print(exchange.send(line.member, line.command, line.at))
    _print(exchange.finish())


def _print(deliveries: list[Delivery]) -> None:
    for at, to, event in deliveries:
        sys.stdout.buffer.write(
            printable_json({"at": at, "to": to} | msgspec.to_builtins(event)).encode() + b"\n"
        )
