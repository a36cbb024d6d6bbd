"""The client's calls, against a real exchange."""

import pytest

from outcry.clients import Client, Disconnected, EventsLost, Refusal, spreads
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol.errors import OutcryError
from tests.clients.waiting import next_event, soon
from tests.wire import S, T, key_of, many_series

QUOTES = [c.QuoteEntry(S, "1.00", 50, "1.20", 50), c.QuoteEntry(T, "0.40", 50, "0.60", 50)]


def fills(order):
    return [(fill.qty, fill.price, fill.via) for fill in order.fills]


async def test_orders_and_the_view(serve, log_in):
    exchange = serve(hal=False)
    maker, broker = await log_in(exchange, "MM1"), await log_in(exchange, "B1")
    await maker.quote("XYZ", QUOTES)
    await broker.subscribe("top", series="XYZ   300118C00050000")
    await broker.subscribe("depth", "XYZ")
    view = broker.view
    assert list(view.classes["XYZ"].series) == [S, T]
    assert (list(view.tops), view.tops[S].bid, view.tops[S].ask) == ([S], "1.00", "1.20")

    bought = await soon(broker.done(await broker.order(S, "buy", 10)))
    assert (bought.status, fills(bought)) == ("filled", [(10, "1.20", "book")])
    assert (view.positions, view.cash) == ({S: 10}, -10 * 120 * 100)

    resting = await broker.order(S, "buy", 5, "1.05")
    assert isinstance(await broker.replace(resting, 8, "1.10"), e.Replaced)
    await soon(broker.until(lambda: view.depth[S, "buy"] == {"1.00": 50, "1.10": 8}))
    assert (resting.status, resting.leaves, resting.price) == ("booked", 8, "1.10")
    with pytest.raises(Refusal) as refused:
        await broker.replace(resting, 8, "1.11")
    assert (refused.value.reason, refused.value.rule) == ("off_tick", "1.1")
    await broker.cancel(resting)
    assert (resting.status, view.orders) == ("cancelled", {})

    await broker.order(T, "sell", 1, "0.70", tif="gtc")
    later = await log_in(exchange, "B1", history=True)
    assert [order.price for order in later.view.orders.values()] == ["0.70"]
    assert later.view.positions == {S: 10}
    await broker.cancel_all()
    await soon(later.until(lambda: not later.view.orders))


async def test_a_plain_call_for_each_mechanism(serve, log_in):
    periods = {"aim_period": 60, "sam_period": 60, "size_quote_period": 1.5, "hal_exposure": 1.5}
    exchange = serve(aim_min_quoters=1, hal_allocation=0.01, **periods)
    maker, broker, floor = [await log_in(exchange, member) for member in ("MM1", "B1", "FB")]
    await maker.subscribe("auctions")
    await maker.quote("XYZ", QUOTES)

    async def answered(placing, qty, price, **terms):
        order = await placing
        await maker.respond(await next_event(maker, e.AuctionNotice), qty, price, **terms)
        return order

    flashed = await answered(broker.order(S, "buy", 10, "1.10"), 10, "1.10")
    assert fills(await soon(broker.done(flashed))) == [(10, "1.10", "hal")]

    # Rule 7.3: a response at our bid ends an auction at once.
    improved = await answered(broker.aim(S, "buy", 10, "1.15"), 10, "1.00")
    assert fills(await soon(broker.done(improved))) == [(10, "1.00", "aim")]
    assert broker.view.order("XYZ", f"{improved.id}-contra").status == "cancelled"
    solicited = await answered(broker.sam(S, "buy", 500, "1.15"), 500, "1.00")
    assert fills(await soon(broker.done(solicited))) == [(500, "1.00", "sam")]

    large = await answered(floor.size_quote(S, "buy", 300), 300, "1.15", side="sell")
    assert (await next_event(floor, e.SizeQuoteResult)).price == "1.15"
    await floor.execute_size_quote(large, increments=1)
    assert fills(await soon(floor.done(large))) == [(300, "1.10", "size_quote")]

    spread = await soon(broker.done(await broker.order(spreads.vertical(S, T), "buy", 2, "0.80")))
    assert [(fill.series, fill.side, fill.price) for fill in spread.fills] == [
        (S, "buy", "1.20"),
        (T, "sell", "0.40"),
    ]


async def test_a_class_too_big_for_one_frame_or_one_quote(serve, log_in):
    series = many_series(12_000)
    maker = await log_in(serve(series=series), "MM1")
    assert maker.view.classes["XYZ"].series.keys() == set(series)
    await maker.quote("XYZ", [c.QuoteEntry(each, "1.00", 1, "1.20", 1) for each in series])
    await maker.subscribe("top")
    assert sum(top.ask == "1.20" for top in maker.view.tops.values()) == 12_000


async def test_mistakes_are_named_and_leave_the_session_up(exchange, log_in):
    with pytest.raises(Refusal) as refused:
        await Client(exchange.url, "B1", "not-the-key").__aenter__()
    assert refused.value.reason == "bad_login"
    with pytest.raises(OutcryError, match="not an exchange's address"):
        Client("ftp://127.0.0.1", "B1", key_of("B1"))

    broker = await log_in(exchange, "B1", backlog=3)
    for reason, mistake in [
        ("bad_field", broker.order(S, "hold", 1, "1.00")),
        ("bad_price", broker.order(S, "buy", 1, 0.1 + 0.2)),
        ("unknown_series", broker.order("XYZ300118C00099000", "buy", 1, "1.00")),
        ("not_permitted", broker.quote("XYZ", QUOTES)),
        ("unknown_class", broker.subscribe("top", "NOPE")),
    ]:
        with pytest.raises(Refusal) as refused:
            await soon(mistake)
        assert refused.value.reason == reason
    assert (await broker.order(S, "buy", 1, 1.15)).price == "1.15"
    with pytest.raises(EventsLost):
        await anext(broker)

    await broker.close()
    with pytest.raises(Disconnected, match="closed"):
        await broker.order(S, "buy", 1, "1.00")
    exchange.kill()
    with pytest.raises(Disconnected, match="nothing is listening"):
        await log_in(exchange, "B1")


async def test_any_field_of_the_order_command_can_be_given_by_name(serve, log_in):
    broker = await log_in(serve(hal=False), "B1")
    assert (await broker.order(S, "buy", 1, "1.00", class_="XYZ")).leaves == 1
    with pytest.raises(Refusal, match="NONE"):
        await broker.order(S, "buy", 1, "1.00", class_="NONE")
    with pytest.raises(TypeError, match="prize"):  # and must not go as a market order
        await broker.order(S, "buy", 1, prize="1.00")
