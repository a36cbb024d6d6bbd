"""Trades at a worse price than another exchange's."""

import pytest

from outcry.protocol import events as e
from tests.exchange.engine.harness import S
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.audit.markets import quoted


def test_an_order_that_trades_through():
    day = quoted()
    day.buy("B1", "a", "10@1.20")
    journal = day.forge()
    journal.move_away("AW1", ask="1.19")
    (violation,) = journal.findings().violations
    assert (violation.kind, violation.rule, violation.batch) == ("trade_through", "3.1", 5)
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
    (day.sell if by_order else day.respond)("B2" if by_order else "MM2", "r", "10@1.10")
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
