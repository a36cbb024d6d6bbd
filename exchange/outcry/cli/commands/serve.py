"""`outcry serve`: the exchange."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from outcry.cli import server_options as flags
from outcry.markets.market_file import load_market
from outcry.server.options import Options
from outcry.server.process import event_loop
from outcry.server.process.logs import log_to_stderr
from outcry.server.sequencer import SNAPSHOT_BYTES
from outcry.server.standalone import serve

DEFAULT = Options()


def command(
    market: flags.MarketPath,
    data: Annotated[Path, typer.Option(help="The directory for the journal. It is made if need be.")],
    host: flags.Host = DEFAULT.host,
    port: flags.Port = DEFAULT.port,
    tls_cert: flags.TlsCert = None,
    tls_key: flags.TlsKey = None,
    origins: flags.Origins = None,
    max_sessions: flags.MaxSessions = DEFAULT.max_sessions,
    max_member_sessions: flags.MaxMemberSessions = DEFAULT.max_member_sessions,
    login_timeout: flags.LoginTimeout = DEFAULT.login_timeout,
    dead_after: flags.DeadAfter = DEFAULT.dead_after,
    snapshot_bytes: flags.SnapshotBytes = SNAPSHOT_BYTES,
) -> None:
    """Run the exchange until SIGTERM or Ctrl-C."""
    loaded = load_market(market)
    log_to_stderr()
    for note in loaded.notes:
        logging.getLogger("outcry").warning("chain file", extra={"note": note})
    limits = (max_sessions, max_member_sessions, login_timeout, dead_after)
    options = Options(host, port, tls_cert, tls_key, tuple(origins or ()), *limits)
    event_loop.run(serve(loaded.market, data, options, snapshot_bytes))
