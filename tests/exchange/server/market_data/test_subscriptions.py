import asyncio
import random
import time

import pytest

from outcry.protocol.prices import cents, dollars
from tests.wire import S, T, command, many_series, order, quote


def ladder(events):
    levels = {}
    for event in events:
        if event["type"] == "depth":
            levels[event["series"], event["side"], event["price"]] = event["qty"]
    return {level: qty for level, qty in levels.items() if qty}


async def test_a_subscription_is_a_snapshot_and_then_new_values(serve):
    exchange = serve(hal=False)
    maker, watcher, narrow = [await exchange.login(member) for member in ("MM1", "WATCH", "WATCH")]
    await maker.do(quote("1.00", "1.20"))
    await watcher.subscribe("top", **{"class": "XYZ"})
    await narrow.subscribe("top", series=T)
    empty = {"bid": None, "bid_qty": 0, "ask": None, "ask_qty": 0, "national_bid": None, "national_ask": None}
    assert [top["series"] for top in watcher.seen("top")] == [S, T]
    assert watcher.seen("top")[1].items() >= empty.items()

    await maker.do(quote("1.05", "1.20", series=[S, T], id="q2"))
    await watcher.expect("top", series=S, bid="1.05", bid_qty=50, national_bid="1.05")
    await narrow.expect("top", series=T, bid="1.05")
    assert {top["series"] for top in narrow.seen("top")} == {T}

    await watcher.send({"type": "unsubscribe", "channel": "top", "class": "XYZ"})
    await watcher.expect("unsubscribed")
    await maker.do(quote("1.10", "1.20", id="q3"))
    await watcher.sync()
    assert "1.10" not in [top["bid"] for top in watcher.seen("top")]


async def test_the_feed_never_shows_a_crossed_book(serve):
    exchange = serve(hal=False)
    seller, buyer, watcher = [await exchange.login(member) for member in ("B1", "B2", "WATCH")]
    await watcher.subscribe("depth", series=S)
    await seller.do(order("s1", "sell", 5, "1.10"))
    await seller.do(order("s2", "sell", 5, "1.15"))
    await buyer.send(order("b", "buy", 20, "1.20"))
    await watcher.expect("depth", side="buy", price="1.20", qty=10)
    for count in range(len(watcher.events) + 1):
        book = ladder(watcher.events[:count])
        bids, asks = ([cents(price) for _, side, price in book if side == each] for each in ("buy", "sell"))
        assert max(bids, default=0) < min(asks, default=999)
    assert ladder(watcher.events) == {(S, "buy", "1.20"): 10}


async def test_there_is_no_gap_after_a_snapshot_taken_while_quotes_move(serve):
    series = many_series(600)  # more than one page
    exchange = serve(series=[*series, T])
    maker, rng = await exchange.login("MM1"), random.Random(1)

    async def requote():
        for round in range(10_000):
            bid = rng.randrange(5, 200, 5)
            await maker.do(
                quote(dollars(bid), dollars(bid + 20), series=rng.sample(series, 5), id=f"q{round}")
            )
            await asyncio.sleep(0.002)

    quoting = asyncio.create_task(requote())
    watchers = []
    for _ in range(50):
        watchers.append(await exchange.login("WATCH", socket={"max_queue": None}))
        await watchers[-1].subscribe("depth", **{"class": "XYZ"})
    quoting.cancel()
    await asyncio.gather(quoting, return_exceptions=True)
    await maker.do(quote("0.05", "0.10", series=series[:1], id="last"))
    fresh = await exchange.login("WATCH")
    await fresh.subscribe("depth")
    assert len(ladder(fresh.events)) > 20
    for watcher in watchers:
        await watcher.sync()
        assert ladder(watcher.events) == ladder(fresh.events)


@pytest.mark.long
async def test_a_big_class_comes_in_pages_while_orders_are_in_flight(serve):
    series = many_series(20_000)
    exchange = serve(series=series, hal=False, flags=["--dead-after", 4])  # a ping each second
    broker = await exchange.login("B1", socket={"max_size": 1 << 20, "max_queue": None})
    await broker.send([{"type": "subscribe", "channel": "classes"}, {"type": "subscribe", "channel": "top"}])
    await broker.send([order(f"o{n}", "buy", 1, "1.00", series=series[n]) for n in range(5000)])
    await broker.expect("booked", id="o4999")
    await broker.expect("snapshot_end", channel="top")
    assert len(broker.seen("accepted")) == 5000
    assert [each for page in broker.seen("listed") for each in page["series"]] == series
    assert {top["series"] for top in broker.seen("top")} == set(series)

    until, count = time.monotonic() + 2.5, 0  # busy through two pings
    while time.monotonic() < until:
        await broker.send([order(f"i{count + n}", "sell", 1, "9.00", tif="ioc") for n in range(5000)])
        count += 5000
        await broker.expect("cancelled", id=f"i{count - 1}")
        broker.unread.clear()
    assert len(broker.seen("cancelled")) == count


async def test_a_class_added_while_running_reaches_those_who_watch_everything(exchange):
    operator, watcher, broker = [await exchange.login(member) for member in ("OPS", "WATCH", "B1")]
    await watcher.subscribe("classes")
    await watcher.subscribe("top")
    new = "NEW300118C00010000"
    await operator.do(command("add_class", "a", settings={"series": [new], "hal": False}, **{"class": "NEW"}))
    await watcher.expect("listed", series=[new])
    await broker.send(order("b", "buy", 1, "1.00", series=new))
    await watcher.expect("top", series=new, bid="1.00")
