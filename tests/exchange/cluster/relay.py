"""A relay in front of the lone NATS server that drops chosen messages, as NATS itself is allowed to."""

import socket
import threading
from contextlib import suppress


class Relay:
    def __init__(self, url):
        self._port = int(url.rpartition(":")[2].partition("/")[0])
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = url.replace(f":{self._port}/", f":{self._listener.getsockname()[1]}/")
        self._sockets = [self._listener]
        self._marks = {}
        self.dropped = b""
        threading.Thread(target=self._accept, daemon=True).start()

    def drop(self, **marks):
        """From now on, drop the messages `to_nats` or `from_nats` that hold the given bytes."""
        self._marks = marks

    def _accept(self):
        with suppress(OSError):
            while True:
                near, far = self._listener.accept()[0], socket.create_connection(("127.0.0.1", self._port))
                self._sockets += [near, far]
                for ends in ((near, far, "to_nats"), (far, near, "from_nats")):
                    threading.Thread(target=self._relay, args=ends, daemon=True).start()

    def _relay(self, source, target, way):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with suppress(OSError), source.makefile("rb") as incoming:
            for line in incoming:
                has_payload = line.startswith((b"PUB ", b"HPUB ", b"MSG ", b"HMSG "))
                payload = incoming.read(int(line.split()[-1]) + 2) if has_payload else b""
                if (mark := self._marks.get(way)) and mark in payload:
                    self.dropped += payload
                else:
                    target.sendall(line + payload)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)

    def close(self):
        for each in self._sockets:
            with each, suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
