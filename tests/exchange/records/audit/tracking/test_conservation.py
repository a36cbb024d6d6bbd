"""Every contract is accounted for."""

import pytest

from outcry.protocol import events as e
from outcry.protocol import record
from tests.exchange.engine.harness import S, T
from tests.exchange.records.audit.forgery import Day


def test_more_is_bought_than_sold(traded):
    traded.one(e.Fill, side="sell").qty = 9
    violation = traded.findings().violations[0]
    assert (violation.rule, violation.text) == ("2.3", f"trade 1 in {S} has 10 bought and 9 sold")


def test_a_quote_fills_for_more_than_its_size(traded):
    traded.command("MM1").quotes[0].ask_qty = 9
    (violation, *_) = traded.findings().violations
    assert (violation.kind, violation.text) == (
        "conservation",
        "MM1's quote 'MM1' was filled for 10, with 9 booked",
    )


def test_the_rest_of_an_order_vanishes(traded):
    traded.drop(traded.one(e.Booked))
    (violation,) = traded.findings().violations
    assert violation.text.startswith("5 of B1's order 'a' vanished")


@pytest.mark.parametrize(
    ("kind", "which", "change"),
    [
        (e.Booked, {}, {"qty": 6}),
        (e.Fill, {"id": "a"}, {"leaves": 4}),
        (e.Fill, {"id": "a"}, {"order_id": 99}),
        (e.Accepted, {"id": "a"}, {"price": "1.25"}),
        (e.Replaced, {}, {"qty": 13}),
        (e.Cancelled, {}, {"qty": 4}),
        (e.Cancelled, {}, {"leaves": 1}),
    ],
)
def test_an_event_that_does_not_add_up(day, kind, which, change):
    day.buy("B1", "a", "15@1.20")
    day.do("B1", "replace", "a", qty=13, price="1.20")
    day.do("B1", "cancel", "a")
    journal = day.forge()
    journal.change([journal.one(kind, **which)], **change)
    assert "conservation" in journal.broken()


def test_a_fill_goes_to_the_wrong_member(traded):
    traded.readdress(traded.one(e.Fill, id="a"), "B2")
    assert "conservation" in traded.broken()


def test_lent_size_never_comes_back(lent):
    journal = lent.forge()
    journal.drop(journal.one(e.Returned, qty=6))
    assert journal.broken() == {"conservation 4.6"}


def test_an_order_is_booked_at_another_price(traded):
    traded.one(e.Booked).price = "1.15"
    assert traded.broken() == {"conservation 3.5"}


def test_an_auction_is_never_said_to_end(day):
    day.cross("aim", "10@1.10")
    journal = day.forge()
    journal.drop(journal.one(e.AuctionEnded))
    assert journal.broken() == {"conservation"}


def test_a_venue_is_sent_or_fills_more_than_was_routed():
    day = Day(hal=True)
    day.quote("AW1", ask="5@1.15")
    day.buy("B1", "a", "10@1.15")
    day.wait(1)
    day.do("AW1", "linkage_report", "report", linkage=1, qty=5)
    journal = day.forge()
    journal.one(e.LinkageOrder).qty = 6
    assert journal.broken() == {"conservation 5.1"}
    journal = day.forge()
    journal.command("report").qty = journal.one(e.Fill).qty = 6
    assert journal.broken() == {"conservation"}


def test_a_quote_shows_more_than_it_has_left(day):
    day.buy("B1", "a", "4@1.10")
    day.quote("MM2", ask="10@1.10")
    journal = day.forge()
    journal.one(record.Quoted, side="sell").qty = 10
    assert journal.broken() == {"conservation 1.4"}


def test_an_acceptance_gives_another_market(traded):
    traded.one(e.Accepted, id="a").bid = "1.05"
    assert traded.broken() == {"market"}


def test_a_disconnect_takes_only_that_sessions_quotes(day):
    day.quote("MM1", "5@0.50", "5@0.70", series=T, session=1)
    day.quote("AW1", "5@0.90", "5@1.30")
    day.quote("AW1", "5@0.40", "5@0.80", series=T, session=1)
    day.disconnect("MM1", session=1)
    day.disconnect("AW1")
    day.buy("B1", "in S", "1@1.20")
    day.buy("B1", "in T", "1@0.70", series=T)
    journal = day.forge()
    met = [(each.ask, each.away_ask) for each in journal.all(e.Accepted, command="order")]
    assert met == [("1.20", None), (None, "0.80")]


def test_an_order_that_comes_back_from_a_flash_takes_at_the_resting_price(lent):
    lent.do("OPS", "set_class", "no more flashes", settings={"hal": False})
    lent.buy("B3", "meanwhile", "6@1.25")
    journal = lent.forge()
    assert journal.one(e.Fill, id="lender", via="book").price == "1.25"


def test_a_cancel_waits_for_lent_size_and_takes_no_more_than_comes_back(lent):
    lent.do("B2", "cancel", "lender")
    journal = lent.forge()
    cancel = journal.one(e.Cancelled, id="lender")
    assert cancel.qty == 6
    cancel.qty = 7
    assert "conservation" in journal.broken()
