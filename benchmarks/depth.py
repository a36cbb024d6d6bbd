"""A command's cost with ten times as much at rest, and how long it keeps another member waiting.

A deep level is all at one price, from two brokers, and is hit by one-lots. The packages all have one leg in
common and cannot trade, and that leg's offer keeps moving. Meanwhile a bystander trades another series.
"""

import asyncio
from itertools import count

import uvloop

from benchmarks.rig import exchange, load, login, medians, series, show
from outcry.clients.load import Plan, run_load
from outcry.protocol import commands as c
from outcry.protocol.terms import Leg

[QUIET, BUSY, *OTHERS] = series(20_002)
BULK = {"per_frame": 500, "in_flight": 4000}
FRAMES = {"commands": 10_000, "per_frame": 100, "in_flight": 200}


def deep_level(server, size):
    sizes = count()

    def offer(id):
        qty = 100 + next(sizes) % 50
        return c.Order(id=id, series=BUSY, side="sell", qty=qty, price="1.20", origin="broker_dealer")

    for broker in ("B1", "B2"):
        load(server, offer, broker, commands=size // 2, **BULK)
    return "B1", lambda id: c.Order(id=id, series=BUSY, side="buy", qty=1, price="1.20")


def packages(server, size):
    bids = [c.QuoteEntry(each, bid="0.50", bid_qty=10) for each in OTHERS[:size]]
    pages = (bids[start : start + 1000] for start in range(0, size, 1000))
    load(server, lambda id: c.Quote(id=id, class_="XYZ", quotes=next(pages)), "MM1", commands=size // 1000)
    others, turns = iter(OTHERS), count()

    def package(id):
        return c.Order(
            id=id, legs=[Leg(BUSY, "buy"), Leg(next(others), "sell")], side="buy", qty=1, price="0.10"
        )

    def move(id):
        entry = c.QuoteEntry(BUSY, ask="1.25" if next(turns) % 2 else "1.20", ask_qty=10)
        return c.Quote(id=id, class_="XYZ", quotes=[entry])

    load(server, move, "MM0", commands=1)
    load(server, package, "B2", commands=size, **BULK)
    return "MM0", move


async def beside_a_bystander(server, member, script):
    """Microseconds for each command, and the bystander's p99 in milliseconds."""

    def passing(id):
        return c.Order(id=id, series=QUIET, side="buy", qty=1, price="0.05", tif="ioc")

    alone = await run_load(server.url, script, Plan(patience=60, **FRAMES), [login(member)])
    twice = Plan(patience=60, **FRAMES | {"commands": 2 * FRAMES["commands"]})
    bystanding = Plan(patience=60, commands=200, rate=200 / alone.seconds)
    busy, bystander = await asyncio.gather(
        run_load(server.url, script, twice, [login(member)]),
        run_load(server.url, passing, bystanding, [login("MM4")]),
    )
    if any(each.unanswered or each.rejected for each in (alone, busy, bystander)):
        raise SystemExit(f"the load did not go through: {alone}, {busy}, {bystander}")
    return 1e6 / alone.per_second, bystander.latency_ms.p99


def measure(what, fill, size, **settings):
    waits = []

    def cost(size):
        with exchange(len(OTHERS) + 2 if fill is packages else 2, hal=False, **settings) as server:
            micros, p99 = uvloop.run(beside_a_bystander(server, *fill(server, size)))
        waits.append(p99)
        return micros

    usual, grown = medians(3, lambda: cost(size), lambda: cost(10 * size))
    show(f"{10 * size:,} {what}", f"{grown:.1f} µs; {usual:.1f} with {size:,}", grown / usual, at_most=2)
    show("  a bystander's p99", "ms, the worst of the runs", max(waits), at_most=100)


def main():
    for algorithm in ("price_time", "pro_rata", "uma"):
        measure(f"orders, {algorithm}", deep_level, 5000, algorithm=algorithm)
    measure("packages on a leg", packages, 2000)
