"""`outcry migrate`: from one machine to a cluster."""

from pathlib import Path
from typing import Annotated

import typer

from outcry.cli.cluster_options import Nats
from outcry.cli.terminal import say
from outcry.server.process import event_loop


def command(
    data: Annotated[Path, typer.Argument(help="A stopped server's data directory.", metavar="DATA")],
    nats: Nats,
) -> None:
    """Copy a data directory into an empty cluster, as unit 1."""
    from outcry.cluster.connection.address import parse_address
    from outcry.cluster.migration import migrate

    address = parse_address(nats)
    last = event_loop.run(migrate(data, address))
    say(f"unit 1 of {address} has the journal up to batch {last}. Start its engine first.")
