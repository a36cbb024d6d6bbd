"""`outcry gateway`: a cluster's sessions, HTTP and console."""

from outcry.cli import server_options as flags
from outcry.cli.cluster_options import Nats
from outcry.cli.server_options import load_and_log
from outcry.server.options import Options
from outcry.server.process import event_loop

DEFAULT = Options()


def command(
    market: flags.MarketPath,
    nats: Nats,
    host: flags.Host = DEFAULT.host,
    port: flags.Port = DEFAULT.port,
    tls_cert: flags.TlsCert = None,
    tls_key: flags.TlsKey = None,
    origins: flags.Origins = None,
    max_sessions: flags.MaxSessions = DEFAULT.max_sessions,
    max_member_sessions: flags.MaxMemberSessions = DEFAULT.max_member_sessions,
    login_timeout: flags.LoginTimeout = DEFAULT.login_timeout,
    dead_after: flags.DeadAfter = DEFAULT.dead_after,
    fix_port: flags.FixPort = None,
    fix_comp_id: flags.FixCompId = DEFAULT.fix_comp_id,
) -> None:
    """Take members' connections for a cluster. Run as many as you like."""
    from outcry.cluster.connection.address import parse_address
    from outcry.cluster.gateway.process import run_gateway

    address = parse_address(nats)
    limits = (max_sessions, max_member_sessions, login_timeout, dead_after)
    options = Options(host, port, tls_cert, tls_key, tuple(origins or ()), *limits, fix_port, fix_comp_id)
    event_loop.run(run_gateway(load_and_log(market), address, options))
