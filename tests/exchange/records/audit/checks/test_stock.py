"""A stock trades by price and time, and in no other way."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.forgery import Day

STOCK = "XYZ"


@pytest.fixture
def day():
    """A venue offers first, and a customer joins it."""
    day = Day(stock=True, hal=True)
    day.quote("AW1", "300@49.99", "300@50.01", series=STOCK)
    day.sell("B2", "second", "300@50.01", series=STOCK)
    return day


def test_a_customer_has_no_priority_and_a_firm_need_not_wait(day):
    day.buy("B2", "own", "400@50.01", series=STOCK, origin="firm")
    findings = day.findings()
    assert (findings.violations, findings.examined["stock"]) == ([], 1)


def test_a_younger_offer_goes_first(day):
    day.buy("B1", "a", "100@50.01", series=STOCK)
    journal = day.forge()
    fill = journal.one(e.Fill, side="sell")
    journal.change([fill], id="second", order_id=journal.one(e.Accepted, id="second").order_id)
    journal.readdress(fill, "B2")
    assert journal.broken() == {"stock 15.2"}


def test_a_price_is_shared_pro_rata(day):
    day.buy("B1", "a", "400@50.01", series=STOCK)
    journal = day.forge()
    journal.change(journal.all(e.Fill, side="sell"), qty=200, filled=200, leaves=100)
    assert journal.broken() == {"stock 15.2"}


def test_a_quote_that_grows_keeps_its_place(day):
    day.quote("AW1", "300@49.99", "200@50.01", series=STOCK, id="again")
    day.buy("B1", "a", "100@50.01", series=STOCK)
    journal = day.forge()
    journal.change(journal.command("again").quotes, ask_qty=301)
    assert journal.broken() == {"stock 15.2"}


def test_a_quote_keeps_its_place_though_its_other_side_is_refused(day):
    day.quote("AW1", "300@49.995", "300@50.01", series=STOCK)
    day.buy("B1", "a", "100@50.01", series=STOCK)
    assert day.forge().one(e.Fill, side="sell").id == "AW1"


def test_a_better_offer_is_passed_over(day):
    day.quote("MM1", ask="100@50.02", series=STOCK)
    day.quote("MM1", ask="100@50.03", series=STOCK, id="again")
    day.buy("B1", "a", "100@50.01", series=STOCK)
    journal = day.forge()
    journal.change(journal.command("again").quotes, ask="50.00")
    journal.one(e.Accepted, id="a").ask = "50.00"
    assert journal.broken() == {"price_priority 1.2"}


def test_quotes_lock(day):
    day.do("B2", "cancel", "second")
    day.quote("MM1", "100@50.00", series=STOCK)
    journal = day.forge()
    journal.change(journal.command("MM1").quotes, bid="50.01")
    assert journal.broken() == {"price_priority 15.3"}


def test_quotes_that_the_band_keeps_from_opening_trade_afterwards():
    day = Day(stock=True, start="pre_open", price_band="0.10")
    day.quote("AW1", ask="100@49.00", series=STOCK)
    day.quote("MM1", "300@51.00", series=STOCK)
    day.quote("MM2", ask="100@48.00", series=STOCK)
    day.buy("B1", "a", 10, series=STOCK)
    day.sell("B2", "b", 10, series=STOCK)
    day.do("OPS", "set_phase", "open", phase="open")
    assert [each.price for each in day.forge().all(e.Fill, id="MM1")][:2] == ["49.00", "51.00"]


def test_it_trades_in_a_halt(day):
    day.buy("B1", "a", "100@50.01", series=STOCK)
    journal = day.forge()
    journal.change(journal.all(e.ClassStatus), phase="halted")
    assert journal.broken() == {"stock 13.1"}


@pytest.mark.parametrize(
    ("settings", "act", "treatment"),
    [
        ({"hal": True}, lambda day: day.buy("B1", "a", "10@1.10"), "flashed"),
        ({"hal": True}, lambda day: day.buy("B1", "a", "10@1.20"), "routed"),
        ({}, lambda day: day.buy("B1", "a", "10@1.20"), "held"),
        ({}, lambda day: day.cross("aim", "10@1.10"), "put up for auction"),
    ],
)
def test_it_is_treated_as_an_option(settings, act, treatment):
    day = Day(stock=True, **settings)
    day.quote("AW1", "50@1.00", "50@1.20")
    act(day)
    journal = day.forge()
    accepted = [each for each in journal.all(e.Accepted) if each.order_id]
    journal.change([each for each in accepted if each.series], series=STOCK)
    assert any(each.kind == "stock" and treatment in each.text for each in journal.findings().violations)


def test_a_class_without_one_trades_it(day):
    journal = day.forge()
    journal.settings(stock=False)
    assert journal.broken() == {"conservation"}
