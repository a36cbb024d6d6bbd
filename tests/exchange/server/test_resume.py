import asyncio

from tests.wire import command, order, quote


def seqs(*peers):
    return [
        event["seq"]
        for peer in peers
        for event in peer.events
        if "seq" in event and event["type"] != "resumed"
    ]


async def test_resume_replays_what_was_missed_and_then_goes_live(serve):
    exchange = serve(hal=False)
    before, seller = await exchange.login("B1"), await exchange.login("B2")
    booked = await before.do(order("a", "buy", 10, "1.00"), "booked")
    await before.socket.close()
    await seller.do(order("s1", "sell", 4, "1.00"), "fill")

    after = await exchange.login("B1", resume={"1": booked["seq"]}, epoch=before.welcome["epoch"])
    assert after.welcome["units"] == {"1": 3}
    await after.expect("resumed", unit=1, seq=3)
    await seller.do(order("s2", "sell", 6, "1.00"), "fill")
    await after.expect("fill", leaves=0)
    assert [fill["qty"] for fill in after.seen("fill")] == [4, 6]
    assert seqs(before, after) == [1, 2, 3, 4]


async def test_a_wrong_epoch_or_a_future_seq_is_refused(exchange):
    for fields, reason in [
        ({"epoch": "another", "resume": {"1": 0}}, "bad_epoch"),
        ({"resume": {"1": 5}}, "bad_resume"),
        ({"resume": {"9": 0}}, "bad_resume"),
    ]:
        peer = await exchange.connect()
        await peer.send({"type": "login", "member": "B1", "key": "secret-of-B1", **fields})
        await peer.expect("rejected", command="login", reason=reason)


async def test_drops_in_the_middle_of_a_resume_lose_and_repeat_nothing(serve):
    exchange = serve(hal=False)
    seller, buyer = await exchange.login("B2"), await exchange.login("B1")
    await buyer.do(order("a", "buy", 10_000, "1.00"), "booked")
    await buyer.socket.close()

    async def sell():
        for batch in range(20):
            await seller.send([order(f"s{batch}-{n}", "sell", 1, "1.00") for n in range(500)])
            await seller.expect("fill", id=f"s{batch}-499")
            seller.unread.clear()

    selling = asyncio.create_task(sell())
    sessions = [buyer]
    while len(seqs(*sessions)) < 10_002:
        sessions.append(await exchange.login("B1", resume={"1": seqs(*sessions)[-1]}))
        while not sessions[-1].seen("fill"):
            await sessions[-1].read()
        sessions[-1].socket.transport.abort()
    await selling
    assert len(sessions) > 2
    assert seqs(*sessions) == list(range(1, 10_003))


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
