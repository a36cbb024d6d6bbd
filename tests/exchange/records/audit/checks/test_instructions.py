"""Rules 17.2 to 17.7. Our quote is 1.00 to 1.20."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.markets import flashed, quoted


def away_is_better(**settings):
    day = quoted(**settings)
    day.quote("AW1", "50@0.90", "50@1.15")
    return day


def test_post_only_takes():
    day = quoted()
    day.buy("B1", "a", "10@1.20")
    journal = day.forge()
    journal.amend("a", post_only=True)
    assert journal.broken() == {"instructions 17.3"}


def test_post_only_meets_a_flash():
    day = flashed()
    day.sell("B2", "a", "5@1.15")
    journal = day.forge()
    journal.amend("a", post_only=True)
    assert journal.broken() == {"instructions 17.3"}


def test_post_only_rests_against_the_away_market():
    day = away_is_better()
    day.buy("B1", "a", "10@1.15", post_only=True, sweep=True)
    journal = day.forge()
    journal.amend("a", sweep=False)
    assert journal.broken() == {"instructions 17.3"}


def test_post_only_is_cancelled_for_nothing():
    day = quoted()
    day.buy("B1", "a", "10@1.20", post_only=True)
    journal = day.forge()
    journal.amend("a", price="1.15")
    assert journal.broken() == {"instructions 17.3"}


@pytest.mark.parametrize(("sent", "forged"), [(50, 51), (51, 50)])
def test_a_minimum_is_met_exactly_when_it_can_be(sent, forged):
    day = quoted()
    day.buy("B1", "a", "60@1.20", tif="ioc", min_qty=sent)
    journal = day.forge()
    journal.amend("a", min_qty=forged)
    assert journal.broken() == {"instructions 17.4"}


def test_only_a_sweep_trades_through():
    day = away_is_better()
    day.buy("B1", "a", "10@1.20", sweep=True)
    journal = day.forge()
    journal.amend("a", sweep=False)
    assert journal.broken() == {"trade_through 3.1"}


def test_an_order_is_made_a_sweep_that_was_not_sent_as_one():
    day = quoted()
    day.buy("B1", "a", "10@1.20")
    journal = day.forge()
    journal.one(e.Accepted, id="a").sweep = True
    assert journal.broken() == {"conservation"}


@pytest.mark.parametrize(
    ("hal", "terms", "rule"),
    [
        (True, {"sweep": True}, "17.5"),
        (False, {"sweep": True}, "17.5"),
        (True, {"display": 5}, "17.2"),
        (False, {"post_only": True}, "17.3"),
    ],
)
def test_flashed_routed_or_held_against_its_terms(hal, terms, rule):
    day = away_is_better(hal=hal)
    day.buy("B1", "a", "10@1.15")
    journal = day.forge()
    journal.amend("a", **terms)
    assert f"instructions {rule}" in journal.broken()


def test_a_linkage_order_trades_through_only_its_senders_quote():
    day = quoted()
    day.quote("AW1", "50@0.90", "50@1.15")
    day.quote("AW2", "50@0.90", "50@1.20")
    day.buy("AW1", "a", "10@1.20", tif="ioc")
    journal = day.forge()
    assert journal.one(e.Fill, id="a").price == "1.20"
    journal.change(journal.command("AW2").quotes, ask="1.19")
    assert journal.broken() == {"trade_through 3.1"}


def test_a_linkage_order_that_is_not_immediate():
    day = quoted()
    day.buy("AW1", "a", "10@1.20", tif="ioc")
    journal = day.forge()
    journal.amend("a", tif="day")
    assert journal.broken() == {"instructions 17.7"}


def test_a_professional_is_served_and_charged_as_a_customer():
    day = quoted(fees="customer_priority", algorithm="price_time")
    day.sell("B1", "first", "10@1.10")
    day.sell("B2", "second", "10@1.10")
    day.buy("B3", "taker", "10")
    journal = day.forge()
    journal.amend("first", origin="professional")
    assert journal.broken() == {"customer_priority 2.4", "fees 16.3"}


def test_a_professional_pays_a_broker_dealers_fees_in_a_classs_own_table():
    day = quoted(fees={"broker_dealer": {"removed": "0.40"}})
    day.buy("B1", "a", "10", origin="professional")
    journal = day.forge()
    assert journal.one(e.Fill, id="a").fee == "4.00"
    journal.one(e.Fill, id="a").fee = "0.00"
    assert journal.broken() == {"fees 16.3"}
