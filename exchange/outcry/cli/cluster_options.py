"""What the cluster's commands share. They import `outcry.cluster` only when run, as it needs an extra."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from outcry.markets.market_file import load_market
from outcry.protocol.settings import Market
from outcry.server.process.logs import log_to_stderr

Nats = Annotated[
    str,
    typer.Option(
        envvar="OUTCRY_NATS",
        metavar="URL",
        help="nats://HOST:PORT,HOST:PORT/NAME. Credentials go in it, or in NATS_USER and NATS_PASSWORD.",
    ),
]


def load_and_log(path: Path) -> Market:
    loaded = load_market(path)
    log_to_stderr()
    for note in loaded.notes:
        logging.getLogger("outcry").warning("chain file", extra={"note": note})
    return loaded.market
