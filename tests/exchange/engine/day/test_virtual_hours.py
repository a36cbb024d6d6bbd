"""`Exchange` follows a market's hours. Its clock starts at midnight UTC on Friday 12 March 2027."""

import datetime as dt

import pytest

from outcry.engine import Exchange
from outcry.protocol.events import ClassStatus, Fill
from outcry.protocol.settings import ClassSettings, Hours, Market, MemberSettings
from tests.wire import S, command, order

HOUR = 3600
FRIDAY, MONDAY = dt.date(2027, 3, 12), dt.date(2027, 3, 15)


def exchange(timezone="America/Chicago", close=15, date=FRIDAY):
    hours = Hours(timezone=timezone, pre_open=dt.time(8), open=dt.time(9), close=dt.time(close))
    members = (MemberSettings(id="OPS", role="operator"), MemberSettings(id="B1", role="broker"))
    classes = (ClassSettings(symbol="XYZ", series=(S,), hal=False),)
    return Exchange(Market(date=date, classes=classes, members=members, hours=hours), FRIDAY)


def phases(deliveries):
    return [(at / HOUR, each.phase, each.date) for at, _, each in deliveries if type(each) is ClassStatus]


def fill_times(deliveries):
    return {at / HOUR for at, _, each in deliveries if type(each) is Fill}


@pytest.mark.parametrize("date", [FRIDAY, None])
def test_the_class_opens_and_closes_each_weekday(date):
    assert phases(exchange(date=date).advance(86 * HOUR)) == [
        (14, "pre_open", FRIDAY), (15, "open", FRIDAY), (21, "closed", FRIDAY),
        (72 + 13, "pre_open", MONDAY), (72 + 14, "open", MONDAY),  # the clocks have gone forward
    ]  # fmt: skip


def test_orders_sent_before_the_opening_trade_at_it():
    market = exchange()
    market.send("B1", order("a", "buy", 1, "1.00"), at=14 * HOUR)
    market.send("B1", order("b", "sell", 1, "1.00"))
    assert fill_times(market.advance(16 * HOUR)) == {15}


def test_thursdays_evening_session_is_not_played():
    assert phases(exchange(close=20).advance(14 * HOUR)) == [(14, "pre_open", FRIDAY)]


def test_a_day_that_began_before_midnight_utc_is_joined():
    assert phases(exchange("Australia/Sydney").advance(5 * HOUR))[-2:] == [
        (0, "open", FRIDAY),
        (4, "closed", FRIDAY),
    ]


def test_a_script_may_open_the_class_itself():
    market = exchange(close=20)
    market.send("OPS", command("set_phase", "p", phase="open"))
    market.send("B1", order("a", "buy", 1, "1.00"), at=1)
    deliveries = market.send("B1", order("b", "sell", 1, "1.00"), at=16 * HOUR)
    assert (phases(deliveries), fill_times(deliveries)) == ([], {16})
