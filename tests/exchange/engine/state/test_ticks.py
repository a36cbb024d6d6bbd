"""Rule 1.1: the steps that prices move in."""

import pytest

from outcry.engine import Exchange
from tests.exchange.engine.harness import S, T, build_market, entry


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(
    ("ticks", "good", "bad"),
    [
        ("standard", ["0.05", "2.95", "3.00", "3.10"], ["0.01", "2.99", "3.05"]),
        ("penny", ["0.01", "2.99", "3.00", "3.05"], ["3.01", "3.04"]),
        ("all_penny", ["0.01", "3.01"], []),
    ],
)
def test_1_1_an_off_tick_order_is_refused(plain_market, side, ticks, good, bad):
    send = getattr(plain_market(ticks=ticks), side)
    assert [send("B1", f"1@{price}", tif="ioc").refusal for price in good] == [None] * len(good)
    assert [send("B1", f"1@{price}").refusal for price in bad] == ["off_tick"] * len(bad)
    assert [send("B1", f"1@{price}").refusal for price in ("0", "-1.00")] == ["bad_price"] * 2


def test_1_1_the_refusal_offers_the_ticks_on_either_side(plain_market):
    assert "try 3.00 or 3.10" in plain_market().buy("B1", "1@3.05").one("rejected").text


def test_1_1_an_off_tick_quote_side_pulls_the_old_one_and_the_rest_stands(market):
    xyz = market()
    xyz.quote("MM1", "10@1.00", "10@1.20")
    out = xyz.send("MM1", "quote", quotes=[entry("10@1.02", "20@1.25"), entry("5@0.50", "5@0.60", T)])
    assert out.one("quote_adjusted", side="buy", qty=0).reason == "off_tick"
    assert (xyz.top(), xyz.top(T)) == ("- 20@1.25", "5@0.50 5@0.60")


def test_1_1_a_trade_at_an_away_price_may_be_off_our_tick(market):
    xyz = market()
    xyz.quote("AW1", ask="10@1.13")
    xyz.buy("B1", "10@1.15")
    assert xyz.sell("B2", "10@1.10").bought == {"B1": "10@1.13"}


@pytest.mark.parametrize(
    ("number", "echo"), [("0.29", "0.29"), ("1.15", "1.15"), ("4.35", "4.35"), ("1.155", None)]
)
def test_1_1_a_json_number_never_goes_through_a_float(number, echo):
    order = f'{{"type": "order", "id": "a", "series": "{S}", "side": "buy", "qty": 1, "price": {number}}}'
    answer = Exchange(build_market(ticks="all_penny")).send("B1", order.encode())[0].event
    assert answer.price == echo if echo else answer.reason == "bad_price"


def test_1_3_an_order_left_off_tick_by_a_new_table_may_shrink_but_not_grow(plain_market):
    xyz = plain_market(ticks="penny", hal=False)
    xyz.buy("B1", "10@1.02", id="a")
    xyz.send("OPS", "set_class", settings={"ticks": "standard"})
    assert xyz.replace("B1", "a", "11@1.02").refusal == "off_tick"
    assert xyz.replace("B1", "a", "5@1.02").one("replaced").qty == 5
