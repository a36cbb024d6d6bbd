"""A member that trades with its own agency order."""

import pytest

from tests.exchange.records.audit.forgery import Day


@pytest.mark.parametrize(("exposure", "broken"), [(3, set()), (3.000001, {"crossing_exposure 6.1"})])
@pytest.mark.parametrize("size", ["10@1.10", "10"])
def test_a_firm_trades_with_its_customer_after_three_seconds(size, exposure, broken):
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.wait(3)
    day.sell("B1", "firm", size, origin="firm")
    journal = day.forge()
    journal.settings(crossing_exposure=exposure)
    assert journal.broken() == broken


def test_an_order_that_grows_is_young_again():
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.wait(5)
    day.do("B1", "replace", "agency", qty=20, price="1.10")
    day.sell("B1", "second", "10@1.10", origin="broker_dealer")
    journal = day.forge()
    journal.command("second").solicited = True
    assert journal.broken() == {"crossing_exposure 6.1"}


def test_a_firm_order_is_let_in_though_it_trades_with_someone_else():
    day = Day()
    day.buy("B1", "agency", "10@1.10")
    day.buy("B2", "better", "10@1.15")
    day.sell("B1", "second", "10@1.10", origin="broker_dealer")
    journal = day.forge()
    journal.amend("second", origin="firm")
    assert journal.broken() == {"crossing_exposure 6.1"}


@pytest.mark.parametrize(
    ("age", "solicited", "broken"),
    [(2, False, {"crossing_exposure 6.2"}), (3, False, set()), (60, True, {"crossing_exposure 6.2"})],
)
def test_an_agency_order_meets_its_own_firm(age, solicited, broken):
    day = Day()
    day.sell("B1", "first", "10@1.10", origin="away_market_maker")
    day.wait(age)
    day.buy("B1", "agency", "10@1.10")
    journal = day.forge()
    journal.amend("first", origin="firm")
    journal.command("first").solicited = solicited
    assert journal.broken() == broken
