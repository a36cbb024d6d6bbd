"""Rule 1.4: a quote message."""

import pytest

from outcry.protocol import commands as c
from outcry.protocol import record
from tests.exchange.engine.harness import S, T, entry
from tests.exchange.engine.unit import ExampleUnit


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


def test_1_4_both_sides_of_an_entry_for_an_unknown_series_are_refused(plain_market):
    quotes = [entry("1@1.00", "1@1.20", "XYZ300118C00099000"), entry("1@1.00")]
    out = plain_market().send("MM1", "quote", quotes=quotes)
    assert [each.side for each in out.all("quote_adjusted", reason="unknown_series")] == ["buy", "sell"]


@pytest.mark.parametrize(
    ("member", "half"), [("MM1", {"bid": "1.00"}), ("MM1", {"bid_qty": 5}), ("AW1", {"bid": "1.00"})]
)
def test_1_4_a_side_needs_both_price_and_size(market, member, half):
    out = market().send(member, "quote", quotes=[{"series": S, **half}])
    assert out.one("quote_adjusted", side="buy").reason == "bad_field"


def test_1_4_only_an_entry_that_meets_something_puts_its_working_on_record(plain_market):
    xyz = plain_market()
    xyz.offer("B1", "5@1.10")
    out = xyz.send("MM1", "quote", quotes=[entry("9@0.50", "9@0.60", T), entry("20@1.10", "20@1.30")])
    assert [(each.entry, each.side) for each in out.all("quoting")] == [(1, "buy"), (1, "sell")]
    assert [(each.qty, each.price) for each in out.all("quoted")] == [(15, "1.10"), (20, "1.30")]


def test_1_4_a_quote_that_is_sent_again_fills_under_its_new_id_and_from_nothing(market):
    xyz = market()
    xyz.quote("MM1", ask="10@1.20", id="old")
    xyz.buy("B1", 4)
    xyz.quote("MM1", ask="10@1.20", id="new")
    fill = xyz.buy("B1", 3).one("fill", to="MM1")
    assert (fill.id, fill.filled, fill.leaves) == ("new", 3, 7)


def test_a_quote_goes_with_the_session_that_sent_it_last():
    unit, quote = ExampleUnit(), c.Quote(id="q", class_="XYZ", quotes=[c.QuoteEntry(**entry("1@1.00"))])
    for session in (1, 2):
        unit.send("MM1", quote, session)
    assert unit.send("MM1", record.Disconnect(), session=1) == []
    assert unit.send("MM1", record.Disconnect(), session=2).one("quotes_pulled").sides == 1


def test_1_4_a_refused_entry_leaves_no_quote_behind(market):
    xyz = market()
    xyz.quote("MM1", "10@1.20", "10@1.10")
    assert xyz.disconnect("MM1") == []
