"""Rule 1.4: a quote message."""

import pytest

from tests.exchange.engine.harness import entry


def test_1_4_only_appointed_market_makers_quote(market):
    xyz = market()
    assert xyz.quote("MMX", "10@1.00").refusal == "not_appointed"
    assert xyz.quote("B1", "10@1.00").refusal == "not_permitted"


def test_1_4_a_quote_trades_with_booked_orders_and_shows_its_rest(market):
    xyz = market()
    xyz.offer("B1", "5@1.10")
    xyz.offer("B2", "5@1.15")
    assert xyz.quote("MM1", "20@1.15", "20@1.30").bought == {"MM1": "5@1.10 5@1.15"}
    assert xyz.top() == "10@1.15 20@1.30"


@pytest.mark.parametrize(("size", "bought", "top"), [(5, {"MM1": "5@1.10"}, "- 5@1.20"), (6, {}, "- 5@1.10")])
def test_1_4_a_side_is_refused_whole_if_any_of_it_would_trade_through(market, size, bought, top):
    xyz = market()
    xyz.quote("MM1", "10@1.00")
    xyz.offer("B1", "5@1.10")
    xyz.offer("B2", "5@1.20")
    xyz.quote("AW1", ask="5@1.15")
    out = xyz.quote("MM1", f"{size}@1.20")
    assert (out.bought, xyz.top()) == (bought, top)
    assert [each.reason for each in out.all("quote_adjusted")] == ([] if bought else ["trade_through"])


def test_1_4_a_quote_may_cross_the_away_market_but_not_itself(market):
    xyz = market()
    xyz.quote("AW1", "10@1.00", "10@1.10")
    xyz.quote("MM1", "10@1.15", "10@1.25")
    assert xyz.top() == "10@1.15 10@1.25"
    assert len(xyz.quote("MM1", "10@1.20", "10@1.20").all("quote_adjusted", reason="crossed_quote")) == 2
    assert xyz.top() == "- -"


def test_1_4_a_quote_may_jump_over_its_own_old_other_side(market):
    xyz = market()
    xyz.quote("MM1", "10@1.00", "10@1.10")
    assert xyz.quote("MM1", "10@1.20", "10@1.30").all("quote_adjusted") == []
    assert xyz.top() == "10@1.20 10@1.30"


def test_1_4_an_unknown_series_costs_only_its_own_entry(market):
    xyz, unknown = market(), entry("1@1.00", series="XYZ300118C00099000")
    assert xyz.send("MM1", "quote", quotes=[unknown]).refusal == "unknown_series"
    assert xyz.send("MM1", "quote", quotes=[unknown, entry("1@1.00")]).all("quote_adjusted")
    assert xyz.top() == "1@1.00 -"
