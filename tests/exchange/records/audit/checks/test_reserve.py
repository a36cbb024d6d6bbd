"""Rule 17.2."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.markets import quoted


def by_time(**settings):
    return quoted(algorithm="price_time", overlays=[], **settings)


def make_reserve(journal, id, display):
    journal.amend(id, display=display)
    journal.one(e.Booked, id=id).shown = display


def test_hidden_size_before_shown_size():
    day = by_time()
    day.sell("B1", "first", "20@1.10")
    day.sell("B2", "second", "20@1.10")
    day.buy("B3", "taker", "20")
    journal = day.forge()
    make_reserve(journal, "first", 5)
    assert journal.broken() == {"reserve 17.2"}


def test_others_hidden_size_before_a_customers():
    day = by_time()
    day.sell("B1", "first", "20@1.10", origin="firm", display=5)
    day.sell("B2", "second", "20@1.10", origin="firm", display=5)
    day.buy("B3", "taker", "15")
    journal = day.forge()
    journal.amend("second", origin="customer")
    assert journal.broken() == {"reserve 17.2"}


def test_a_worse_price_before_hidden_size():
    day = by_time()
    day.sell("B1", "reserve", "5@1.10", display=5)
    day.buy("B3", "taker", "10")
    journal = day.forge()
    journal.amend("reserve", qty=20)
    journal.one(e.Booked, id="reserve").qty = 20
    journal.one(e.Fill, id="reserve").leaves = 15
    assert "price_priority 1.2" in journal.broken()


@pytest.mark.parametrize(
    ("series", "price", "broken"), [({}, "1.10", "reserve 17.2"), ({"series": "XYZ"}, "50", "stock 15.2")]
)
def test_a_refill_that_keeps_its_time(series, price, broken):
    day = by_time(stock=True)
    day.sell("B1", "reserve", f"15@{price}", display=5, **series)
    day.sell("B1", "plain", f"10@{price}", **series)
    day.buy("B3", "empties", "5", **series)
    day.buy("B3", "next", "1", **series)
    journal = day.forge()
    journal.change([journal.one(e.Fill, id="plain")], id="reserve", order_id=1, filled=6)
    assert journal.broken() == {broken}


@pytest.mark.parametrize(
    "alter", [lambda journal, refill: journal.drop(refill), lambda _, refill: setattr(refill, "shown", 15)]
)
def test_a_refill_that_is_missing_or_shows_too_much(alter):
    day = by_time()
    day.sell("B1", "reserve", "20@1.10", display=5)
    day.buy("B3", "taker", "5")
    journal = day.forge()
    alter(journal, journal.one(e.Booked, id="reserve", qty=15))
    assert journal.broken() == {"reserve 17.2"}
