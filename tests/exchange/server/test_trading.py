"""Each mechanism, once, over real sockets."""

from tests.wire import S, T, command, order, quote

QUICK = {"hal_allocation": 0.05, "aim_period": 1.5, "sam_period": 1.5, "size_quote_period": 1.5}


async def crowd(exchange, *members):
    peers = [await exchange.login(member) for member in members]
    for peer in peers:
        await peer.subscribe("auctions")
    return peers


async def test_a_maker_steps_up_to_a_flash_that_only_the_entitled_see(serve):
    exchange = serve(hal_exposure=1.5, **QUICK)
    maker, unappointed, broker = await crowd(exchange, "MM1", "MMX", "B1")
    away, unelected = await exchange.login("AW1"), await exchange.login("MM2")
    await maker.do(quote("1.00", "1.20"))
    await away.do(quote("1.00", "1.15"))

    await broker.send(order("a", "buy", 30))
    notice = await maker.expect("auction", mechanism="hal", side="buy", qty=30, price="1.15")
    await maker.send(command("respond", "r", auction=notice["auction"], qty=30, price="1.15"))

    await broker.expect("fill", id="a", qty=30, price="1.15", via="hal", leaves=0)
    await broker.expect("auction_ended", auction=notice["auction"], traded=30)
    for outsider in (unappointed, unelected, away, broker):
        await outsider.sync()
        assert outsider.seen("auction") == []


async def test_an_unanswered_flash_is_routed_and_filled_away(serve):
    exchange = serve(hal_exposure=0.05)
    away, broker = await exchange.login("AW1"), await exchange.login("B1")
    await away.do(quote("1.00", "1.15"))
    await broker.send(order("a", "buy", 30))
    routed = await away.expect("linkage_order", kind="P/A", side="buy", qty=30, price="1.15")
    await away.do(command("linkage_report", "r", linkage=routed["linkage"], qty=30, price="1.15"))
    await broker.expect("fill", qty=30, price="1.15", via="linkage", venue="AW1")


async def test_aim_gives_the_contra_side_half_beside_one_rival(serve):
    maker, broker = await crowd(serve(aim_min_quoters=1, **QUICK), "MM1", "B1")
    await maker.do(quote("1.00", "1.20"))
    terms = {
        "series": S,
        "side": "buy",
        "qty": 100,
        "price": "1.10",
        "contra_id": "c",
        "contra_origin": "firm",
    }
    await broker.send(command("cross", "a", mechanism="aim", **terms))
    notice = await maker.expect("auction", mechanism="aim")
    await maker.send(command("respond", "r", auction=notice["auction"], qty=100, price="1.10"))
    await maker.expect("fill", qty=50, price="1.10", via="aim")
    await broker.expect("fill", id="c", qty=50)
    await broker.expect("fill", id="a", qty=100)


async def test_sam_goes_to_a_better_price_that_covers_it(serve):
    rival, broker = await crowd(serve(**QUICK), "B2", "B1")
    terms = {"series": S, "side": "buy", "qty": 500, "price": "1.10", "contra_origin": "broker_dealer"}
    await broker.send(command("cross", "a", mechanism="sam", contra_id="c", **terms))
    notice = await rival.expect("auction", mechanism="sam", qty=500)
    await rival.send(command("respond", "r", auction=notice["auction"], qty=500, price="1.09", origin="firm"))
    await broker.expect("fill", id="a", qty=500, price="1.09", via="sam")
    await broker.expect("cancelled", id="c", qty=500)


async def test_size_quote_trades_at_the_floor_brokers_choice(serve):
    maker, broker = await crowd(serve(**QUICK), "MM1", "FB")
    contras = [{"id": "c", "qty": 300, "origin": "firm"}]
    await broker.send(command("size_quote", "a", series=S, side="buy", qty=300, contras=contras))
    notice = await maker.expect("auction", mechanism="size_quote", side=None)
    await maker.send(
        command("respond", "r", auction=notice["auction"], side="sell", qty=200, price="1.20", improve=True)
    )
    await broker.expect("size_quote_result", qty=200, price="1.20")
    await broker.send(command("size_quote_execute", "a", increments=1))
    await maker.expect("fill", qty=200, price="1.15", via="size_quote")
    await broker.expect("fill", id="c", qty=100, price="1.15")


async def test_a_spread_is_published_and_legs_in_when_the_quotes_line_up(exchange):
    maker, broker = await crowd(exchange, "MM1", "B1")
    await maker.subscribe("complex", **{"class": "XYZ"})
    legs = [{"series": S, "side": "buy", "ratio": 1}, {"series": T, "side": "sell", "ratio": 1}]
    await broker.send({"type": "order", "id": "a", "legs": legs, "side": "buy", "qty": 10, "price": "1.20"})
    await maker.expect("complex_top", legs=legs, bid="1.20", bid_qty=10)
    await maker.send([quote("2.00", "2.20"), quote("1.00", "1.20", series=[T])])
    await broker.expect("fill", series=S, side="buy", qty=10, price="2.20", via="complex")
    await broker.expect("fill", series=T, side="sell", qty=10, price="1.00", via="complex")
    await maker.expect("complex_top", bid=None)
