"""Sections 17 to 20. Our quote is 1.00 to 1.20, and the away market 0.90 to 1.30."""

import pytest

from tests.exchange.engine.harness import S, legs
from tests.exchange.records.audit.markets import SPREAD, quoted, two_legs


def test_a_waiting_stop_is_told_by_its_latest_stop(tell):
    day = quoted()
    day.sell("B1", "a", "5", stop="0.85")
    day.do("B1", "replace", "a", qty=5, stop="0.80")
    assert tell(day, "B1", "a").summary.endswith(
        "5 open. It waits unseen until a last sale here, or the national offer, is at or below 0.80."
    )


@pytest.mark.parametrize(
    ("act", "cause", "met"),
    [
        (lambda day: day.buy("B2", "b", "3"), "a last sale of 3 at 1.20", "0.90 - 1.30"),
        (lambda day: day.quote("AW1", "5@1.16", "5@1.30"), "the national bid of 1.16", "1.16 - 1.30"),
    ],
)
def test_a_stop_says_what_elected_it_and_the_market_that_it_met(tell, act, cause, met):
    day = quoted()
    day.buy("B1", "a", "5", stop="1.15")
    act(day)
    election = tell(day, "B1", "a", as_member=True).steps[2]
    assert election.text.startswith(f"It was elected, and arrived: {cause} reached its stop of 1.15.")
    assert election.text.endswith(f"the other exchanges was {met}.")


def test_a_reserve_order_tells_shown_from_hidden_and_others_learn_neither(tell):
    day = quoted()
    day.sell("B1", "a", "777@1.10", display=10)
    day.sell("B2", "b", "20@1.10")
    day.buy("B3", "taker", "50")
    text = tell(day, "B1", "a").text
    assert "777 booked at 1.10, with 10 shown and 767 hidden" in text
    assert "Of that, 20 was hidden size" in text
    assert "747 booked at 1.10, with 10 shown and 737 hidden: what it showed had traded" in text
    assert "7" not in tell(day, "B3", "taker", as_member=True).text


@pytest.mark.parametrize(
    ("terms", "rule", "why"),
    [
        ({"post_only": True}, "17.3", "because it is post-only, and it would have traded here"),
        ({"tif": "ioc", "min_qty": 51}, "17.4", "because less than its minimum could trade here at once"),
    ],
)
def test_why_its_own_terms_cancelled_it(tell, terms, rule, why):
    day = quoted()
    day.buy("B1", "a", "60@1.20", **terms)
    story = tell(day, "B1", "a")
    assert story.rules == [rule, rule]
    assert why in story.text


@pytest.mark.parametrize(("member", "terms", "rule"), [("B1", {"sweep": True}, "17.5"), ("AW1", {}, "17.7")])
def test_a_fill_through_the_away_market_does_not_claim_the_best_price(tell, member, terms, rule):
    day = quoted()
    day.quote("AW1", "5@0.90", "5@1.15")
    day.buy(member, "a", "5@1.20", tif="ioc", **terms)
    fill = tell(day, member, "a").steps[-1]
    assert (fill.rule, "no worse" in fill.text) == (rule, False)


def test_an_immediate_cross(tell):
    day = quoted()
    day.cross("qcc", "1000@1.10")
    assert f"Sold 1000 {S} at 1.10 in a qualified contingent cross" in tell(day, "B1", "contra").text


def test_a_complex_order_auction_and_its_allocation(tell):
    day = two_legs(coa=True, algorithm="pro_rata")
    day.buy("B1", "a", "20@0.80", legs=SPREAD)
    for maker, size in [("MM2", "20@0.50"), ("MM3", "5@0.50"), ("MM4", "5@0.55")]:
        day.respond(maker, "r", size)
    assert tell(day, "B1", "a").summary.endswith("It waits for its auction to end.")
    story = tell(day.finish(), "B1", "a")
    assert "20 went to complex order auction 1 for up to 3 s, from a starting price of 0.70" in story.text
    assert story.tables == [[["MM2's r", "20", "16.00", "16"], ["MM3's r", "5", "4.00", "4"]]]
    assert "It got nothing at 0.55: the order traded at 0.50." in tell(day, "MM4", "r").text


def test_a_stock_leg_is_in_shares(tell):
    day = quoted(stock=True)
    day.quote("MM1", "500@49.99", "500@50.01", series="XYZ")
    day.buy("B1", "a", "2@49.10", legs=legs((100, "XYZ"), (-1, S)))
    story = tell(day, "B1", "a")
    assert story.summary == f"Buy 2 of (buy 100 shares of XYZ, sell 1 {S}) at a net 49.10: 2 filled at 49.01."
    assert "Bought 200 shares of XYZ at 50.01 in a complex trade, as a leg at a net 49.01" in story.text
