"""`outcry engine`: one unit of a cluster."""

from typing import Annotated

import typer

from outcry.cli import server_options as flags
from outcry.cli.cluster_options import Nats
from outcry.cli.server_options import load_and_log
from outcry.server.process import event_loop
from outcry.server.sequencer import SNAPSHOT_BYTES


def command(
    market: flags.MarketPath,
    nats: Nats,
    unit: Annotated[int, typer.Option(min=1, max=999, help="Run the classes that have this `unit`.")] = 1,
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Serve /metrics on this port.")] = None,
    host: Annotated[str, typer.Option(help="The address for /metrics.")] = "127.0.0.1",
    takeover_after: Annotated[
        float, typer.Option(min=1, max=3600, help="Seconds of a leader's silence until a standby takes over.")
    ] = 2.0,
    gateway_timeout: Annotated[
        float, typer.Option(min=1, max=3600, help="Seconds of a gateway's silence until its sessions end.")
    ] = 5.0,
    snapshot_bytes: flags.SnapshotBytes = SNAPSHOT_BYTES,
) -> None:
    """Run one unit of a cluster, or stand by if another engine is running it."""
    from outcry.cluster.connection.address import parse_address
    from outcry.cluster.engine.options import EngineOptions
    from outcry.cluster.engine.process import run_engine

    address = parse_address(nats)
    options = EngineOptions(unit, snapshot_bytes, takeover_after, gateway_timeout)
    event_loop.run(run_engine(load_and_log(market), address, options, None if port is None else (host, port)))
