"""The server's resident memory."""

import asyncio
from contextlib import AsyncExitStack

import uvloop

from benchmarks.rig import KEY, exchange, load, series, show, status
from benchmarks.scaling import BULK, resting_orders
from outcry.clients import Client
from outcry.clients.load import orders
from outcry.protocol.commands import QuoteEntry, SetPhase
from outcry.protocol.prices import dollars


async def quote_everything(server):
    """Each maker has its own prices, which is the worst case: five levels on each side of each book."""
    async with asyncio.timeout(300), AsyncExitStack() as sessions:
        for number in range(5):
            maker = await sessions.enter_async_context(Client(server.url, f"MM{number}", KEY))
            entries = [
                QuoteEntry(each, dollars(400 - 10 * number), 50, dollars(450 + 10 * number), 50)
                for each in series(20_000)
            ]
            for start in range(0, len(entries), 500):
                await maker.quote("XYZ", entries[start : start + 500])
        await maker.subscribe("top")
        return status(server.pid, "VmRSS")


async def next_day(server):
    async with Client(server.url, "OPS", KEY) as desk:
        for phase in ("closed", "open"):
            await desk.request(SetPhase(id=desk.new_id(), class_="XYZ", phase=phase))


def weeks():
    sizes = []
    with exchange() as server:
        for _ in range(40):
            load(server, orders(dict.fromkeys(series(20), 200)), "B1", commands=50_000, **BULK)
            uvloop.run(next_day(server))
            sizes.append(status(server.pid, "VmRSS") / 1e6)
    early, late = max(sizes[5:10]), max(sizes[-5:])
    show("week 8 over week 2", f"{late:.0f} MB and {early:.0f} MB; 50,000 orders a day", late / early)


def main():
    with exchange(hal=False) as server:
        load(server, resting_orders(series(20)), "B1", commands=20_000, **BULK)
        before = status(server.pid, "VmRSS")
        load(server, resting_orders(series(20)), "B1", commands=500_000, **BULK)
        each = (status(server.pid, "VmRSS") - before) / 500_000
    show("bytes a resting order", "its growth over 500,000 orders", each, at_most=600)
    with exchange(20_000) as server:
        megabytes = uvloop.run(quote_everything(server)) / 1e6
    show("MB in all", "20,000 series, 5 market-makers, a subscriber", megabytes, at_most=300)
    weeks()
