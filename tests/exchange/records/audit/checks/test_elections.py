"""Rule 17.1. Our quote is 1.00 to 1.20, and each stop is a limit order that then rests."""

import pytest

from outcry.protocol import events as e
from tests.exchange.records.audit.markets import quoted


def with_stops(count=1, stop="1.20"):
    day = quoted()
    for number in range(count):
        day.buy("B1", f"s{number}", "1@0.50", stop=stop)
    return day


def test_elected_before_the_market_reached_it():
    day = with_stops()
    day.buy("B2", "sale", "1")
    journal = day.forge()
    journal.amend("s0", stop="1.25")
    assert journal.broken() == {"stops 17.1"}


@pytest.mark.parametrize(
    "act",
    [
        lambda day: day.buy("B2", "sale", "1"),
        lambda day: day.buy("B2", "our bid", "1@1.15"),
        lambda day: day.quote("AW1", "5@1.15", "5@1.30"),
    ],
)
def test_not_elected_by_a_sale_or_the_national_bid(act):
    day = with_stops(stop="1.25")
    act(day)
    journal = day.forge()
    journal.amend("s0", stop="1.15")
    assert journal.broken() == {"stops 17.1"}


def test_a_sale_before_its_entry_does_not_elect_it():
    day = quoted()
    day.buy("B2", "sale", "1")
    day.buy("B1", "s0", "1@0.50", stop="1.00")
    journal = day.forge()
    journal.amend("s0", stop="1.20")
    assert journal.broken() == {"stops 17.1"}


def test_elected_out_of_turn():
    day = with_stops(2)
    day.do("B1", "replace", "s0", qty=1, stop="1.15")
    day.buy("B2", "sale", "1")
    journal = day.forge()
    journal.command("s0").stop = journal.one(e.Accepted, id="s0").stop = (
        "1.15"  # so the replace changed nothing
    )
    assert [each.text for each in journal.findings().violations] == [
        "B1's order 's1' was elected ahead of B1's order 's0'"
    ]


def test_a_long_line_may_wait_for_the_exchanges_next_command_and_no_longer():
    day = with_stops(101)
    day.buy("B2", "sale", "1")
    day.buy("B2", "between", "1@0.20")
    day.wait(0)
    journal = day.forge()
    last = journal.one(e.Elected, id="s100")
    assert journal.step_of(last) is journal.steps[-1]
    journal.drop(last, journal.one(e.Booked, id="s100"))
    assert journal.broken() == {"stops 17.1"}


def test_a_stop_that_trades_while_it_waits():
    day = quoted()
    day.buy("B1", "a", "1")
    journal = day.forge()
    journal.amend("a", stop="1.50")
    assert "conservation" in journal.broken()
