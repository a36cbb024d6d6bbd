"""Single orders over FIX beside the same orders over the WebSocket, both durable."""

import statistics
import time
from contextlib import closing, contextmanager
from itertools import count, islice

from benchmarks.client import Link, frames, websocket
from benchmarks.rig import KEY, exchange, medians, show
from benchmarks.wire import PRICES, SINGLY
from outcry.clients.load import orders
from outcry.server.fix.wire.framing import frame
from outcry.server.fix.wire.message import FIX44
from outcry.server.fix.wire.writing import timestamp, written

ACCEPTED = b"\x01150=0\x01"
_ROUNDS = 25  # many short ones, since a machine's speed drifts
_ORDERS = 5000  # in each
_MICROSECONDS_APART = 50


def message(type, number, sent, *body):
    return frame(FIX44, written((35, type), (34, number), (49, "B1"), (52, sent), (56, "OUTCRY"), *body))


def order_messages(numbers, how_many):
    start, script = time.time_ns() // 1000, orders(PRICES)
    for place, number in enumerate(islice(numbers, how_many)):
        order, sent = script(f"{start:x}-{place}"), timestamp(start + place * _MICROSECONDS_APART)
        side = 1 if order.side == "buy" else 2
        terms = (55, order.series), (54, side), (60, sent), (38, order.qty), (40, 2), (44, order.price)
        yield message("D", number, sent, (11, order.id), *terms)


@contextmanager
def over_fix():
    """A new server, and a function that measures it. Messages are made before the clock starts."""
    with exchange(has_fix=True) as server, closing(Link(server.fix_port)) as link:
        terms, numbers = [(98, 0), (108, 3600), (141, "Y"), (554, KEY)], count(2)
        link.ask(message("A", 1, timestamp(time.time_ns() // 1000), *terms), b"\x0135=A\x01")
        yield lambda measure, how_many: measure(
            link, list(order_messages(numbers, how_many)), marker=ACCEPTED
        )


@contextmanager
def over_websocket():
    with exchange(has_fix=True) as server, closing(websocket(server, "B1")) as link:
        yield lambda measure, how_many: measure(link, frames(orders(PRICES), how_many))


def compare(measure, how_many):
    with over_fix() as fix, over_websocket() as json:
        return medians(_ROUNDS, lambda: fix(measure, how_many), lambda: json(measure, how_many))


def rate(link, ready, **options):
    return len(ready) / link.stream(ready, SINGLY["in_flight"], **options).seconds


def round_trip(link, ready, **options):
    return statistics.median(link.round_trips(ready, **options))


def main():
    fix, json = compare(rate, _ORDERS)
    show("1 order to a message", f"{fix:,.0f} a second; WebSocket {json:,.0f}", fix / json, at_least=0.5)
    fix, json = compare(round_trip, 100)
    show("round trip", f"{fix:.2f} ms; WebSocket {json:.2f}", fix / json)
