"""Taking a port."""

import errno
import os
import socket

from outcry.protocol.errors import OutcryError
from outcry.server.options import Options


def bind(options: Options) -> socket.socket:
    """Take the port before anything is recovered or written, so that a clash changes nothing.

    It listens at once, because two sockets may be bound to one port until one of them does.
    """
    try:
        family, _, _, _, address = socket.getaddrinfo(options.host, options.port, type=socket.SOCK_STREAM)[0]
        takes_both = family == socket.AF_INET6 and socket.has_dualstack_ipv6()
        listener = socket.create_server(address, family=family, dualstack_ipv6=takes_both)
    except (OSError, UnicodeError) as error:
        is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
        problem = f"the port is taken ({os.strerror(errno.EADDRINUSE)})" if is_taken else error
        raise OutcryError(
            f"cannot listen on {options.host}:{options.port}: {problem}. Try another --port"
        ) from None
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # a peer that stops reading cannot even be sent a close
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(3000 * options.dead_after))
    return listener
