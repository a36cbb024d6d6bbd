"""Single orders over FIX beside the same orders over the WebSocket, both durable."""

import statistics
import time
from contextlib import closing

from benchmarks.client import Link, frames, websocket
from benchmarks.rig import KEY, exchange, medians, show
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


def over_fix(server, count, measure):
    logon, *ready = messages(count)
    with closing(Link(server.fix_port)) as link:
        link.ask(logon, b"\x0135=A\x01")
        return measure(link, ready, marker=ACCEPTED)


def over_websocket(server, count, measure):
    ready = frames(orders(PRICES), count)
    with closing(websocket(server, "B1")) as link:
        return measure(link, ready)


def compare(count, measure):
    def once(transport):
        with exchange(has_fix=True) as server:
            return transport(server, count, measure)

    return medians(ROUNDS, lambda: once(over_fix), lambda: once(over_websocket))


def rate(link, ready, **options):
    return len(ready) / link.stream(ready, SINGLY["in_flight"], **options).seconds


def round_trip(link, ready, **options):
    return statistics.median(link.round_trips(ready, **options))


def main():
    fix, json = compare(SINGLY["commands"], rate)
    show("1 order to a message", f"{fix:,.0f} a second; WebSocket {json:,.0f}", fix / json, at_least=0.5)
    fix, json = compare(500, round_trip)
    show("round trip", f"{fix:.2f} ms; WebSocket {json:.2f}", fix / json)
