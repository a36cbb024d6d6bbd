"""What members find after the exchange has been killed and started again."""

from tests.wire import command, order, quote


async def test_a_resend_is_one_order_even_after_it_filled_and_after_a_restart(serve):
    exchange = serve(hal=False)
    broker, maker = await exchange.login("B1"), await exchange.login("MM1")
    await maker.do(quote("1.00", "1.20"))
    await broker.do(order("filled", "buy", 5), "fill")
    await broker.do(order("resting", "buy", 5, "0.50"), "booked")
    change = command("replace", "resting", qty=4, price="0.50", request_id="r1")
    await broker.do(change, "replaced")
    for _ in range(2):
        for again in (order("filled", "buy", 5), order("resting", "buy", 5, "0.50"), change):
            assert (await broker.do(again, "rejected"))["reason"] == "duplicate_id"
        exchange.restart()
        broker = await exchange.login("B1")
    assert [(each["id"], each["leaves"]) for each in exchange.items("/v1/orders", "B1")] == [("resting", 4)]


async def test_a_restart_keeps_the_queue_and_drops_the_quotes(serve):
    exchange = serve(hal=False, algorithm="price_time")
    first, second, maker = [await exchange.login(member) for member in ("B1", "B2", "MM1")]
    await first.do(order("grew", "buy", 1, "1.00"))
    await second.do(order("ahead", "buy", 5, "1.00"))
    await first.do(command("replace", "grew", qty=10, price="1.00"), "replaced")
    await maker.do(quote("1.05", "1.20"))
    exchange.restart()

    await (await exchange.login("FB")).do(order("s", "sell", 5, "1.00"), "fill")
    assert [(fill["id"], fill["qty"]) for fill in exchange.items("/v1/fills", "B2")] == [("ahead", 5)]
    assert exchange.items("/v1/fills", "B1") == []
    await (await exchange.login("MM1", resume={"1": 1})).expect("quotes_pulled", reason="restart", seq=2)


async def test_a_crash_in_a_flash_keeps_what_printed_and_cancels_the_rest(serve):
    exchange = serve(hal_exposure=1.0, hal_allocation=2.0)
    maker, broker = await exchange.login("MM1"), await exchange.login("B1")
    await maker.subscribe("last_sale")
    await broker.send(order("a", "buy", 30, "1.10"))
    await broker.expect("flashed")
    await maker.send(command("respond", "r", auction=1, qty=10, price="1.10"))
    await maker.expect("last_sale", qty=10)
    exchange.restart()
    broker = await exchange.login("B1", resume={"1": 0})
    await broker.expect("fill", qty=10, price="1.10", via="hal")
    await broker.expect("cancelled", qty=20, reason="restart")


async def test_a_linkage_order_outlives_a_crash_and_takes_its_report(serve):
    exchange = serve(hal_exposure=0.01, linkage_timeout=600)
    away, broker = await exchange.login("AW1"), await exchange.login("B1")
    await away.do(quote("1.00", "1.15"))
    await broker.send(order("a", "buy", 30))
    await away.expect("linkage_order")
    exchange.restart()
    away, broker = await exchange.login("AW1"), await exchange.login("B1")
    await away.do(command("linkage_report", "r", linkage=1, qty=30, price="1.15"))
    await broker.expect("fill", qty=30, leaves=0)


async def test_stops_outlast_a_crash_and_a_long_cascade_finishes_by_itself_and_replays(serve):
    exchange = serve(hal=False)
    broker = await exchange.login("B1")
    await broker.do(order("offer", "sell", 1000, "1.10"), "booked")
    await broker.send([order(f"s{n}", "buy", 1, stop="1.10") for n in range(250)])
    await broker.expect("accepted", id="s249")
    exchange.restart()
    broker = await exchange.login("B1")
    await broker.send(order("first", "buy", 1))
    await broker.expect("fill", id="s249")
    exchange.restart()
    assert [(each["id"], each["leaves"]) for each in exchange.items("/v1/orders", "B1")] == [("offer", 749)]
