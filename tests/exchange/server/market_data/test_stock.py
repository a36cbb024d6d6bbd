"""A stock's market data goes only to those who name it."""

import pytest

from tests.wire import S, T, command, order, quote

CHANNELS = ["classes", "top", "depth", "last_sale"]


def prices(peer):
    kinds = ("top", "depth", "last_sale")
    return [(event["type"], event["series"]) for event in peer.events if event["type"] in kinds]


@pytest.fixture
def exchange(serve):
    return serve(stock=True, hal=False)


async def test_a_session_gets_the_stock_once_if_it_names_it_and_else_never(exchange):
    venue, maker, broker = [await exchange.login(member) for member in ("AW1", "MM1", "B1")]
    everything, by_class, named, both = [await exchange.login("WATCH") for _ in range(4)]
    await venue.do(quote("49.99", "50.01", 500, ["XYZ"]))
    await maker.do(quote("1.00", "1.20"))
    await broker.do(order("before", "buy", 30, "50.01", series="XYZ"), "fill")
    for channel in CHANNELS:
        for peer in (everything, both):
            await peer.subscribe(channel)
        for peer in (by_class, both):
            await peer.subscribe(channel, **{"class": "XYZ"})
        for peer in (named, both):
            await peer.subscribe(channel, series="XYZ")
    await broker.send([order("shares", "buy", 200, series="XYZ"), order("calls", "buy", 2)])
    await broker.expect("fill", id="calls")

    for peer in (everything, by_class, named, both):
        await peer.sync()
    for peer in (everything, by_class):
        assert {series for _, series in prices(peer)} == {S, T}
        assert [each["series"] for each in peer.seen("listed")] == [[S, T]]
    snapshots, updates = ["top", "depth", "depth", "last_sale"], ["last_sale", "depth", "top"]
    assert prices(named) == [(kind, "XYZ") for kind in snapshots + updates]
    assert [each for each in prices(both) if each[1] == "XYZ"] == prices(named)
    assert [(each["series"], each["qty"]) for each in both.seen("last_sale") if each["series"] == S] == [
        (S, 2)
    ]
    assert [each["series"] for each in named.seen("listed")] == [["XYZ"]]
    assert (named.seen("top")[-1]["ask_qty"], [each["qty"] for each in named.seen("last_sale")]) == (
        270,
        [30, 200],
    )

    await both.send({"type": "unsubscribe", "channel": "top", "series": "XYZ"})
    await both.expect("unsubscribed")
    await venue.do(quote("49.98", "50.01", 500, ["XYZ"]))
    await maker.do(quote("1.05", "1.20"))
    await both.expect("top", series=S, bid="1.05")
    assert "49.98" not in [each["bid"] for each in both.seen("top")]
    await (await exchange.login("OPS")).do(command("set_phase", "h", phase="halted"))
    await named.expect("class_status", phase="halted")


async def test_the_routes_and_the_metrics_keep_the_stock_apart(exchange):
    seller, buyer = await exchange.login("B1"), await exchange.login("B2")
    await seller.send([order("a", "sell", 300, "50.03", series="XYZ"), order("b", "sell", 1, "1.00")])
    await seller.expect("booked", id="b")
    for id in "cd":
        await buyer.do(order(id, "buy", 100, series="XYZ"), "fill")
    await buyer.do(order("e", "buy", 1), "fill")
    await buyer.sync()

    assert [(each["price"], each["qty"]) for each in exchange.items("/v1/books/XYZ")] == [("50.03", 100)]
    assert [each["qty"] for each in exchange.items("/v1/classes/XYZ/sales", series="XYZ")] == [100, 100]
    for path, member in [("/v1/classes/XYZ/sales", None), ("/v1/positions", "B2")]:
        assert [each["series"] for each in exchange.items(path, member)] == [S]
    if exchange.journal() == [exchange.data]:  # in a cluster the engine counts them
        assert exchange.metric('outcry_trades_total{via="book"}') == 1
        assert exchange.metric("outcry_stock_trades_total") == 2


async def test_a_class_without_a_stock_says_so(serve):
    exchange = serve()
    watcher = await exchange.login("WATCH")
    for channel in CHANNELS:
        await watcher.send({"type": "subscribe", "channel": channel, "series": "XYZ"})
        assert "set stock = true" in (await watcher.expect("rejected"))["text"]
    await watcher.send({"type": "subscribe", "channel": "top", "series": "NOPE"})
    await watcher.expect("rejected", reason="bad_series")
    assert "set stock = true" in exchange.get("/v1/books/XYZ").json()["text"]


async def test_a_package_with_a_stock_leg_is_shown_only_to_those_who_name_the_stock(exchange):
    broker = await exchange.login("B1")
    by_class, named = [await exchange.login("WATCH", vocabulary=2) for _ in range(2)]
    sold = {"series": S, "side": "sell"}
    buy_write = [{"series": "XYZ", "side": "buy", "ratio": 100}, sold]
    spread = [{"series": T, "side": "buy"}, sold]
    for turn, price in enumerate(["1.00", "1.01"]):  # for a snapshot, and then for an update
        for name, legs in (("stock", buy_write), ("spread", spread)):
            await broker.do(
                command("order", f"{name}{turn}", legs=legs, side="buy", qty=1, price=price), "booked"
            )
        if turn == 0:
            await by_class.subscribe("complex", **{"class": "XYZ"})
            await named.subscribe("complex", series="XYZ")
    for peer, first_leg in ((by_class, S), (named, "XYZ")):
        await peer.sync()
        assert [each["legs"][0]["series"] for each in peer.seen("complex_top")] == [first_leg] * 2
