import re

import pytest

from tests.exchange.records.small_market import journal
from tests.wire import order, quote

STOCK = "XYZ"
OPTIONS_WORDS = re.compile("flash|other exchange|anywhere|away|contract|trading through|section 2|customers")


@pytest.fixture
def day():
    day = journal(stock=True)
    day.send("AW1", quote("49.99", "50.01", 300, [STOCK]))
    day.send("B2", order("second", "sell", 300, "50.01", series=STOCK))
    day.send("B2", order("third", "sell", 1, "50.01", series=STOCK))
    day.send("B2", order("far", "sell", 100, "50.20", series=STOCK))
    day.send("B1", order("a", "buy", 400, series=STOCK), at=1)
    day.send("B1", order("ioc", "sell", 350, "49.99", series=STOCK, tif="ioc"), at=2)
    return day


def test_an_order_is_told_in_shares(day, tell):
    story = tell(day, "B1", "a")
    assert story.summary == "Buy 400 shares of XYZ at the market: 400 filled at 50.01."
    assert story.rules == ["15.2"]
    assert "Our quote was 49.99 - 50.01. Bought 400 shares of XYZ at 50.01" in story.text


def test_a_venues_quote_rests_and_trades(day, tell):
    story = tell(day, "AW1", "q")
    assert story.summary == "This quote bought 300 shares at 49.99 and sold 300 shares at 50.01 in XYZ."
    assert story.rules == ["15.3", "15.2", "15.2"]


def test_an_order_waits_behind_older_ones(day, tell):
    assert tell(day, "B2", "third").summary == (
        "Sell 1 share of XYZ at 50.01: 1 open. It waits for a buyer at 50.01: "
        "the 400 traded there since went to those who were there first."
    )


def test_no_story_talks_of_what_only_options_have(day, tell):
    for member, id in [("AW1", "q"), ("B2", "second"), ("B2", "third"), ("B2", "far"), ("B1", "ioc")]:
        assert not OPTIONS_WORDS.search(tell(day, member, id).text)
