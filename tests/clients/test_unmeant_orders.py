"""Nothing is sent that the program did not mean: no price that is not one, and no call that it gave up."""

import asyncio

import numpy as np
import pandas as pd
import pytest

from outcry.clients import Refusal
from outcry.clients.bots import Bot
from outcry.protocol import commands as c
from outcry.protocol import events as e
from tests.clients.test_bots import SEED, BotMarket
from tests.clients.test_reconnect import Proxy
from tests.clients.waiting import soon
from tests.wire import S, eventually

NAN = float("nan")
NOTICE = e.AuctionNotice(1, "hal", 1, 0, S, class_="XYZ")


async def told(client):
    """Close the client, and return all that it heard."""
    await client.close()
    return [event async for event in client]


def accepted(events):
    return [(event.command, event.qty) for event in events if isinstance(event, e.Accepted)]


async def test_a_client_takes_numpy_values_and_sends_nothing_that_lacks_a_number(serve, log_in):
    maker = await log_in(serve(hal=False), "MM1")
    order = await maker.order(np.str_(S), "buy", np.int64(2), np.float32(1.15), id=np.str_("a"))
    assert (order.leaves, order.price) == (2, "1.15")
    in_second_page = [c.QuoteEntry(S, "1.00", 5)] * 2000 + [c.QuoteEntry(S, NAN, NAN)]
    for call, field in [
        (maker.order(S, "buy", 1, NAN), "price"),
        (maker.replace(order, pd.NA, "1.00"), "qty"),
        (maker.size_quote(S, "buy", 250, float("inf")), "price"),
        (maker.cancel_all(series=NAN), "series"),
        (maker.quote("XYZ", in_second_page), r"quotes\[2000\].bid"),
    ]:
        with pytest.raises(Refusal, match=f"^{field} is "):
            await call
    with pytest.raises(Refusal, match="price is nan"):
        maker.send(c.Order(id="b", series=S, side="buy", qty=1, price=NAN))
    assert accepted(await told(maker)) == [("order", 2)]


def test_a_bot_is_stopped_at_the_call_that_lacks_a_number():
    bot = Bot("B1", SEED)
    for call in (
        lambda: bot.order(S, "buy", 1, NAN),
        lambda: bot.respond(NOTICE, 1, pd.NA),
        lambda: bot.send(c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(S, NAN, NAN)])),
    ):
        with pytest.raises(Refusal, match=r"(price|bid) is "):
            call()
    assert bot.wake(0) == []


def test_a_simulated_bot_may_use_numpy():
    bot = Bot("B1", SEED)
    bot.on_start = lambda: bot.at(
        np.int64(bot.now + 1000), lambda: bot.order(S, "buy", np.int64(2), np.float64(1.15))
    )
    (accepted,) = BotMarket(bot).run(0.1).seen(e.Accepted)
    assert (accepted.qty, accepted.price, type(accepted.time)) == (2, "1.15", int)


async def test_calls_given_up_while_the_exchange_is_down_are_never_sent(serve, log_in):
    exchange = serve(hal=False)
    broker = await log_in(exchange, "B1")
    resting = await broker.order(S, "buy", 1, "1.00")
    exchange.kill()
    for call in (
        broker.order(S, "buy", 2, "1.00"),
        broker.replace(resting, 3, "1.05"),
        broker.cancel(resting),
        broker.cancel_all(),
        broker.aim(S, "buy", 4, "1.00"),
        broker.request(c.Kill(id="k")),
        broker.subscribe("top"),
        broker.subscribe("depth"),
    ):
        with pytest.raises(TimeoutError):
            await asyncio.wait_for(call, 0.02)
    still_wanted = asyncio.gather(broker.order(S, "buy", 5, "1.00"), broker.subscribe("last_sale"))
    await asyncio.to_thread(exchange.start)
    await soon(still_wanted)
    events = await told(broker)
    assert accepted(events) == [("order", 1), ("order", 5)]
    assert [event for event in events if isinstance(event, e.Rejected | e.Replaced | e.Cancelled)] == []
    assert {event.channel for event in events if isinstance(event, e.SnapshotEnd)} == {"classes", "last_sale"}


async def test_a_call_cancelled_before_its_frame_is_written_is_left_out(serve, log_in):
    broker = await log_in(serve(hal=False), "B1")
    calls = [asyncio.create_task(broker.order(S, "buy", qty, "1.00")) for qty in (1, 2)]
    await asyncio.sleep(0)  # both are queued
    calls[0].cancel()
    await soon(calls[1])
    assert accepted(await told(broker)) == [("order", 2)]


async def test_a_call_given_up_after_it_was_sent_is_not_sent_again_and_its_fate_is_told(serve, log_in):
    exchange = serve(hal=False)
    async with Proxy(exchange.port) as proxy:
        broker = await log_in(proxy, "B1")
        for way in ("up", "down"):  # the first never arrives, and the second's answer is lost
            proxy.losing = way
            call = asyncio.create_task(broker.order(S, "buy", 1, "1.00", id=way))
            await eventually(lambda: proxy.lost)
            call.cancel()
            proxy.cut()
            await soon(broker.subscribe("top"))
        assert list(broker.view.orders) == [("XYZ", "down")]
    assert [row["id"] for row in exchange.items("/v1/orders", "B1")] == ["down"]
