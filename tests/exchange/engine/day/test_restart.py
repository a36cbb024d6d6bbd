"""Rule 13.5: a restart."""

import pytest

from outcry.engine.engine import EXCHANGE, Engine
from outcry.protocol import commands as c
from outcry.protocol import events as e
from outcry.protocol import record
from tests.exchange.engine.harness import DATE, S, build_market


def test_13_5_a_restart_drops_quotes_and_keeps_the_queue(market):
    xyz = market(algorithm="price_time")
    xyz.quote("MM1", "5@1.00")
    xyz.quote("AW1", "5@1.05")
    xyz.bid("B1", "5@1.00", id="grew")
    xyz.bid("B2", "5@1.00")
    xyz.replace("B1", "grew", "6@1.00")
    assert xyz.restart().one("top").national_bid == "1.00"
    assert xyz.sell("B3", 6).bought == {"B2": "5@1.00", "B1": "1@1.00"}


@pytest.mark.parametrize(("sender", "command"), [(EXCHANGE, record.Restart()), ("B1", record.Disconnect())])
def test_13_5_only_the_orders_of_a_cancel_on_disconnect_session_go(sender, command):
    engine = Engine()  # `Exchange` has no sessions
    engine.apply(0, EXCHANGE, 0, record.Adopt(build_market(hal=False), DATE))
    engine.apply(0, "B1", 1, record.Connect())
    for session in (1, 2):
        engine.apply(0, "B1", session, c.Order(id=f"s{session}", series=S, side="buy", qty=1, price="1.00"))
    engine.apply(0, sender, 1, command)
    assert [each.id for each in engine.take_events()[1] if isinstance(each, e.Cancelled)] == ["s1"]


def test_13_5_a_restart_makes_no_new_trade_with_the_quotes_that_it_drops(quoted_legs):
    xyz = quoted_legs(hal=True)
    xyz.buy("B1", "10@1.15")
    xyz.quote("MM2", ask="10@1.15")
    xyz.quote("MM3", ask="10@1.15")
    xyz.quote("MM4", bid="10@1.15")
    out = xyz.restart()
    assert (out.bought, out.sold) == ({"B1": "10@1.15"}, {"MM2": "5@1.15", "MM3": "5@1.15"})
