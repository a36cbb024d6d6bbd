import pytest

from tests.exchange.records.audit.forgery import Day


@pytest.fixture
def day():
    day = Day()
    day.quote("MM1", "50@1.00", "10@1.20")
    return day


@pytest.fixture
def traded(day):
    """B1 buys 10 and books 5."""
    day.buy("B1", "a", "15@1.20")
    return day.forge()


@pytest.fixture
def lent():
    """B2 lends 10 to a flash of 4."""
    day = Day(hal=True)
    day.sell("B2", "lender", "10@1.20")
    day.wait(1)
    day.buy("B1", "flashed", "4@1.15")
    day.respond("B2", "r", "10@1.15", auction=2, for_order="lender")
    return day


@pytest.fixture
def flash_day():
    day = Day(hal=True)
    day.quote("MM1", "50@1.00", "50@1.20")
    return day
