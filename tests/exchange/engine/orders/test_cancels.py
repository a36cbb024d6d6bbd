"""Cancelling one order, all of them, or everything with the kill switch (rule 14.5)."""

import pytest

from outcry.engine import Exchange
from tests.exchange.engine.harness import EVERY_CLASS, S, T, U, build_market, legs, lines_run
from tests.wire import many_series


def test_a_request_id_is_echoed_and_taken(market):
    xyz = market()
    xyz.bid("B1", "10@1.00", id="a")
    assert xyz.replace("B1", "a", "8@1.00", request_id="r").one("replaced").request_id == "r"
    assert xyz.cancel("B1", "a", request_id="r").refusal == "duplicate_id"


def test_only_its_owner_or_an_operator_cancels_an_order(market):
    xyz = market()
    xyz.bid("B1", "10@1.00", id="a")
    assert xyz.cancel("B2", "a").refusal == "unknown_order"
    assert xyz.cancel("B2", "a", member="B1").refusal == "not_permitted"
    assert xyz.cancel("OPS", "a", member="B1").cancelled == {"a": (10, "operator")}


def test_cancel_all_in_one_series_leaves_the_others(market):
    xyz = market()
    for series in (S, T):
        xyz.quote("MM1", "10@1.00", series=series)
        xyz.bid("MM1", "5@1.00", series=series)
    xyz.send("MM1", "cancel_all", series=S)
    assert (xyz.top(), xyz.top(T)) == ("- -", "15@1.00 -")


def test_cancel_all_in_a_series_finds_orders_and_packages_that_came_after_the_last_one(market):
    xyz = market(hal=False)
    xyz.send("B1", "order", id="old", series=S, side="buy", qty=1, price="1.00")
    assert xyz.send("B1", "cancel_all", series=U).cancelled == {}
    xyz.send("B1", "order", id="spread", legs=legs((1, S), (-1, T)), side="buy", qty=2, price="0.50")
    xyz.send("B1", "order", id="other", series=T, side="buy", qty=3, price="1.00")
    assert list(xyz.send("B1", "cancel_all", series=S).cancelled) == ["old", "spread"]
    assert list(xyz.send("B1", "cancel_all", series=T).cancelled) == ["other"]


def test_cancelling_does_no_more_work_among_20000_orders_than_among_180():
    def work(orders):
        exchange, in_series = (
            Exchange(build_market(hal=False, ticks="all_penny")),
            {"type": "cancel_all", "series": T},
        )
        exchange.send("B1", in_series | {"id": "first"})
        for n in range(orders):
            order = {"type": "order", "id": str(n), "series": S, "side": "buy", "qty": 1}
            exchange.send("B1", order | {"price": f"1.{n % 60:02d}"})
        cancel = {"type": "cancel", "id": str(orders // 120 * 60), "class": "XYZ"}
        return lines_run(exchange.send, "B1", cancel), lines_run(
            exchange.send, "B1", in_series | {"id": "again"}
        )

    (cancel, cancel_all), (few_cancel, few_cancel_all) = work(20_000), work(180)
    assert cancel <= few_cancel
    assert cancel_all <= few_cancel_all


def test_pulling_a_quote_does_no_more_work_among_2000_series_than_among_three():
    def work(series):
        exchange = Exchange(build_market(series=series))
        quotes = [{"series": series[0], "bid": "1.00", "bid_qty": 1}]
        exchange.send("MM1", {"type": "quote", "id": "q", "class": "XYZ", "quotes": quotes})
        return lines_run(exchange.send, "MM1", {"type": "cancel_all", "id": "c"})

    assert work(many_series(2000)) <= work(many_series(3))


@pytest.mark.parametrize("sender", ["MM1", "OPS"])
def test_14_5_the_kill_switch_holds_until_an_operator_lifts_it(market, sender):
    xyz = market()
    xyz.quote("MM1", "5@1.00")
    xyz.bid("MM1", "5@1.00", tif="gtc", id="booked")
    xyz.buy("MM1", "5@1.05", id="flashed")
    assert xyz.send("B1", "kill", member="MM1", **EVERY_CLASS).refusal == "not_permitted"
    out = xyz.send(sender, "kill", member="MM1", **EVERY_CLASS)
    assert (out.cancelled, xyz.top()) == ({"booked": (5, "kill"), "flashed": (5, "kill")}, "- -")
    xyz.restart()
    assert xyz.quote("MM1", "5@1.00").refusal == xyz.buy("MM1", "1@1.00").refusal == "killed"
    assert xyz.send("MM1", "reinstate", member="MM1", **EVERY_CLASS).refusal == "not_permitted"
    xyz.send("OPS", "reinstate", member="MM1", **EVERY_CLASS)
    assert xyz.quote("MM1", "5@1.00").refusal is None


def test_an_operator_must_say_whose_order_it_cancels(market):
    assert market().cancel("OPS", "a").refusal == "bad_field"


def test_a_filled_order_is_no_longer_open(market):
    xyz = market()
    xyz.bid("B1", "10@1.00", id="a")
    xyz.sell("B2", 10)
    assert xyz.cancel("B1", "a").refusal == "unknown_order"


@pytest.mark.parametrize("first", [("cancel", {}), ("replace", {"qty": 0, "price": "1.00"})])
def test_a_request_that_cancels_takes_its_id(market, first):
    xyz = market(hal=False)
    for id in "ab":
        xyz.bid("B1", "10@1.00", id=id)
    xyz.send("B1", first[0], id="a", request_id="r", **first[1])
    assert xyz.replace("B1", "b", "5@1.00", request_id="r").refusal == "duplicate_id"


def test_14_5_the_operators_hear_of_a_kill_and_the_member_of_its_end(market):
    xyz = market()
    xyz.wait(2)
    alert = xyz.send("B1", "kill", **EVERY_CLASS).one("alert", to="OPS")
    assert (alert.kind, alert.member, alert.at) == ("kill", "B1", 2)
    assert not xyz.send("OPS", "reinstate", member="B1", **EVERY_CLASS).one("kill_switch", to="B1").engaged


def test_14_5_a_member_that_is_killed_cannot_respond(market):
    xyz = market()
    xyz.buy("B1", "5@1.10")
    xyz.send("MM1", "kill", **EVERY_CLASS)
    assert xyz.respond("MM1", "5@1.10").refusal == "killed"


def test_cancel_all_in_a_series_does_no_work_for_orders_that_have_gone():
    exchange, work = Exchange(build_market(hal=False)), []
    for n in range(4):
        order = {"type": "order", "id": str(n), "series": S, "side": "buy", "qty": 1, "price": "1.00"}
        exchange.send("B1", order)
        work.append(lines_run(exchange.send, "B1", {"type": "cancel_all", "id": "c", "series": S}))
    assert work[3] <= work[2]
