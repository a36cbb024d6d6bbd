import pytest

from tests.exchange.records.small_market import journal
from tests.wire import command, order, quote


@pytest.fixture
def day():
    """The NBBO is 1.00 - 1.15 as each order arrives, so the quoted spread is 15 cents."""
    day = journal()
    day.send("MM1", quote("1.00", "1.20"))
    day.send("AW1", quote("0.95", "1.15"))
    day.send("B1", order("=1+1", "sell", 10), at=1)  # 10 at our bid of 1.00
    day.send("B1", order("flashed", "buy", 30), at=2)  # 10 at 1.10 after 0.5 s, and 20 away at 1.15 after 1 s
    day.send("MM2", command("respond", "r", auction=1, qty=10, price="1.10"), at=2)
    day.send("AW1", command("linkage_report", "x", linkage=1, qty=20), at=3)
    day.send("B2", order("rests", "buy", 60, "0.90", origin="firm"), at=4)
    day.send("MM1", quote("1.10", "1.30"), at=5)
    day.send("AW1", quote("1.10", "1.30"), at=5)  # the mark is 1.20
    return day.finish()
