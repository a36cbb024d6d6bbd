"""Taking a port."""

import socket

from outcry.protocol.errors import OutcryError
from outcry.server.options import Options


def bind(options: Options) -> socket.socket:
    """Take the port before anything is recovered or written, so that a clash changes nothing."""
    try:
        found = socket.getaddrinfo(options.host, options.port, type=socket.SOCK_STREAM)
        family, kind, _, _, address = found[0]
        listener = socket.socket(family, kind)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as error:
        raise OutcryError(
            f"cannot listen on {options.host}:{options.port}: {error}. Try another --port"
        ) from None
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # a peer that stops reading cannot even be sent a close
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(3000 * options.dead_after))
    return listener
