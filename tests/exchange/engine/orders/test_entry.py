"""What any new business must pass: an order, a cross, a SizeQuote request or a response."""

import pytest

from tests.exchange.engine.harness import EVERY_CLASS, SPREAD, S

CONTRAS = [{"id": "contra", "qty": 500, "origin": "firm"}]
ENTRIES = {
    "order": lambda xyz: xyz.buy("FB1", "500@1.10", series=S),
    "cross": lambda xyz: xyz.cross("aim", "500@1.10", "FB1"),
    "size_quote": lambda xyz: xyz.send("FB1", "size_quote", series=S, side="buy", qty=500, contras=CONTRAS),
}


@pytest.mark.parametrize("enter", ENTRIES.values(), ids=ENTRIES)
def test_14_3_the_limit_on_size(three_makers, enter):
    assert enter(three_makers(max_order_qty=499)).refusal == "too_large"


@pytest.mark.parametrize("enter", ENTRIES.values(), ids=ENTRIES)
def test_14_5_the_kill_switch(three_makers, enter):
    xyz = three_makers()
    xyz.send("FB1", "kill", **EVERY_CLASS)
    assert enter(xyz).refusal == "killed"


@pytest.mark.parametrize("enter", ENTRIES.values(), ids=ENTRIES)
def test_11_6_it_raises_an_alert_if_it_could_pay_more_than_a_response_that_was_declined(three_makers, enter):
    xyz = three_makers()
    contras = [CONTRAS[0] | {"id": "first"}]
    xyz.send("FB1", "size_quote", id="a", series=S, side="buy", qty=500, contras=contras)
    xyz.respond("MM1", "500@1.05", side="sell")
    xyz.cancel("FB1", "a")
    assert enter(xyz).one("alert", to="OPS").rule == "11.6"


@pytest.mark.parametrize(("member", "origin"), [("MM1", "customer"), ("B1", "market_maker")])
def test_market_makers_and_nobody_else_have_their_origin(market, member, origin):
    assert market().buy(member, "1@1.00", origin=origin).refusal == "bad_origin"


@pytest.mark.parametrize("instrument", [{}, {"series": S, "legs": SPREAD}])
def test_an_order_is_for_a_series_or_a_package(plain_market, instrument):
    assert plain_market().send("B1", "order", side="buy", qty=1, **instrument).refusal == "bad_field"
