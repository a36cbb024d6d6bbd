"""Single orders over FIX beside the same orders over the WebSocket, both durable."""

import socket
import time

from benchmarks.rig import KEY, exchange, load, medians, show
from benchmarks.wire import PRICES, ROUNDS, SINGLY
from outcry.clients.load import orders
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX44
from outcry.server.fix.wire.writing import timestamp, written

ACCEPTED = b"\x01150=0\x01"


def messages(count):
    """A Logon, and then the orders. Each is made before the clock starts."""
    now, script = timestamp(time.time_ns() // 1000), orders(PRICES)

    def message(type, number, *body):
        return frame(FIX44, written((35, type), (34, number), (49, "B1"), (52, now), (56, "OUTCRY"), *body))

    yield message("A", 1, (98, 0), (108, 30), (141, "Y"), (554, KEY))
    for number in range(2, count + 2):
        order = script(f"{time.time_ns():x}-{number}")
        side = 1 if order.side == "buy" else 2
        terms = (55, order.series), (54, side), (60, now), (38, order.qty), (40, 2), (44, order.price)
        yield message("D", number, (11, order.id), *terms)


def seconds_for(server, commands, in_flight):
    """Until the last order is accepted. A refusal leaves the count short, and so ends in a timeout."""
    logon, *frames = messages(commands)
    with socket.create_connection(("127.0.0.1", server.fix_port), timeout=30) as link:
        link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        link.sendall(logon)
        link.recv(1024)
        began, sent, accepted, tail = time.perf_counter(), 0, 0, b""
        while accepted < commands:
            if due := frames[sent : accepted + in_flight]:
                link.sendall(b"".join(due))
                sent += len(due)
            if not (data := link.recv(1 << 20)):
                raise SystemExit("the exchange closed the FIX session")
            accepted += (tail + data).count(ACCEPTED)
            tail = (tail + data)[1 - len(ACCEPTED) :]
        return time.perf_counter() - began


def main():
    def fix_rate():
        with exchange(has_fix=True) as server:
            return SINGLY["commands"] / seconds_for(server, SINGLY["commands"], SINGLY["in_flight"])

    def websocket_rate():
        with exchange() as server:
            return load(server, orders(PRICES), "B1", **SINGLY).per_second

    fix, websocket = medians(ROUNDS, fix_rate, websocket_rate)
    show(
        "1 order to a message",
        f"{fix:,.0f} a second; WebSocket {websocket:,.0f}",
        fix / websocket,
        at_least=0.5,
    )
    with exchange(has_fix=True) as server:
        fix, websocket = medians(
            ROUNDS,
            lambda: seconds_for(server, 1000, 1),
            lambda: 1000 / load(server, orders(PRICES), "B2", commands=1000, in_flight=1).per_second,
        )
    show("mean round trip", f"{fix:.2f} ms; WebSocket {websocket:.2f}", fix / websocket)
