"""Section 20. A buy-write of 200 shares at 50.01 and two calls at 1.00 costs a net 49.01 each."""

import pytest

from outcry.protocol import events as e
from outcry.protocol.terms import Leg
from tests.exchange.engine.harness import S, T, legs
from tests.exchange.records.audit.markets import quoted


def buy_write(price):
    day = quoted(stock=True)
    day.quote("MM1", "500@49.99", "500@50.01", series="XYZ")
    day.buy("B1", "a", f"2@{price}", legs=legs((100, "XYZ"), (-1, S)))
    return day.forge()


@pytest.mark.parametrize(
    ("ratios", "fault"),
    [
        ([(150, "XYZ"), (-1, S)], "whole number of lots"),
        ([(100, "XYZ"), (-9, S)], "more than 8 contracts"),
        ([(100, "XYZ"), (1, S)], "other side of the market"),
        ([(100, "XYZ"), (-1, S), (4, T)], "three to one"),
    ],
)
def test_legs_that_make_no_package(ratios, fault):
    journal = buy_write("10.00")
    journal.amend("a", legs=[Leg(**each) for each in legs(*ratios)])
    (violation,) = journal.findings().violations
    assert (violation.rule, fault in violation.text) == ("20.1", True)


def test_the_stock_counts_once_for_each_lot_in_the_net():
    journal = buy_write("49.10")
    assert [(each.qty, each.net) for each in journal.all(e.Fill, id="a")] == [(200, "49.01"), (2, "49.01")]
    journal.change(journal.all(e.Fill, id="a"), net="49.02")
    assert journal.broken() == {"conservation 10.3"}


@pytest.mark.parametrize("series", ["XYZ", S])
def test_one_leg_trades_without_the_other(series):
    journal = buy_write("49.10")
    journal.drop(*journal.all(e.Fill, series=series), journal.one(e.LastSale, series=series))
    assert "all_or_none 10.2" in journal.broken()


def test_shares_out_of_ratio():
    journal = buy_write("49.10")
    journal.change([*journal.all(e.Fill, series="XYZ"), journal.one(e.LastSale, series="XYZ")], qty=250)
    assert journal.broken() == {"all_or_none 10.2"}


def test_a_halt_allocates_its_aim():
    day = quoted(stock=True)
    day.quote("MM1", "500@49.99", "500@50.01", series="XYZ")
    day.cross("aim", "2@48.90", legs=legs((100, "XYZ"), (-1, S)))
    day.do("OPS", "set_phase", "halt", phase="halted")
    assert day.forge().one(e.LastSale, series="XYZ").qty == 200
