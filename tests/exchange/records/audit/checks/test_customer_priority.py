"""The order that waits is a broker-dealer's, until the forger makes it a customer's."""

import pytest

from outcry.protocol import record
from tests.exchange.records.audit.markets import SPREAD, quoted, two_legs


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
