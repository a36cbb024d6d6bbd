"""`--scenario` and `--prices`, for the commands that run the world."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.terminal import say
from outcry.clients.world.process import History
from outcry.clients.world.scenarios import Name
from outcry.protocol.settings import Market
from outcry.simulation.histories import load_histories

ScenarioName = Annotated[
    Name, typer.Option("--scenario", help="The kind of day. A crash has a halt and a reopening.")
]
Prices = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Have the stock follow this history: times, with prices or bars."),
]


def read_histories(
    path: Path | None, market: Market | None, seconds: float | None = None
) -> dict[str, History]:
    if path is None:
        return {}
    histories, notes = load_histories(path, market, seconds)
    for note in notes:
        say(note, file=sys.stderr)
    return histories
