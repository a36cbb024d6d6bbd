"""Section 19. The spread's derived quote is 0.30 to 0.70, and B1 bids 0.60 for 10."""

import pytest

from outcry.protocol import events as e
from outcry.protocol.terms import SECOND
from tests.exchange.engine.harness import T
from tests.exchange.records.audit.markets import SPREAD, two_legs


def auctioned(day=None):
    day = day or two_legs(coa=True)
    day.buy("B1", "a", "10@0.60", legs=SPREAD)
    return day


def start(journal):
    return [journal.one(e.Auctioned, id="a"), journal.all(e.AuctionNotice)[-1]]


@pytest.mark.parametrize("settings", [{"coa": False}, {"coa_origins": ["firm"]}, {"coa_period": 2}])
def test_against_the_classs_settings(settings):
    journal = auctioned().forge()
    journal.settings(**settings)
    assert journal.broken() == {"coa 19.1"}


@pytest.mark.parametrize("price", ["0.60", "0.70"])
def test_booked_or_traded_with_no_auction(price):
    day = two_legs()
    day.buy("B1", "a", f"10@{price}", legs=SPREAD)
    journal = day.forge()
    journal.settings(coa=True)
    assert journal.broken() == {"coa 19.1"}


def test_the_wrong_starting_price():
    journal = auctioned().forge()
    journal.change(start(journal), price="0.59")
    assert journal.broken() == {"coa 19.1"}


def test_ended_by_its_timer_too_soon():
    journal = auctioned(two_legs(coa=True, coa_period=2)).forge()
    journal.settings(coa_period=3)
    journal.change(start(journal), ends=start(journal)[0].ends + SECOND)
    assert journal.broken() == {"coa 19.1"}


def test_a_response_worse_than_the_starting_price():
    day = auctioned()
    day.respond("MM2", "r", "10@0.60")
    day.do("MM2", "cancel", "r")
    journal = day.forge()
    journal.amend("r", price="0.61")
    assert journal.broken() == {"coa 19.2"}


def test_a_better_response_is_passed_over():
    day = auctioned()
    day.respond("MM2", "served", "10@0.55")
    day.respond("MM3", "left", "10@0.56")
    journal = day.forge()
    journal.amend("left", price="0.54")
    assert journal.broken() == {"coa 19.3"}


def test_the_legs_are_passed_over_at_the_same_net():
    day = two_legs(coa=True)
    day.buy("B1", "a", "10@0.70", legs=SPREAD)
    day.respond("MM2", "r", "10@0.65")
    day.quote("MM3", "10@0.50", series=T)
    journal = day.forge()
    journal.change(journal.command("MM3").quotes, bid="0.55")
    assert "coa 19.3" in journal.broken()


def test_a_response_goes_ahead_of_a_package_booked_before_the_start():
    day = two_legs(coa=True)
    day.sell("MM2", "booked", "10@0.60", legs=SPREAD)
    auctioned(day).respond("MM2", "response", "10@0.60")
    journal = day.forge()
    journal.swap("booked", "response")
    journal.drop(journal.one(e.Cancelled, id="response"))
    assert journal.broken() == {"coa 19.3"}


def test_customers_go_by_age():
    day = two_legs(coa=True, coa_origins=["broker_dealer"])
    for id in ("older", "younger"):
        day.sell("B2", id, "10@0.60", legs=SPREAD)
    day.buy("B1", "a", "10@0.60", legs=SPREAD, origin="broker_dealer")
    journal = day.forge()
    journal.swap("older", "younger")
    assert journal.broken() == {"coa 19.3"}


def test_a_halt_books_a_firm_package_that_reaches_its_members_agency_order():
    day = two_legs(coa=True, coa_origins=["firm"])
    day.sell("B1", "agency", "10@0.60", legs=SPREAD)
    day.wait(3)
    day.buy("B1", "firm", "10@0.60", legs=SPREAD, origin="firm")
    day.do("OPS", "set_phase", "halt", phase="halted")
    assert day.forge().one(e.Booked, id="firm").qty == 10


def test_a_firm_may_end_its_clients_auction_once_that_order_has_been_exposed():
    day = auctioned(two_legs(coa=True, crossing_exposure=1))
    day.wait(1.5)
    day.sell("B1", "own", "10@0.60", legs=SPREAD, origin="firm")
    assert {fill.id for fill in day.forge().all(e.Fill)} == {"a", "own"}
