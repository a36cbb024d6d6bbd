"""Taking the ports."""

import errno
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from msgspec.structs import replace

from outcry.protocol.errors import OutcryError
from outcry.server.options import Options


class Listeners(NamedTuple):
    web: socket.socket
    fix: socket.socket | None


@contextmanager
def bind_all(options: Options) -> Iterator[Listeners]:
    """Take the ports before anything is recovered or written, so that a clash changes nothing."""
    with bind(options) as web:
        if options.fix_port is None:
            yield Listeners(web, None)
        else:
            with bind(replace(options, port=options.fix_port), "--fix-port") as fix:
                yield Listeners(web, fix)


def bind(options: Options, flag: str = "--port") -> socket.socket:
    """It listens at once, because two sockets may be bound to one port until one of them does."""
    port = options.port
    try:
        family, _, _, _, address = socket.getaddrinfo(options.host, port, type=socket.SOCK_STREAM)[0]
        takes_both = family == socket.AF_INET6 and socket.has_dualstack_ipv6()
        listener = socket.create_server(address, family=family, dualstack_ipv6=takes_both)
    except (OSError, UnicodeError) as error:
        is_taken = getattr(error, "errno", None) == errno.EADDRINUSE
        problem = f"the port is taken ({os.strerror(errno.EADDRINUSE)})" if is_taken else error
        raise OutcryError(f"cannot listen on {options.host}:{port}: {problem}. Try another {flag}") from None
    if hasattr(socket, "TCP_USER_TIMEOUT"):  # a peer that stops reading cannot even be sent a close
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, int(3000 * options.dead_after))
    return listener
