"""The cost of a command with ten times as much of one thing, over its cost at the usual size."""

import json
from contextlib import ExitStack

from websockets.sync.client import connect

from benchmarks.rig import KEY, exchange, load, medians, series, show
from outcry.clients.load import orders
from outcry.protocol import commands as c
from outcry.protocol.prices import dollars

USUAL = {"series": 2000, "resting orders": 20_000, "idle sessions": 20, "journal commands": 50_000}
BULK = {"per_frame": 500, "in_flight": 4000}


def resting_orders(symbols):
    """Bids far under where the measured orders trade, on twenty prices. HAL books them all in the end."""
    count = iter(range(10**9))

    def script(id):
        rung, place = divmod(next(count), len(symbols))
        return c.Order(id=id, series=symbols[place], side="buy", qty=1, price=dollars(100 - 5 * (rung % 20)))

    return script


def cost(sizes):
    traded = series(20)
    with exchange(sizes["series"]) as server, ExitStack() as idle:
        load(server, resting_orders(traded), "B2", commands=sizes["resting orders"], **BULK)
        passing = {"series": traded[0], "side": "buy", "qty": 1, "price": "0.05", "tif": "ioc"}
        load(server, lambda id: c.Order(id=id, **passing), "B1", commands=sizes["journal commands"], **BULK)
        for _ in range(sizes["idle sessions"]):
            session = idle.enter_context(connect(server.url.replace("http", "ws") + "/v1/ws", proxy=None))
            session.send(json.dumps({"type": "login", "member": "WATCH", "key": KEY}))
        script = orders(dict.fromkeys(traded, 200))
        return 1e6 / load(server, script, "B1", commands=100_000, per_frame=50, in_flight=2000).per_second


def main():
    grown = [USUAL | {name: 10 * size} for name, size in USUAL.items()]
    usual, *costs = medians(5, *[lambda sizes=sizes: cost(sizes) for sizes in (USUAL, *grown)])
    for (name, size), micros in zip(USUAL.items(), costs, strict=True):
        show(
            f"{10 * size:,} {name}",
            f"{micros:.1f} µs; {usual:.1f} with {size:,}",
            micros / usual,
            at_most=1.3,
        )
