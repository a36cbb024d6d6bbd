"""A member's account over HTTP and on the `account` channel."""

import pytest

from tests.wire import S, account_of, command, many_series, order, quote

FEES = {"customer": {"removed": "0.50"}, "market_maker": {"added": "-0.20"}, "stock": {"removed": "0.30"}}


@pytest.fixture
async def traded(serve):
    """B1 has paid 1,200 and 5 in fees for 10 calls, and has sold 200 shares for 9,998 less 0.60."""
    exchange = serve(stock=True, hal=False)
    operator, maker, venue, broker = [await exchange.login(each) for each in ("OPS", "MM1", "AW1", "B1")]
    await operator.do(command("set_class", "f", settings={"fees": FEES}))
    await maker.do(quote("1.00", "1.20"))
    await venue.do(quote("49.99", "50.01", 500, ["XYZ"]))
    await broker.do(order("calls", "buy", 10), "fill")
    await broker.do(order("hedge", "sell", 200, series="XYZ"), "fill")
    return exchange


async def test_the_route_and_the_channel_agree_before_and_after_a_crash(traded):
    for _ in range(2):
        assert account_of(traded, "B1") == ("8792.40", "5.60", {"XYZ": -200, S: 10})
        assert account_of(traded, "MM1") == ("1202.00", "-2.00", {S: -10})
        broker = await traded.login("B1")
        await broker.subscribe("account")
        [account] = broker.seen("account")
        assert (account["cash"], account["fees"], account["positions"]) == account_of(traded, "B1")
        assert (account["class"], account["as_of"]) == ("XYZ", broker.welcome["units"]["1"])
        traded.restart()


async def test_only_an_operator_reads_another_members_account(traded):
    def read(caller, **named):
        response = traded.get("/v1/account", caller, **named)
        return response.status_code, response.json().get("reason") or response.json()["cash"]

    assert read("OPS", member="B1") == read("B1", member="B1") == (200, "8792.40")
    assert read("B2") == (200, "0.00")
    assert read("B2", member="B1") == read("B2", member="NOBODY") == read("WATCH") == (403, "not_permitted")
    assert read(None, member="B1") == (401, "bad_login")
    assert read("OPS") == read("B1", limit=5) == (400, "bad_field")
    assert read("OPS", member="NOBODY") == read("OPS", member="") == (404, "unknown_member")
    assert traded.get("/v1/orders", "OPS", member="B1").status_code == 403
    assert traded.get("/v1/orders", "B2", member="B1").status_code == 400

    for member, fields, reason in [("WATCH", {}, "not_permitted"), ("B1", {"series": "XYZ"}, "bad_field")]:
        peer = await traded.login(member)
        await peer.send({"type": "subscribe", "channel": "account", **fields})
        await peer.expect("rejected", reason=reason)


async def test_a_long_list_of_positions_is_of_one_instant_though_the_member_trades_on(serve):
    series = many_series(4100)
    exchange = serve(series=series, hal=False)
    maker, broker = await exchange.login("MM1"), await exchange.login("B1")
    await maker.do(quote("1.00", "1.20", series=series))
    orders = [order(f"o{n}", "buy", 1, series=each) for n, each in enumerate(series + series[:1000])]
    await broker.send(orders[:4100])
    await broker.expect("fill", id="o4099")
    await broker.send(orders[4100:])
    await maker.subscribe("account")
    parts = maker.seen("account")
    assert len(parts) > 1
    assert len({(each["as_of"], each["cash"]) for each in parts}) == 1
    before = maker.events[: maker.events.index(parts[0])]
    sold = -sum(qty for each in parts for qty in each["positions"].values())
    assert sold == sum(each["type"] == "fill" for each in before)
