"""A maker, a broker and a floor broker trade with each other: python client.py URL KEYS"""

import asyncio
import sys
from pathlib import Path

from outcry.clients import Client, Refusal, spreads
from outcry.protocol.commands import QuoteEntry, ResetRisk
from outcry.protocol.events import AuctionNotice, Fill

URL, KEYS = sys.argv[1], Path(sys.argv[2])


def connect(member, **options):
    return Client(URL, member, (KEYS / f"{member}.key").read_text(), wait=5, **options)


async def first(client, kind):
    async for event in client:
        if isinstance(event, kind):
            return event


def show(name, order):
    print(name, order.status, order.filled, *(f"{f.qty}@{f.price}/{f.via}" for f in order.fills))


async def main():
    async with connect("MM1", cancel_on_disconnect=True) as maker, connect("B1") as broker:
        listing = broker.view.classes["XYZ"]
        low, high = listing.series
        print(listing.phase, listing.date, listing.settings.algorithm)
        await maker.quote("XYZ", [QuoteEntry(low, "1.00", 50, "1.20", 50)])
        await maker.quote("XYZ", [QuoteEntry(series=high, bid="0.50", bid_qty=9, ask="0.60", ask_qty=9)])
        print((await maker.request(ResetRisk(id=maker.new_id(), class_="XYZ"))).command)
        await maker.subscribe("auctions")
        await broker.subscribe("top", "XYZ")
        await broker.subscribe("depth", series=low)
        print(broker.view.tops[low].bid, broker.view.tops[low].ask, broker.view.depth[low, "sell"])
        await broker.unsubscribe("depth", series=low)

        order = await broker.order(low, "buy", 10, "0.90", tif="gtc", origin="broker_dealer", id="resting")
        await broker.until(lambda: order.status == "booked")
        try:
            await broker.replace(order, 10, "0.93")
        except Refusal as refusal:
            print(refusal.reason, refusal.rule)
        await broker.replace(order, 6, "0.95")
        print(order.leaves, order.price, list(broker.view.orders))
        await broker.cancel(order)
        show("resting", order)

        show("market", await broker.done(await broker.order(low, "buy", 4)))
        spread = await broker.order(spreads.vertical(low, high), "buy", 2, "0.70")
        await broker.until(lambda: len(spread.fills) == 2)
        show("spread", spread)

        flashed = await broker.order(low, "buy", 5, "1.10")
        await maker.respond(await first(maker, AuctionNotice), 5, "1.10")
        show("flash", await broker.done(flashed))

        aim = await broker.aim(low, "buy", 50, "1.15", auto_match=False, contra_origin="firm")
        await maker.respond(await first(maker, AuctionNotice), 50, "1.00")  # at our bid, which ends it
        show("aim", await broker.done(aim))

        async with connect("FB") as floor:
            sam, size = await broker.sam(low, "buy", 500, "1.10"), await floor.size_quote(high, "buy", 250)
            show("sam", await broker.done(sam))
            show("size_quote", await floor.done(size))
        await broker.cancel_all("XYZ")
        print(broker.view.positions[low], broker.view.positions[high], broker.view.cash)

    async with connect("B1", history=True) as again:
        fill = await first(again, Fill)
        print("history", fill.qty, fill.price, again.view.positions[low])


asyncio.run(main())
