"""Trades that pass over a better price here."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.markets import SPREAD, flashed, quoted, two_legs


def test_a_better_offer_is_passed_over():
    day = quoted()
    day.quote("MM2", ask="10@1.25")
    day.buy("B1", "a", "10@1.25")
    journal = day.forge()
    journal.reprice(1, "1.25")
    journal.readdress(journal.one(e.Fill, side="sell"), "MM2")
    assert journal.broken() == {"price_priority 1.2"}


@pytest.mark.parametrize("price", ["1.25", "1.15"])
def test_a_trade_away_from_the_resting_price(price):
    day = quoted()
    day.buy("B1", "a", "50@1.25")
    journal = day.forge()
    journal.reprice(1, price)
    assert journal.broken() == {"price_priority 1.2"}


def test_an_order_or_quote_that_rests_when_it_should_trade():
    day = quoted()
    day.buy("B1", "a", "10@1.10")
    day.quote("MM2", ask="10@1.15")
    journal = day.forge()
    journal.command("MM2").quotes[0].ask = "1.10"
    assert journal.broken() == {"price_priority 1.4"}
    journal = day.forge()
    journal.amend("a", price="1.20")
    assert "price_priority 3.1" in journal.broken()


def test_a_print_that_only_matches_our_offer():
    day = flashed()
    day.respond("MM2", "r", "10@1.15")
    journal = day.forge()
    journal.amend("flashed", price="1.20")
    journal.amend("r", price="1.20")
    journal.reprice(1, "1.20")
    assert journal.broken() == {"price_priority 4.4"}


@pytest.mark.parametrize(("mechanism", "rule"), [("aim", "7.4"), ("sam", "8.2")])
def test_a_better_response_is_passed_over(mechanism, rule):
    day = quoted()
    day.cross(mechanism, "500@1.10")
    day.respond("MM2", "r", "500@1.10")
    journal = day.forge()
    journal.amend("r", price="1.09")
    assert journal.broken() == {f"price_priority {rule}"}


def test_a_size_quote_at_a_worse_price_than_its_best_response():
    day = quoted()
    day.size_quote()
    day.respond("MM2", "r", "100@1.25", side="sell")
    journal = day.forge()
    journal.amend("r", price="1.15")
    assert journal.broken() == {"price_priority 11.3"}


def test_packages_keep_price_priority_and_their_limits():
    day = two_legs()
    day.sell("B2", "best", "5@0.50", legs=SPREAD)
    day.sell("B3", "next", "5@0.55", legs=SPREAD)
    day.buy("B1", "a", "5@0.60", legs=SPREAD)
    journal = day.forge()
    journal.amend("next", price="0.45")
    assert journal.broken() == {"price_priority 10.2"}
    journal = day.forge()
    journal.amend("a", price="0.49")
    assert journal.broken() == {"price_priority 10.2"}
