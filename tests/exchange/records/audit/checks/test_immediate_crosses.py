"""Section 18. Our quote is 1.00 to 1.20, and the spread's derived quote is 0.30 to 0.70."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.markets import SPREAD, quoted, two_legs


def crossed(day, mechanism="qcc", size="1000@1.10", **fields):
    day.cross(mechanism, size, contra_origin="customer", **fields)
    return day.forge()


def test_a_qcc_that_is_too_small():
    journal = crossed(quoted(), "customer", "999@1.10")
    journal.command("agency").mechanism = "qcc"
    journal.change([*journal.all(e.Fill), *journal.all(e.LastSale)], via="qcc")
    assert journal.broken() == {"immediate_crosses 18.1"}


def test_a_qcc_in_a_class_that_has_none():
    journal = crossed(quoted())
    journal.settings(qcc=False)
    assert journal.broken() == {"immediate_crosses 18.1"}


def test_a_customer_cross_for_someone_else():
    journal = crossed(quoted(), "customer")
    journal.one(e.Accepted, id="agency").contras[0].origin = "professional"
    assert journal.broken() == {"immediate_crosses 18.2"}


@pytest.mark.parametrize("away", [{"ask": "1.09"}, {"bid": "1.11"}])
def test_outside_the_nbbo(away):
    journal = crossed(quoted())
    journal.move_away("AW1", **away)
    assert journal.broken() == {"immediate_crosses 18.3"}


@pytest.mark.parametrize("side", ["buy", "sell"])
@pytest.mark.parametrize(("price", "what"), [("1.10", {}), ("0.50", {"legs": SPREAD})])
def test_at_a_booked_customers_price(side, price, what):
    day = two_legs()
    getattr(day, side)("B2", "booked", f"1@{price}", origin="firm", **what)
    journal = crossed(day, size=f"1000@{price}", **what)
    journal.amend("booked", origin="customer")
    assert journal.broken() == {"immediate_crosses 18.3"}


def test_a_trade_marked_as_another_kind_of_cross():
    journal = crossed(quoted())
    journal.change([*journal.all(e.Fill), *journal.all(e.LastSale)], via="customer")
    assert journal.broken() == {"immediate_crosses 18.4"}
