"""`outcry serve`: the exchange."""

from pathlib import Path
from typing import Annotated

import typer

from outcry.cli import server_options as flags
from outcry.cli.server_options import load_and_log
from outcry.server.options import Options
from outcry.server.process import event_loop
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
    fix_port: flags.FixPort = None,
    fix_comp_id: flags.FixCompId = DEFAULT.fix_comp_id,
) -> None:
    """Run the exchange until SIGTERM or Ctrl-C."""
    limits = (max_sessions, max_member_sessions, login_timeout, dead_after)
    options = Options(host, port, tls_cert, tls_key, tuple(origins or ()), *limits, fix_port, fix_comp_id)
    event_loop.run(serve(load_and_log(market), data, options, snapshot_bytes))
