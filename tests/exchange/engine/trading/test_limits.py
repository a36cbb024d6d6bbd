"""Rules 14.3 and 14.4: limits on size, value, price and width."""

import pytest

from tests.exchange.engine.harness import S, T, legs


def test_14_3_size(market):
    xyz = market(max_order_qty=100, hal=False)
    assert xyz.buy("B1", "101@1.00").refusal == "too_large"
    assert xyz.buy("B1", "51@0.10", legs=legs((1, S), (-2, T))).refusal == "too_large"
    xyz.bid("B1", "100@1.00", id="a")
    assert xyz.replace("B1", "a", "101@1.00").refusal == "too_large"


def test_14_3_value_is_price_times_100_a_contract(market):
    xyz = market(max_order_value=1250)
    xyz.quote("AW1", ask="1@1.25")
    refusals = [xyz.buy("B1", size, tif="ioc").refusal for size in ("10@1.25", "11@1.25", 10, 11)]
    assert refusals == [None, "too_valuable"] * 2


def test_14_3_open_orders(market):
    xyz = market(members={"B1": {"max_open_orders": 1}})
    assert [xyz.buy("B1", "1@1.00").refusal for _ in range(2)] == [None, "too_many_orders"]


@pytest.mark.parametrize("band", [{"price_band": "0.10"}, {"price_band": "0.05", "price_band_percent": 8}])
def test_14_4_the_band_refuses_a_limit_order_and_stops_a_market_order(market, band):
    xyz = market(**band)
    for maker, price in (("MM1", "1.25"), ("MM2", "1.35"), ("MM3", "1.40")):
        xyz.quote(maker, ask=f"5@{price}")
    assert xyz.buy("B1", "1@1.40").refusal == "price_band"
    assert xyz.buy("B1", "1@0.05").refusal is None
    out = xyz.buy("B1", 15, id="a")
    assert (out.sales, out.cancelled) == (["5@1.25", "5@1.35"], {"a": (5, "price_band")})


@pytest.mark.parametrize(
    ("relief", "ask", "stands"), [(1, "1.25", True), (1, "1.30", False), (2, "1.50", True)]
)
def test_14_4_quote_width(market, relief, ask, stands):
    xyz = market(max_quote_width="0.25", width_relief=relief)
    xyz.quote("MM1", "5@1.00", "5@1.10")
    xyz.quote("MM1", "5@1.00", f"5@{ask}")
    assert xyz.top() == (f"5@1.00 5@{ask}" if stands else "- -")


def test_14_3_a_market_order_is_valued_before_the_opening_too(plain_market):
    xyz = plain_market(start="pre_open", max_order_value=1000)
    xyz.quote("MM1", "5000@1.00", "5000@1.20")
    xyz.sell("B2", 1)
    assert xyz.buy("B1", 9).refusal == "too_valuable"  # $1,080
    assert xyz.buy("B1", 8).refusal is None


@pytest.mark.parametrize(("side", "most"), [("buy", 10), ("sell", 11)])
def test_14_3_a_market_order_for_a_package_is_valued_at_the_net_of_its_legs(plain_market, side, most):
    xyz, spread = plain_market(max_order_value=4200), legs((1, S), (-1, T))
    xyz.quote("MM1", "100@5.00", "100@5.20")
    xyz.quote("MM1", "100@1.00", "100@1.20", series=T)  # so the spread is 3.80 to 4.20
    send = getattr(xyz, side)
    assert [send("B1", qty, legs=spread).refusal for qty in (most + 1, most)] == ["too_valuable", None]


@pytest.mark.parametrize("settings", [{"price_band": "0.10", "start": "pre_open"}, {"max_order_qty": 9}])
def test_14_4_there_is_no_band_before_the_opening_or_until_one_is_set(market, settings):
    xyz = market(**settings)
    xyz.quote("MM1", ask="5@1.00")
    assert xyz.buy("B1", "1@2.00").refusal is None


def test_14_4_a_market_order_that_comes_back_in_a_halt_opens_with_no_band(market):
    xyz = market(price_band="0.05")
    xyz.quote("AW1", ask="5@1.00")
    xyz.quote("MM1", ask="5@1.20")
    xyz.buy("B1", 5)
    xyz.wait(1)
    xyz.phase("halted")
    xyz.report("AW1", 1, 0)
    assert xyz.phase("open").one("last_sale", price="1.20").via == "opening"
