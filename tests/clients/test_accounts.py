"""A client's positions and cash are the exchange's."""

import pytest

from outcry.protocol import commands as c
from outcry.protocol import events as e
from tests.clients.waiting import next_event, soon
from tests.wire import S, account_of

EXPIRING = "XYZ261218C00045000"


def holdings(client):
    return dict(client.view.positions), client.view.cash, client.view.fees


@pytest.fixture
async def traded(serve, log_in):
    """Under `maker_taker`, a customer who takes pays 0.85 a contract, and 0.30 for 100 shares."""
    exchange = serve(stock=True, fees="maker_taker", hal=False, series=[EXPIRING, S])
    maker, broker = await log_in(exchange, "MM1"), await log_in(exchange, "B1")
    prices = {S: ("1.00", "1.20"), EXPIRING: ("4.90", "5.10"), "XYZ": ("49.99", "50.01")}
    await maker.quote("XYZ", [c.QuoteEntry(each, bid, 500, ask, 500) for each, (bid, ask) in prices.items()])
    for series, side, qty in [(S, "buy", 10), (EXPIRING, "buy", 2), ("XYZ", "sell", 300)]:
        await soon(broker.done(await broker.order(series, side, qty)))
    assert holdings(broker) == ({S: 10, EXPIRING: 2, "XYZ": -300}, CASH, FEES)
    return exchange


FEES = 12 * 85 + 3 * 30
CASH = -10 * 120 * 100 - 2 * 510 * 100 + 300 * 4999 - FEES


@pytest.mark.parametrize("history", [False, True])
async def test_they_are_right_from_the_login_through_a_crash_and_an_expiry(traded, log_in, history):
    broker = await log_in(traded, "B1", history=history)
    await broker.subscribe("top")
    assert holdings(broker) == ({S: 10, EXPIRING: 2}, CASH, FEES)
    assert set(broker.view.tops) == {S, EXPIRING}

    traded.restart()
    operator = await log_in(traded, "OPS")
    await operator.request(c.SetPhase(id="p", class_="XYZ", phase="closed", close="50.00"))
    await next_event(broker, e.Expired)
    await broker.subscribe("top", series="XYZ")
    assert holdings(broker) == ({S: 10, "XYZ": -100}, CASH - 200 * 4500, FEES)
    assert set(broker.view.tops) == {S, "XYZ"}

    await operator.request(c.SetPhase(id="p", class_="XYZ", phase="open"))
    traded.restart()
    assert account_of(traded, "B1") == ("3765.90", "11.10", {S: 10, "XYZ": -100})


async def test_a_program_hears_of_the_account_channel_only_if_it_subscribes(traded, log_in):
    quiet, asking = await log_in(traded, "B1"), await log_in(traded, "B1")
    await asking.subscribe("account")
    assert (await next_event(asking, e.Account)).positions == {S: 10, EXPIRING: 2, "XYZ": -300}
    traded.restart()
    await soon(quiet.order(S, "buy", 1, "0.50"))
    await quiet.subscribe("last_sale")
    await quiet.close()
    told = [event async for event in quiet]
    assert [each.channel for each in told if isinstance(each, e.SnapshotEnd)] == [
        "classes",
        "classes",
        "last_sale",
    ]
    assert not any(isinstance(each, e.Account) for each in told)
