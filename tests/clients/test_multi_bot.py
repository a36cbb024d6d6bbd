"""A bot at several exchanges, with the router as the example."""

import datetime as dt

import pytest

from outcry.clients.bots import Scenario, load_bot
from outcry.clients.national import MultiBot
from outcry.clients.national.multi_bot import Joined
from outcry.protocol import events as e

S = "XYZ300118C00050000"


@pytest.fixture
def router():
    """A charges a customer 0.43 a contract to take, and B and C nothing."""
    bot = load_bot("examples/router.py")("B1", Scenario(1), qty=0)
    joined = Joined(bot, ["A", "B", "C"])
    for membership, fees, bid, ask in zip(
        joined.memberships,
        ["maker_taker", "none", "none"],
        ["1.10", "1.10", "1.11"],
        ["1.20", "1.20", "1.21"],
        strict=True,
    ):
        for event in [
            e.Welcome("B1", "broker", "epoch", {1: 0}, [], 0),
            e.ClassStatus("open", dt.date(2026, 12, 17), {"fees": fees, "ticks": "penny"}, class_="XYZ"),
            e.Listed([S], class_="XYZ"),
            e.SnapshotEnd("classes"),
            e.Top(S, bid, 10, ask, 10, bid, ask, class_="XYZ"),
        ]:
            joined.receive(membership, event, 0)
    return bot, joined


def routed(router, side, qty):
    bot, joined = router
    bot.route(S, side, qty)
    return {at.exchange: f"{each.qty}@{each.price}" for at, each in joined.wake(0)}


def test_the_router_takes_the_best_prices_after_fees(router):
    assert routed(router, "buy", 4) == {"B": "4@1.20"}
    assert routed(router, "buy", 25) == {"B": "10@1.20", "A": "10@1.20", "C": "5@1.21"}
    assert routed(router, "sell", 15) == {"C": "10@1.11", "B": "5@1.10"}


def test_an_exchange_that_is_lost_shows_no_prices(router):
    bot, joined = router
    joined.lose(joined.memberships[1], 0)
    assert (routed(router, "buy", 4), bot.exchanges["B"].ready) == ({"A": "4@1.20"}, False)


def test_a_timer_of_one_exchange_can_send_to_another_at_once(router):
    bot, joined = router
    bot.exchanges["C"].after(1, lambda: bot.exchanges["A"].order(S, "buy", 1))
    assert [at.exchange for at, _ in joined.wake(joined.wake_at)] == ["A"]


def test_overriding_the_hook_for_one_exchange_is_refused():
    with pytest.raises(TypeError, match="override on_event_at"):
        type("Mine", (MultiBot,), {"on_event": lambda self, event: None})
