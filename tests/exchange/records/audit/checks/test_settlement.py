"""What becomes of the positions in a series that goes."""

import datetime as dt

import pytest
from msgspec.structs import replace

from outcry.protocol import events as e
from outcry.protocol import record
from outcry.protocol.revisions import CORRECTED
from tests.exchange.engine.harness import S, build_market
from tests.exchange.records.audit.forgery import Day

CALL, PUT = "XYZ261217C00050000", "XYZ261217P00050000"  # they expire on the first day
TOMORROWS = "XYZ261218C00050000"
SETTINGS = {"series": [CALL, PUT, TOMORROWS, S], "stock": True, "close": "40.00"}


def held(**settings):
    """B1 buys 3 of each series from MM1, and the stock's last sale is at 52.00."""
    day = Day(**SETTINGS | settings)
    for series in [*SETTINGS["series"], "XYZ"]:
        day.quote("MM1", ask="3@52.00" if series == "XYZ" else "3@1.00", series=series)
        day.buy("B1", series, 3, series=series)
    return day


def closed(close=None, **settings):
    day = held(**settings)
    day.do("OPS", "set_phase", "close", phase="closed", close=close)
    return day.forge()


def adopt(day, **changes):
    market = replace(build_market(hal=False, aim_min_quoters=0, **SETTINGS), **changes)
    day.restart()
    day.apply("", record.Adopt(market, market.date))


def both(journal, series, shares, cash, **fields):
    """The long side is given these, and the short side the opposite, so that the sums stay at zero."""
    journal.change([journal.one(e.Expired, series=series, qty=3)], shares=shares, cash=cash, **fields)
    opposite = cash[1:] if cash[0] == "-" else cash if cash == "0.00" else f"-{cash}"
    journal.change([journal.one(e.Expired, series=series, qty=-3)], shares=-shares, cash=opposite, **fields)


def test_a_call_in_the_money_lapses():
    journal = closed("50.01")
    both(journal, CALL, 0, "0.00", outcome="lapsed")
    assert journal.broken() == {"expiry 16.5"}


def test_a_put_at_the_money_is_exercised():
    journal = closed("50.00")
    both(journal, PUT, -300, "15000.00", outcome="assigned")
    journal.one(e.Expired, series=PUT, qty=3).outcome = "exercised"
    assert journal.broken() == {"expiry 16.5"}


def test_shares_are_delivered_at_the_close_and_not_at_the_strike():
    journal = closed()
    assert journal.one(e.Expired, series=CALL, qty=3).cash == "-15000.00"
    both(journal, CALL, 300, "-15600.00")
    assert journal.broken() == {"expiry 16.5"}


def test_an_index_is_delivered_or_is_settled_at_another_price():
    journal = closed("53.00", index=True)
    assert journal.one(e.Expired, series=CALL, qty=3).cash == "900.00"
    both(journal, CALL, 300, "-15000.00")
    assert journal.broken() == {"expiry 16.5"}
    both(journal, CALL, 0, "600.00", price="52.00")
    assert journal.broken() == {"expiry 16.5"}


def test_more_is_settled_than_was_held():
    journal = closed()
    journal.one(e.Expired, series=PUT, qty=3).qty = 4
    assert journal.broken() == {"expiry 16.5"}


def test_positions_are_left_out():
    journal = closed()
    journal.drop(*journal.all(e.Expired, series=CALL))
    assert journal.broken() == {"expiry 16.5"}
    journal.one(e.Delisted).series = [PUT]
    assert [each.text for each in journal.findings().violations] == [f"{CALL} has expired, and is still held"]


def test_a_series_is_settled_a_day_early():
    journal = closed()
    journal.change(journal.all(e.ClassStatus), date=dt.date(2026, 12, 16))
    assert {each.text[-17:] for each in journal.findings().violations} == {"before it expired"}


def test_before_revision_3_nothing_is_settled():
    journal = closed(revision=CORRECTED)
    assert journal.findings().sums.contracts == [6, 6]


def test_a_last_day_that_is_skipped_is_settled_as_the_next_starts():
    day = held()
    day.do("OPS", "set_phase", "close", phase="closed")
    day.do("OPS", "set_phase", "open", phase="open", date="2026-12-21")
    journal = day.forge()
    journal.drop(*journal.all(e.Expired, series=TOMORROWS), journal.one(e.Delisted, series=[TOMORROWS]))
    assert journal.broken() == {"expiry 16.5"}


@pytest.mark.parametrize("series", [SETTINGS["series"], [TOMORROWS]])
def test_the_market_file_moves_the_date(series):
    day = held()
    classes = build_market(**SETTINGS | {"series": series}).classes
    adopt(day, date=dt.date(2026, 12, 18), classes=classes)
    journal = day.forge()
    both(journal, CALL, 0, "300.00", outcome="closed_out", price="1.00")
    assert journal.broken() == {"expiry 16.5"}


def test_the_market_file_drops_the_class_and_brings_it_back():
    day = held()
    adopt(day, classes=(), members=[replace(each, appointments=()) for each in build_market().members])
    adopt(day)
    day.quote("MM1", ask="3@1.00", series=PUT)
    day.buy("B1", "again", 3, series=PUT)
    day.do("OPS", "set_phase", "close", phase="closed")
    journal = day.forge()
    assert journal.one(e.Expired, outcome="exercised").price == "40.00"  # the old stock's sales are gone
    both(journal, S, 0, "3.00")
    assert journal.broken() == {"expiry 16.6"}
    journal = day.forge()
    journal.drop(*journal.all(e.Expired, series="XYZ"))
    assert journal.broken() == {"expiry 16.5"}
