"""A session gets new values only if its login asks for them."""

from functools import partial

from tests.wire import S, T, command, key_of
from tests.wire.new_values import BUY_WRITE, FILLS, SETTINGS, SPREAD, trade_in_new_ways


def vias(fills):
    return [(fill["id"], fill.get("exact_via", fill["via"]), fill["via"]) for fill in fills]


def own_events(peer):
    return [event for event in peer.events if event["type"] != "resumed" and "seq" in event]


async def respond(maker, auctioned):
    await maker.do(command("respond", "r", auction=auctioned["auction"], qty=2, price="0.60"))


async def test_old_and_new_sessions_side_by_side(serve):
    exchange = serve(**SETTINGS)
    old_broker = await exchange.login("B1")
    old, narrow = await exchange.login("MM2"), await exchange.login("MM2")
    new = await exchange.login("MM2", vocabulary=3)  # a later one than the exchange has
    for channel in ("classes", "auctions", "complex", "last_sale"):
        await old.subscribe(channel)
        await new.subscribe(channel)
    await narrow.subscribe("last_sale", series=T)
    await narrow.subscribe("complex", series="XYZ")
    new_broker = await trade_in_new_ways(exchange, partial(respond, old))
    resumed = await exchange.login("B1", resume={"1": 1})
    await resumed.expect("resumed")
    await old.subscribe("complex", **{"class": "XYZ"})
    for peer in (old_broker, narrow, new):
        await peer.sync()

    assert vias(old_broker.seen("fill")) == vias(exchange.items("/v1/fills", "B1")) == FILLS
    assert [each["seq"] for each in own_events(old_broker)] == [
        each["seq"] for each in own_events(new_broker)
    ]
    assert own_events(resumed) == own_events(old_broker)[1:]
    assert new_broker.seen("fill") == exchange.items("/v1/fills", "B1", vocabulary=2)
    assert [fill["via"] for fill in new_broker.seen("fill")] == [via for _, via, _ in FILLS]
    assert not [field for event in new.events + new_broker.events for field in event if "exact_" in field]

    cross = await old_broker.expect("accepted", id="qcc", origin="broker_dealer", exact_origin="professional")
    assert cross["contras"][0]["origin"] == "broker_dealer"
    await old_broker.expect("accepted", id="write", legs=BUY_WRITE[1:], exact_legs=BUY_WRITE)
    await old_broker.expect("replaced", id="stop", price="1.15", exact_price=None)
    assert [(each["id"], each["origin"], each["legs"]) for each in exchange.items("/v1/orders", "B1")] == [
        ("rests", "firm", BUY_WRITE[1:]),
        ("bids", "broker_dealer", None),
    ]

    assert [(each["mechanism"], each["legs"]) for each in old.seen("auction")] == [("aim", SPREAD)]
    assert [(each["mechanism"], each["legs"]) for each in new.seen("auction")] == [
        ("coa", SPREAD),
        ("coa", BUY_WRITE),
    ]
    assert {each["mechanism"] for each in old.seen("auction_ended")} == {"aim"}
    assert await narrow.expect("complex_top", bid="48.50")  # it named the stock
    assert not [top for top in old.seen("complex_top") if top["legs"] != SPREAD]
    sales = [each["via"] for each in old.seen("last_sale") if each["series"] == S]
    assert sales == ["sam", "aim", "complex", "complex", "book", "book"]
    await narrow.expect("last_sale", via="complex", exact_via="coa")
    for status in (await old.expect("class_status"), *exchange.items("/v1/classes")):
        assert status["settings"]["complex_aim_origins"] == ["customer"]
        assert status["exact_settings"]["complex_aim_origins"] == ["customer", "professional"]


async def test_a_vocabulary_is_a_number_from_one(exchange):
    peer = await exchange.connect()
    await peer.send({"type": "login", "member": "B1", "key": key_of("B1"), "vocabulary": 0})
    assert "vocabulary" in (await peer.expect("rejected", reason="bad_field"))["text"]
    answer = exchange.get("/v1/classes", vocabulary="new")
    assert (answer.status_code, answer.json()["text"]) == (400, "vocabulary must be a number from 1 to 999")
