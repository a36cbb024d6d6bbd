"""Trade-throughs, price priority and customer priority, each broken in a journal that was honest."""

import pytest

from outcry.protocol import events as e
from outcry.protocol import record
from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.forgery import Day

SPREAD = legs((1, S), (-1, T))


def quoted(**settings):
    """Our quote is 1.00 to 1.20, and the away market 0.90 to 1.30."""
    day = Day(**settings)
    day.quote("AW1", "50@0.90", "50@1.30")
    day.quote("MM1", "50@1.00", "50@1.20")
    return day


def flashed(**settings):
    day = quoted(hal=True, **settings)
    day.buy("B1", "flashed", "10@1.15")
    return day


def two_legs(**settings):
    """The spread's derived quote is 0.30 to 0.70."""
    day = quoted(**settings)
    day.quote("MM1", "50@0.50", "50@0.70", series=T)
    return day


# Trade-throughs


def test_an_order_that_trades_through():
    day = quoted()
    day.buy("B1", "a", "10@1.20")
    journal = day.forge()
    journal.move_away("AW1", ask="1.19")
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule, violation.batch) == ("trade_through", "3.1", 4)
    assert violation.text == f"trade 1 (10 {S} at 1.20) is through the away offer of 1.19"


def test_a_seller_is_protected_too_but_the_resting_side_is_not():
    day = quoted()
    day.sell("B1", "a", "10@1.00")
    journal = day.forge()
    journal.move_away("AW1", ask="0.95")
    assert journal.broken() == set()
    journal.move_away("AW1", bid="1.01")
    assert journal.broken() == {"trade_through 3.1"}


def test_a_quote_that_trades_through():
    day = quoted()
    day.sell("B1", "a", "10@1.15")
    day.quote("MM2", "10@1.15")
    journal = day.forge()
    journal.move_away("AW1", ask="1.10")
    assert journal.broken() == {"trade_through 1.4"}


@pytest.mark.parametrize(
    ("away", "broken"),
    [
        ({"ask": "1.09"}, {"trade_through 4.4"}),
        ({"bid": "1.11"}, {"trade_through 4.4"}),
        ({"bid": "1.25"}, set()),  # over our offer: the NBBO is crossed
    ],
)
@pytest.mark.parametrize("by_order", [False, True])
def test_both_sides_of_a_flash_are_protected(away, broken, by_order):
    day = quoted(hal=True)
    day.buy("B1", "flashed", "10@1.10")
    (day.sell if by_order else day.respond)("MM2", "r", "10@1.10")
    journal = day.forge()
    journal.move_away("AW1", **away)
    assert journal.broken() == broken


@pytest.mark.parametrize(
    ("mechanism", "size", "settings", "broken"),
    [
        ("aim", 500, {}, {"trade_through 9.1"}),
        ("aim", 500, {"aim_ignore_away": True}, set()),
        ("aim", 499, {"aim_ignore_away": True}, {"trade_through 9.1"}),
        ("sam", 500, {}, set()),
        ("sam", 500, {"sam_protects_away": True}, {"trade_through 8.3"}),
    ],
)
def test_a_cross_is_protected_as_its_class_says(mechanism, size, settings, broken):
    day = quoted(**settings)
    day.cross(mechanism, f"{size}@1.10")
    journal = day.forge()
    journal.move_away("AW1", ask="1.09")
    assert journal.broken() == broken


def test_a_size_quote_that_trades_through():
    day = quoted()
    day.size_quote()
    journal = day.forge()
    journal.move_away("AW1", ask="1.19")
    assert journal.broken() == {"trade_through 11.4"}


def test_an_opening_outside_the_away_market():
    day = quoted(start="pre_open")
    day.buy("B1", "a", "10@1.20")
    day.do("OPS", "set_phase", "bell", phase="open")
    journal = day.forge()
    journal.move_away("AW1", ask="1.15")
    assert journal.broken() == {"trade_through 13.2"}


def test_linkage_goes_to_the_best_venue_and_fills_at_its_price():
    day = Day(hal=True)
    day.quote("AW1", ask="50@1.15")
    day.buy("B1", "a", "10@1.20")
    day.wait(1)
    day.do("AW1", "linkage_report", "report", linkage=1, qty=10)
    journal = day.forge()
    journal.one(e.Fill).price = "1.16"
    assert journal.broken() == {"trade_through 5.4"}
    journal = day.forge()
    journal.move_away("AW1", ask="1.14")
    assert journal.broken() == {"trade_through 5.1"}


# Price priority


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


# Customer priority. The order that waits is a broker-dealer's, until the forger makes it a customer's.


def made_a_customer(day):
    journal = day.forge()
    journal.amend("waits", origin="customer")
    return journal.broken()


@pytest.mark.parametrize(
    ("overlays", "broken"),
    [
        (["customer"], {"customer_priority 2.4"}),
        (["customer", "turner"], {"customer_priority 2.4"}),
        (["turner", "customer"], set()),
        ([], set()),
    ],
)
def test_a_quote_fills_ahead_of_a_customer(overlays, broken):
    day = quoted(algorithm="price_time", overlays=overlays)
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.buy("B1", "a", "10@1.20")
    assert made_a_customer(day) == broken


def test_the_turner_goes_first_only_for_its_share():
    day = quoted(algorithm="price_time", overlays=["turner", "customer"], turner_percent=40)
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.buy("B1", "a", "10@1.20")
    assert made_a_customer(day) == {"customer_priority 2.4"}


def test_only_the_turner_goes_first():
    day = quoted(algorithm="price_time", overlays=["turner", "customer"])
    day.quote("MM2", ask="10@1.20")
    day.quote("MM1")
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.buy("B1", "a", "10@1.20")
    assert made_a_customer(day) == {"customer_priority 2.4"}


def test_customers_come_first_at_an_opening_with_no_overlay():
    day = quoted(algorithm="price_time", overlays=[], start="pre_open")
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.buy("B1", "a", "10@1.20")
    day.do("OPS", "set_phase", "bell", phase="open")
    assert made_a_customer(day) == {"customer_priority 13.2"}


def test_a_customer_lent_to_a_flash():
    day = quoted(hal=True, algorithm="price_time")
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.buy("B1", "flashed", "10@1.15")
    day.respond("MM2", "first", "10@1.15")
    day.respond("B2", "second", "10@1.15", for_order="waits")
    assert day.forge().one(record.Printed).member == "MM2"
    assert made_a_customer(day) == {"customer_priority 4.5"}


@pytest.mark.parametrize(
    ("mechanism", "side", "price", "rule"),
    [
        ("aim", "sell", "1.20", "7.4"),
        ("aim", "buy", "1.00", "9.1"),
        ("sam", "sell", "1.20", "7.4"),
        ("sam", "buy", "1.00", "8.2"),
    ],
)
def test_a_cross_ahead_of_a_booked_customer(mechanism, side, price, rule):
    day = quoted(overlays=[])
    getattr(day, side)("B2", "waits", f"600@{price}", origin="broker_dealer")
    day.cross(mechanism, f"500@{price}")
    assert made_a_customer(day) == {f"customer_priority {rule}"}


def test_a_customers_response_to_aim():
    day = quoted()
    day.sell("B2", "at the top", "1@1.20")
    day.cross("aim", "100@1.10")
    day.respond("B2", "waits", "100@1.10", origin="broker_dealer")
    assert made_a_customer(day) == {"customer_priority 7.4"}


def test_a_size_quote_ahead_of_a_booked_customer():
    day = quoted()
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.size_quote()
    assert made_a_customer(day) == {"customer_priority 11.5"}


def test_a_customer_in_the_complex_book():
    day = two_legs(algorithm="price_time")
    day.sell("B2", "first", "5@0.50", legs=SPREAD, origin="broker_dealer")
    day.sell("B3", "waits", "5@0.50", legs=SPREAD, origin="broker_dealer")
    day.buy("B1", "a", "5@0.50", legs=SPREAD)
    assert made_a_customer(day) == {"customer_priority 2.4"}


def test_a_package_at_a_customers_price_with_no_leg_inside():
    day = two_legs()
    day.sell("B2", "waits", "10@1.20", origin="broker_dealer")
    day.cross("sam", "500@0.70", legs=SPREAD)
    assert made_a_customer(day) == {"customer_priority 10.3"}
