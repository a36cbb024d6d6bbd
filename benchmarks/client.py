"""A client too simple to be the limit: it writes ready-made messages, and counts answers without parsing."""

import socket
import time
from typing import NamedTuple

from websockets.client import ClientProtocol
from websockets.uri import parse_uri

from benchmarks.rig import login
from outcry.clients.load.socket import text_frame
from outcry.protocol.codec import encode

ACCEPTED = b'{"type":"accepted"'
_PATIENCE = 60  # seconds. A refusal leaves the count short, and so ends the run with a timeout


class Run(NamedTuple):
    seconds: float
    client_share: float  # of a core


class Link:
    def __init__(self, port):
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=_PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        self._tail = b""

    def close(self):
        self.socket.close()

    def count(self, marker):
        """Read once, and say how many times the marker has come."""
        if not (data := self.socket.recv(1 << 20)):
            raise SystemExit("the server closed the connection")
        straddling = (self._tail + data[: len(marker) - 1]).count(marker)
        self._tail = (self._tail + data[1 - len(marker) :])[1 - len(marker) :]
        return straddling + data.count(marker)

    def ask(self, message, marker):
        self.socket.sendall(message)
        while not self.count(marker):
            pass
        self._tail = b""

    def stream(self, messages, in_flight, answers_to_each=1, marker=ACCEPTED):
        """Keep so many messages in flight, sending a quarter of them or more at once."""
        sent = answers = 0
        cpu, began = time.process_time(), time.perf_counter()
        while answers < len(messages) * answers_to_each:
            room = answers // answers_to_each + in_flight - sent
            if room >= in_flight / 4 and (due := messages[sent : sent + room]):
                self.socket.sendall(b"".join(due))
                sent += len(due)
            answers += self.count(marker)
        seconds = time.perf_counter() - began
        return Run(seconds, (time.process_time() - cpu) / seconds)

    def round_trips(self, messages, marker=ACCEPTED):
        """Each one's milliseconds."""
        times = []
        for message in messages:
            began = time.perf_counter()
            self.ask(message, marker)
            times.append(1000 * (time.perf_counter() - began))
        return times


def websocket(server, member=None, path="/v1/ws"):
    """It answers no ping, so the server is started with a long `--dead-after`."""
    link = Link(int(server.url.rpartition(":")[2]))
    link.ask(
        ClientProtocol(parse_uri(server.url.replace("http", "ws") + path)).connect().serialize(), b"\r\n\r\n"
    )
    if member is not None:
        link.ask(text_frame(encode(login(member))), b"welcome")
    return link


def frames(script, commands, per_frame=1):
    """The ids are new each time."""
    run = f"{time.time_ns() // 1000 % 16**8:08x}-0-"
    starts = range(0, commands, per_frame)
    return [text_frame(encode([script(f"{run}{start + n}") for n in range(per_frame)])) for start in starts]
