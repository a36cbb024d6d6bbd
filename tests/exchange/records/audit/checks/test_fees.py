"""Each fill's liquidity and fee."""

from itertools import product
from typing import get_args

import pytest

from outcry.protocol import events as e
from outcry.protocol.revisions import FIRST
from outcry.protocol.terms import Origin
from tests.exchange.records.audit.forgery import Day
from tests.exchange.records.audit.markets import quoted


@pytest.fixture
def journal():
    """The schedule changes between two trades."""
    day = quoted(fees="maker_taker")
    day.buy("B1", "first", "10@1.20")
    day.do("OPS", "set_class", "s", settings={"fees": "customer_priority"})
    day.buy("B1", "second", "10@1.20")
    return day.forge()


@pytest.mark.parametrize(
    ("fees", "ticks"), [*product(["maker_taker", "customer_priority"], ["standard", "penny"])]
)
def test_the_exchange_charges_every_rate_that_the_rules_give(fees, ticks):
    day = Day(fees=fees, ticks=ticks, hal=True, crossing_exposure=0)
    for number, origin in enumerate(get_args(Origin)):
        member = "MM2" if origin == "market_maker" else "B1"
        day.quote("MM1", "50@1.00", "50@1.20")
        day.sell(member, f"added {origin}", "1@1.20", origin=origin)
        day.buy("B2", f"sweep {origin}", "51@1.20")
        day.sell(member, f"removed {origin}", "1@1.00", origin=origin)
        day.quote("AW1", ask="1@1.15")
        day.buy(member, f"flashed {origin}", "2@1.15", origin=origin)
        day.respond("MM1", f"r {origin}", "1@1.15", auction=number + 1)
        day.wait(1)
        day.do("AW1", "linkage_report", f"x {origin}", linkage=number + 1, qty=1)
    origins = {each.id: each.origin for each in day.forge().all(e.Accepted) if each.order_id}
    assert len({(origins[x.id], x.liquidity) for x in day.forge().all(e.Fill) if x.order_id}) == 6 * 4


def test_a_customer_is_charged_by_the_old_schedule(journal):
    journal.one(e.Fill, id="second").fee = "8.50"
    assert journal.broken() == {"fees 16.3"}


def test_the_taker_is_given_the_rebate(journal):
    journal.change([journal.one(e.Fill, id="first")], liquidity="added", fee="-8.00")
    assert journal.broken() == {"fees 16.2", "fees 16.3"}


def test_a_fraction_of_a_cent_goes_to_the_member():
    day = Day(stock=True, fees="maker_taker")
    day.quote("AW1", ask="7@50.00", series="XYZ")
    day.buy("B1", "a", 7, series="XYZ")
    journal = day.forge()
    assert [each.fee for each in journal.all(e.Fill)] == ["0.03", "-0.01"]  # 2.1 cents, and -1.4
    journal.one(e.Fill, id="a").fee = "0.02"
    assert journal.broken() == {"fees 16.3"}


def test_only_an_old_fill_may_lack_them(traded):
    traded.change(traded.all(e.Fill), liquidity=None, fee=None)
    assert traded.broken() == {"fees 16.2", "fees 16.3"}
    traded.steps[0].entry.command.revision = FIRST
    assert traded.broken() == set()


def test_a_fee_is_not_money(journal):
    journal.one(e.Fill, id="first").fee = "free"
    assert "conservation" in journal.broken()
